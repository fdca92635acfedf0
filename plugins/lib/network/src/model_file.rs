//! A game's model: untrained, built in, or from a file.

use std::path::Path;

use bytemuck::Zeroable;
use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::weights::{Accumulator, HIDDEN, Head, ONE, WIDTH};

/// What a game's models have in common.
pub struct Layout {
    /// The game's name.
    pub game: &'static str,
    /// Changes whenever the features do, so that older models are not misread.
    pub revision: u32,
    /// The number of features. Every view has feature 0.
    pub features: usize,
    /// What a feature is taken to add to the log-odds of winning, before any training.
    pub worth: fn(usize) -> f32,
    /// The length of [`Model::ordering`].
    pub ordering_weights: usize,
    /// The bytes of the shipped model.
    pub built_in: &'static [u8],
}

#[derive(Serialize, Deserialize)]
struct Stored {
    game: String,
    revision: u32,
    rows: Vec<i16>,
    weights: Vec<i16>,
    biases: [i32; HIDDEN],
    outputs: [i32; HIDDEN],
    ordering: Vec<i16>,
}

impl Model {
    /// That of its file.
    pub const FORMAT: Format = Format { kind: "alphabeta-model", version: 1 };

    /// The model that knows only what the game says that each feature is worth.
    pub fn untrained(layout: &Layout) -> Self {
        let row = |feature| {
            let mut row = Accumulator::ZERO;
            row.0[0] = ((layout.worth)(feature) * ONE as f32).round() as i16;
            row
        };
        Self {
            rows: (0..layout.features).map(row).collect(),
            head: Head::zeroed(),
            ordering: vec![0; layout.ordering_weights],
        }
    }

    /// The model that ships with Kiban.
    pub fn built_in(layout: &Layout) -> Result<Self, String> {
        Self::restore(layout, Self::FORMAT.unpack(layout.built_in)?)
    }

    /// Reads a model file, which must be for the game of `layout`.
    pub fn load(layout: &Layout, path: &Path) -> Result<Self, String> {
        Self::FORMAT.load_with(path, |mut stored: Stored| {
            // A model may come without a table for ordering moves.
            if stored.ordering.is_empty() {
                stored.ordering = Self::built_in(layout)?.ordering;
            }
            Self::restore(layout, stored)
        })
    }

    fn restore(layout: &Layout, stored: Stored) -> Result<Self, String> {
        let Stored { game, revision, rows, weights, biases, outputs, ordering } = stored;
        if game != layout.game {
            let game = kiban_game::text::excerpt(&game);
            return Err(format!("the model was trained for {game}, not for {}", layout.game));
        } else if revision != layout.revision {
            return Err(format!(
                "its features are of revision {revision}, and this Kiban has {}",
                layout.revision
            ));
        }
        let mut head = Head { biases, outputs, ..Head::zeroed() };
        let hidden = head.weights.as_flattened_mut().as_flattened_mut();
        if (rows.len(), weights.len(), ordering.len())
            != (layout.features * WIDTH, hidden.len(), layout.ordering_weights)
        {
            return Err(format!("its weights do not fit the features of {game}"));
        }
        hidden.copy_from_slice(&weights);
        Ok(Self {
            rows: rows.as_chunks().0.iter().copied().map(Accumulator).collect(),
            head,
            ordering,
        })
    }

    /// Writes a model file, in one step.
    pub fn save(&self, layout: &Layout, path: &Path) -> Result<(), String> {
        let stored = Stored {
            game: layout.game.into(),
            revision: layout.revision,
            rows: self.rows.iter().flat_map(|row| row.0).collect(),
            weights: self.head.weights.as_flattened().as_flattened().into(),
            biases: self.head.biases,
            outputs: self.head.outputs,
            ordering: self.ordering.clone(),
        };
        Self::FORMAT.save(path, &stored)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::renju::LAYOUT;

    #[test]
    fn a_model_without_an_ordering_gets_the_built_in_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("old.model");
        let old = Model { ordering: Vec::new(), ..Model::untrained(&LAYOUT) };
        old.save(&LAYOUT, &path).unwrap();
        let ordering = Model::built_in(&LAYOUT).unwrap().ordering;
        assert!(Model::load(&LAYOUT, &path).unwrap() == Model { ordering, ..old });
    }
}
