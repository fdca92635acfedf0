//! A network's weights, and the arithmetic from features to its output.

use bytemuck::cast_slice;
use kiban_game::simd::Simd;

use super::architecture::{Architecture, MAX_OUTPUTS, padded};
use super::layer::Layer;
use super::stacks::Progress;

/// A hidden layer's weights are this many bits larger than what they stand for.
const WEIGHT_BITS: u32 = 6;

/// The part of an accumulator or a row that is kept in registers during an update.
pub type Tile = kiban_network::Accumulator;

/// What the layers work in.
#[derive(Clone)]
pub struct Buffers {
    /// The inputs of the two hidden layers.
    inputs: [Vec<u8>; 2],
    sums: Vec<i32>,
}

impl Buffers {
    pub fn new(architecture: Architecture) -> Self {
        let counts = [2 * architecture.view_inputs()[1], padded(architecture.layers()[1].0)];
        Self { inputs: counts.map(|count| vec![0; count]), sums: vec![0; MAX_OUTPUTS] }
    }
}

/// The layers after the feature transformer.
pub struct LayerStack {
    pub hidden: [Layer; 2],
    pub output_bias: i32,
    pub output_weights: Vec<i8>,
}

/// A network from an `nn.bin`.
pub struct Network {
    pub(super) architecture: Architecture,
    /// The accumulator of no features.
    pub(super) biases: Vec<Tile>,
    /// What each feature adds to an accumulator.
    pub(super) rows: Vec<Tile>,
    pub(super) stacks: Vec<LayerStack>,
    pub(super) progress: Option<Progress>,
    /// What its name says of how a stack is chosen.
    pub(super) choice_words: String,
    pub(super) stated_scale: Option<i32>,
}

impl Network {
    /// The architecture as players write it, such as `HalfKP 256x2-32-32`.
    pub fn name(&self) -> String {
        self.architecture.to_string()
    }

    /// The `FV_SCALE` in its file's header, where the trainer wrote one.
    pub fn stated_scale(&self) -> Option<i32> {
        self.stated_scale
    }

    /// Makes `after` the accumulator `before`, with some features added and some removed.
    #[inline(always)]
    pub(super) fn update(
        &self,
        before: &[Tile],
        added: &[usize],
        removed: &[usize],
        after: &mut [Tile],
    ) {
        let tiles = before.len();
        for (place, (before, after)) in before.iter().zip(after).enumerate() {
            let mut sums = *before;
            added.iter().for_each(|&feature| sums.add(&self.rows[feature * tiles + place]));
            removed.iter().for_each(|&feature| sums.remove(&self.rows[feature * tiles + place]));
            *after = sums;
        }
    }

    /// The same for the few features of a move, whose rows are looked up only once.
    #[inline(always)]
    pub(super) fn step<const N: usize>(
        &self,
        before: &[Tile],
        added: [usize; N],
        removed: [usize; N],
        after: &mut [Tile],
    ) {
        let (tiles, mut rows) = (before.len(), [[before; 2]; N]);
        for at in 0..N {
            rows[at] = [
                &self.rows[added[at] * tiles..][..tiles],
                &self.rows[removed[at] * tiles..][..tiles],
            ];
        }
        for (place, after) in after[..tiles].iter_mut().enumerate() {
            let mut sums = before[place];
            for [added, removed] in rows {
                sums.add(&added[place]);
                sums.remove(&removed[place]);
            }
            *after = sums;
        }
    }

    /// The output of a stack for the accumulators, the mover's first.
    #[inline(always)]
    pub(super) fn output<S: Simd>(
        &self,
        simd: S,
        views: [&[Tile]; 2],
        stack: usize,
        buffers: &mut Buffers,
    ) -> i32 {
        let (Architecture { is_sfnn, hidden, .. }, stack) =
            (self.architecture, &self.stacks[stack]);
        let Buffers { inputs: [inputs, units], sums: buffer } = buffers;
        let half = inputs.len() / 2;
        for (view, inputs) in views.into_iter().zip(inputs.chunks_exact_mut(half)) {
            let sums: &[i16] = cast_slice(view);
            if is_sfnn {
                // Each sum of the first half is multiplied by its partner in the second.
                let factor = |sum: i16| sum.clamp(0, 254) as u16;
                let (first, second) = sums.split_at(sums.len() / 2);
                for ((input, &first), &second) in inputs.iter_mut().zip(first).zip(second) {
                    *input = ((factor(first) * factor(second)) >> 9) as u8;
                }
            } else {
                for (input, &sum) in inputs.iter_mut().zip(sums) {
                    *input = sum.clamp(0, 127) as u8;
                }
            }
        }

        let (sums, shortcut) = stack.hidden[0].apply(simd, inputs, buffer).split_at(hidden[0]);
        let mut total = stack.output_bias;
        if self.architecture.has_shortcut() {
            total = total.wrapping_add(shortcut[0]);
        }
        // An SFNN passes the sums on squared as well.
        let (squares, plain) = units.split_at_mut(if is_sfnn { hidden[0] } else { 0 });
        for (unit, &sum) in squares.iter_mut().zip(sums) {
            // A sum beyond the bound gives 127 too, and the square of one within it fits.
            *unit = (sum.clamp(-1 << 14, 1 << 14).pow(2) >> (2 * WEIGHT_BITS + 7)).min(127) as u8;
        }
        for (unit, &sum) in plain.iter_mut().zip(sums) {
            *unit = clipped(sum) as u8;
        }
        let sums = stack.hidden[1].apply(simd, units, buffer);
        for (&sum, &weight) in sums.iter().zip(&stack.output_weights) {
            total = total.wrapping_add(clipped(sum) * i32::from(weight));
        }
        total
    }
}

#[inline(always)]
fn clipped(sum: i32) -> i32 {
    (sum >> WEIGHT_BITS).clamp(0, 127)
}
