//! A ranking as a file: pattern weights in bytes, and the layer in 16 bits.

use std::path::Path;
use std::sync::Arc;

use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

use super::{HIDDEN, ROWS, Ranking, Row};

/// The kind of the file. Its version also stands for the patterns' hashes and the features.
pub const FORMAT: Format = Format { kind: "patterns-model", version: 1 };

const PATTERN_UNIT: f32 = 1.0 / 32.0;
const LAYER_UNIT: f32 = 1.0 / 512.0;

#[derive(Serialize, Deserialize)]
struct Stored {
    /// In order of their keys: each key less the one before, and its weight.
    patterns: Vec<(u32, i8)>,
    /// Row by row, the hidden weights and then the direct one.
    layer: Vec<i16>,
}

impl Ranking {
    /// The model in the file at `path`, or else the built-in one.
    pub fn named_or_built_in(path: Option<&Path>) -> Result<Arc<Self>, String> {
        path.map_or_else(|| Ok(Self::built_in()), |path| Self::load(path).map(Arc::new))
    }

    /// Reads a model file.
    pub fn load(path: &Path) -> Result<Self, String> {
        FORMAT.load_with(path, Self::restore)
    }

    /// Reads the bytes of a model file.
    pub fn unpack(bytes: &[u8]) -> Result<Self, String> {
        Self::restore(FORMAT.unpack(bytes)?)
    }

    fn restore(Stored { patterns, layer }: Stored) -> Result<Self, String> {
        if layer.len() != ROWS * (HIDDEN + 1) {
            return Err("it is damaged".into());
        }
        let row = |stored: &[i16; HIDDEN + 1]| {
            let [hidden @ .., direct] = stored.map(|weight| f32::from(weight) * LAYER_UNIT);
            Row { hidden, direct }
        };
        let mut key = 0_u32;
        let pattern = |(step, weight): (u32, i8)| {
            key = key.wrapping_add(step);
            (key, f32::from(weight) * PATTERN_UNIT)
        };
        let layer = layer.as_chunks().0.iter().map(row).collect();
        Ok(Self { patterns: patterns.into_iter().map(pattern).collect(), layer })
    }

    /// Writes a model file, in one step.
    pub fn save(&self, path: &Path) -> Result<(), String> {
        let rounded = |(&key, weight): (&u32, &f32)| (key, (weight / PATTERN_UNIT).round() as i8);
        let mut patterns: Vec<(u32, i8)> = self.patterns.iter().map(rounded).collect();
        patterns.sort_unstable();
        let mut previous = 0;
        for (key, _) in &mut patterns {
            *key -= std::mem::replace(&mut previous, *key);
        }
        let weights = self.layer.iter().flat_map(|row| row.hidden.into_iter().chain([row.direct]));
        let layer = weights.map(|weight| (weight / LAYER_UNIT).round() as i16).collect();
        FORMAT.save(path, &Stored { patterns, layer })
    }
}
