//! The network's sizes and scales, and its weights as whole numbers.

use bytemuck::{Pod, Zeroable};

/// The sums of one view.
pub const WIDTH: usize = 64;
/// The units of the second layer.
pub const HIDDEN: usize = 16;

/// What stands for 1 in a sum, in a hidden unit and in an output weight.
pub const ONE: i32 = 1024;
/// What stands for 1 in a hidden weight. A squared sum's 1 is four times [`ONE`].
pub const WEIGHT_ONE: i32 = 512;
/// The bound of a hidden weight, within which no unit can overflow.
pub const MAX_WEIGHT: i32 = 4 * WEIGHT_ONE - 256;

/// A row of the first layer, or a sum of rows. It wraps, so the order of changes does not matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Accumulator(pub [i16; WIDTH]);

impl Accumulator {
    /// Of no features.
    pub const ZERO: Self = Self([0; WIDTH]);

    /// Adds a row.
    #[inline(always)]
    pub fn add(&mut self, row: &Self) {
        for lane in 0..WIDTH {
            self.0[lane] = self.0[lane].wrapping_add(row.0[lane]);
        }
    }

    /// Takes a row away.
    #[inline(always)]
    pub fn remove(&mut self, row: &Self) {
        for lane in 0..WIDTH {
            self.0[lane] = self.0[lane].wrapping_sub(row.0[lane]);
        }
    }
}

/// The layers after the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Head {
    /// By pair of inputs, by unit, and by input within the pair.
    pub weights: [[[i16; 2]; HIDDEN]; WIDTH],
    /// On the scale of a squared sum times a weight.
    pub biases: [i32; HIDDEN],
    /// By unit.
    pub outputs: [i32; HIDDEN],
}
