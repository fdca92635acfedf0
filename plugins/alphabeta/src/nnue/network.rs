//! A network's weights, and the arithmetic from features to its output.

use bytemuck::{Pod, Zeroable, cast_slice};

use super::architecture::{Architecture, MAX_OUTPUTS, TILE, padded};
use super::layer::Layer;

/// A hidden layer's weights are this many bits larger than what they stand for.
const WEIGHT_BITS: u32 = 6;

/// The part of an accumulator or a row that is kept in registers during an update.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Tile([i16; TILE]);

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
            let mut sums = before.0;
            for &feature in added {
                for (sum, &weight) in sums.iter_mut().zip(&self.rows[feature * tiles + place].0) {
                    *sum = sum.wrapping_add(weight);
                }
            }
            for &feature in removed {
                for (sum, &weight) in sums.iter_mut().zip(&self.rows[feature * tiles + place].0) {
                    *sum = sum.wrapping_sub(weight);
                }
            }
            after.0 = sums;
        }
    }

    /// The output of a stack for the accumulators, the mover's first. `inputs` is overwritten, and
    /// has the length of the first layer's.
    #[inline(always)]
    pub(super) fn output(&self, views: [&[Tile]; 2], stack: usize, inputs: &mut [u8]) -> i32 {
        let (is_sfnn, stack) = (self.architecture.is_sfnn(), &self.stacks[stack]);
        for (view, inputs) in views.into_iter().zip(inputs.chunks_exact_mut(inputs.len() / 2)) {
            let sums: &[i16] = cast_slice(view);
            if is_sfnn {
                // Each sum of the first half is multiplied by its partner in the second.
                let factor = |sum: i16| sum.wrapping_mul(2).clamp(0, 254) as u16;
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

        let (mut buffer, mut units) = ([0; MAX_OUTPUTS], [0; 2 * MAX_OUTPUTS]);
        let (mut sums, mut total) = (stack.hidden[0].apply(inputs, &mut buffer), stack.output_bias);
        let mut count = 0;
        if self.architecture.has_shortcut()
            && let Some((&shortcut, others)) = sums.split_last()
        {
            (sums, total) = (others, total.wrapping_add(shortcut));
        }
        if is_sfnn {
            // The sums are passed on squared as well.
            count = sums.len();
            for (unit, &sum) in units.iter_mut().zip(sums) {
                *unit = (i64::from(sum).pow(2) >> (2 * WEIGHT_BITS + 7)).min(127) as u8;
            }
        }
        for (unit, &sum) in units[count..].iter_mut().zip(sums) {
            *unit = clipped(sum) as u8;
        }
        let units = &units[..padded(count + sums.len())];
        let sums = stack.hidden[1].apply(units, &mut buffer);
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
