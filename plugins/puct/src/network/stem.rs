//! A network's input, and its first layer.

use kiban_game::simd::{Floats, LANES, Lanes, Simd};
use kiban_game::with_simd;

use super::layers::{Hidden, Weights};
use super::reader::{Reader, Result};
use super::workspace::{Planes, Workspace};

/// The features of a point, each of which holds or does not.
pub const POINT_FEATURES: usize = 22;
/// The numbers that describe the whole position.
pub const GLOBAL_FEATURES: usize = 19;
/// The numbers that describe the people whom a network imitates.
pub const PROFILE_FEATURES: usize = 192;

/// A position as a network sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// The number of columns.
    pub width: usize,
    /// Row by row from the top: a bit for each feature.
    pub points: Vec<u32>,
    /// The komi, the rules and the like.
    pub globals: [f32; GLOBAL_FEATURES],
    /// Empty, unless the network imitates people.
    pub profile: Vec<f32>,
}

/// Few features hold at any point, so their weights are simply added up.
pub struct Stem {
    side: usize,
    depth: usize,
    /// By row, column and feature.
    weights: Vec<Lanes>,
    globals: Weights,
    profile: Option<ProfileEncoder>,
}

struct ProfileEncoder([Hidden; 2], Weights);

impl ProfileEncoder {
    fn read(reader: &mut Reader, channels: usize) -> Result<Self> {
        reader.name()?;
        reader.expect_channels(PROFILE_FEATURES)?;
        let first = Hidden::read(reader, PROFILE_FEATURES)?;
        let second = Hidden::read(reader, first.0.outputs())?;
        let last = Weights::read_dense(reader, second.0.outputs())?.leading_to(channels)?;
        Ok(Self([first, second], last))
    }

    fn apply(&self, profile: &[f32], space: &Workspace) -> Vec<f32> {
        let Self([first, second], last) = self;
        last.apply(&second.apply(&first.apply(profile, space), space))
    }
}

impl Stem {
    pub fn read(reader: &mut Reader, channels: usize, imitates: bool) -> Result<Self> {
        let first = Weights::read_convolution(reader, POINT_FEATURES)?.leading_to(channels)?;
        Ok(Self {
            side: first.side,
            depth: channels.div_ceil(LANES),
            weights: first.numbers.chunks(channels).flat_map(Lanes::padded).collect(),
            globals: Weights::read_dense(reader, GLOBAL_FEATURES)?.leading_to(channels)?,
            profile: imitates.then(|| ProfileEncoder::read(reader, channels)).transpose()?,
        })
    }

    pub fn apply(&self, input: &Input, space: &mut Workspace) -> Planes {
        let (width, height, reach) = (space.width, space.height, self.side / 2);
        let mut biases = self.globals.apply(&input.globals);
        let shifts = self.profile.iter().flat_map(|it| it.apply(&input.profile, space));
        biases.iter_mut().zip(shifts).for_each(|(bias, shift)| *bias += shift);
        let biases = Lanes::padded(&biases);
        let (mut out, mut rows) = (space.planes(self.depth), Vec::new());
        with_simd!(space.instructions, |simd| {
            for (point, sums) in out.chunks_mut(self.depth).enumerate() {
                let (x, y) = (point % width, point / width);
                rows.clear();
                for row in y.saturating_sub(reach)..height.min(y + reach + 1) {
                    for column in x.saturating_sub(reach)..width.min(x + reach + 1) {
                        let tap = (row + reach - y) * self.side + column + reach - x;
                        let mut features = input.points[row * width + column];
                        while features != 0 {
                            let feature = features.trailing_zeros() as usize;
                            rows.push((tap * POINT_FEATURES + feature) * self.depth);
                            features &= features - 1;
                        }
                    }
                }
                sums.copy_from_slice(&biases);
                let (twos, rest) = sums.as_chunks_mut::<2>();
                for (place, sums) in twos.iter_mut().enumerate() {
                    self.add_rows(simd, &rows, 2 * place, sums);
                }
                if let [last] = rest {
                    self.add_rows(simd, &rows, self.depth - 1, std::array::from_mut(last));
                }
            }
        });
        out
    }

    /// Adds the part of each of `rows` that starts at `first`.
    #[inline(always)]
    fn add_rows<S: Simd, const N: usize>(
        &self,
        simd: S,
        rows: &[usize],
        first: usize,
        out: &mut [Lanes; N],
    ) {
        let mut sums = [simd.splat(0.0); N];
        for &row in rows {
            for (sum, weights) in sums.iter_mut().zip(&self.weights[row + first..][..N]) {
                *sum = *sum + simd.load(weights);
            }
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = (simd.load(out) + sum).lanes();
        }
    }
}
