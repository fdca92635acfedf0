//! A network of one small layer that tells how likely a brief search is to settle a node.

use std::sync::LazyLock;

use kiban_game::store::Format;
use serde::{Deserialize, Serialize};
use wide::{i16x8, i32x4};

pub const FORMAT: Format = Format { kind: "dfpn-estimates", version: 1 };
pub const UNITS: usize = 32;
const VECTORS: usize = UNITS / 8;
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
        let mut sums = sums.vectors();
        for &feature in features {
            let row = self.rows[usize::from(feature)].vectors();
            for part in 0..VECTORS {
                sums[part] += row[part];
            }
        }
        Row(bytemuck::cast(sums))
    }
}

impl Row {
    #[inline(always)]
    fn vectors(&self) -> [i16x8; VECTORS] {
        bytemuck::cast(self.0)
    }

    /// The log odds that these sums give through `weights`.
    #[inline(always)]
    pub fn log_odds(&self, weights: &Self) -> i32 {
        let (sums, weights, mut total) = (self.vectors(), weights.vectors(), i32x4::ZERO);
        for part in 0..VECTORS {
            total += sums[part].max(i16x8::ZERO).dot(weights[part]);
        }
        total.reduce_add() / (ONE * ONE / PARTS)
    }
}
