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
    /// Row by row from the top: a bit for each feature. The first holds everywhere on the board.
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
    /// By feature: what it adds to each point around its own, row by row.
    weights: Vec<Lanes>,
    /// What the first feature adds up to, by how far the kernel can reach up, down, left and right.
    board: Vec<Lanes>,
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
        let (side, reach, mut board) = (first.side, first.side / 2, Vec::new());
        let spans =
            || (0..=reach).flat_map(|back| (0..=reach).map(move |on| reach - back..=reach + on));
        for (rows, columns) in spans().flat_map(|rows| spans().map(move |it| (rows.clone(), it))) {
            let taps = rows.flat_map(|row| columns.clone().map(move |column| row * side + column));
            let sum =
                |channel| taps.clone().map(|tap| first.at(tap * POINT_FEATURES, channel)).sum();
            board.extend(Lanes::padded(&Vec::from_iter((0..channels).map(sum))));
        }
        let by_tap = first.numbers.chunks(POINT_FEATURES * channels).rev();
        let weights = (0..POINT_FEATURES).flat_map(|feature| {
            by_tap
                .clone()
                .flat_map(move |tap| Lanes::padded(&tap[feature * channels..][..channels]))
        });
        Ok(Self {
            side,
            board,
            depth: channels.div_ceil(LANES),
            weights: weights.collect(),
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
        let (mut out, depth) = (space.planes(self.depth), self.depth);
        let span =
            |at: usize, size: usize| at.min(reach) * (reach + 1) + (size - 1 - at).min(reach);
        with_simd!(space.instructions, |simd| {
            for (point, sums) in out.chunks_exact_mut(depth).enumerate() {
                let place =
                    span(point / width, height) * (reach + 1).pow(2) + span(point % width, width);
                for ((sum, bias), term) in
                    sums.iter_mut().zip(&biases).zip(&self.board[place * depth..])
                {
                    *sum = (simd.load(bias) + simd.load(term)).lanes();
                }
            }
            for (point, &bits) in input.points.iter().enumerate() {
                let (x, y, mut features) = (point % width, point / width, bits & !1);
                let (left, right) = (x.saturating_sub(reach), width.min(x + reach + 1));
                while features != 0 {
                    let kernel = features.trailing_zeros() as usize * self.side * self.side;
                    features &= features - 1;
                    for row in y.saturating_sub(reach)..height.min(y + reach + 1) {
                        let tap = (row + reach - y) * self.side + left + reach - x;
                        let sums =
                            &mut out[(row * width + left) * depth..(row * width + right) * depth];
                        for (sum, term) in
                            sums.iter_mut().zip(&self.weights[(kernel + tap) * depth..])
                        {
                            *sum = (simd.load(sum) + simd.load(term)).lanes();
                        }
                    }
                }
            }
        });
        out
    }
}
