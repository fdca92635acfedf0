//! A network of one small layer that tells how likely a brief search is to settle a node.

use std::sync::LazyLock;

use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

pub const FORMAT: Format = Format { kind: "dfpn-estimates", version: 1 };
pub const UNITS: usize = 32;
/// A weight of 1 is stored as this.
pub const ONE: i32 = 256;
/// Log odds come in this many parts of 1.
pub const PARTS: i32 = 16;

/// What a feature adds to the units.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub struct Row(pub [i16; UNITS]);

/// The weights from the units to the log odds of a proof, and to those of a disproof.
pub type Head = [Row; 2];

#[derive(Serialize, Deserialize)]
pub struct Network {
    /// By [feature](super::features).
    pub rows: Vec<Row>,
    /// For a position, and for a check.
    pub heads: [Head; 2],
}

impl Network {
    pub fn built_in() -> &'static Self {
        static NETWORK: LazyLock<Network> = LazyLock::new(|| {
            let bytes = include_bytes!("../../models/estimates.model");
            FORMAT.unpack(bytes).expect("the built-in model is whole")
        });
        &NETWORK
    }

    /// `sums` and the rows of `features`.
    #[inline(always)]
    pub fn add(&self, sums: &Row, features: &[u16]) -> Row {
        let mut sums = sums.0;
        for &feature in features {
            let row = self.rows[usize::from(feature)].0;
            sums = std::array::from_fn(|unit| sums[unit].wrapping_add(row[unit]));
        }
        Row(sums)
    }
}

impl Row {
    /// The log odds that these sums give through `weights`.
    #[inline(always)]
    pub fn log_odds(&self, weights: &Self) -> i32 {
        let mut total = 0_i32;
        for (&sum, &weight) in self.0.iter().zip(&weights.0) {
            total = total.wrapping_add(i32::from(sum.max(0)) * i32::from(weight));
        }
        total / (ONE * ONE / PARTS)
    }
}
