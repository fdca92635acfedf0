//! A game's model: untrained, built in, or from a file.

use std::path::Path;

use bytemuck::Zeroable;
use kiban_game::Game;
use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

use crate::TrainableGame;
use crate::model::Model;
use crate::network::{Accumulator, HIDDEN, Head, WIDTH};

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
    pub fn untrained<S: TrainableGame>() -> Self {
        let row = |feature| {
            let mut row = Accumulator::ZERO;
            row.0[0] = (S::worth(feature) * crate::network::ONE as f32).round() as i16;
            row
        };
        Self {
            rows: (0..S::FEATURES).map(row).collect(),
            head: Head::zeroed(),
            ordering: vec![0; S::ORDERING_WEIGHTS],
        }
    }

    /// The model that ships with the plugin.
    pub fn built_in<S: TrainableGame>() -> Result<Self, String> {
        Self::restore::<S>(Self::FORMAT.unpack(S::BUILT_IN)?)
    }

    /// Reads a model file, which must be for the game of `S`.
    pub fn load<S: TrainableGame>(path: &Path) -> Result<Self, String> {
        Self::FORMAT.load_with(path, |mut stored: Stored| {
            // A shogi model may come without a table for ordering moves.
            if stored.ordering.is_empty() {
                stored.ordering = Self::built_in::<S>()?.ordering;
            }
            Self::restore::<S>(stored)
        })
    }

    fn restore<S: TrainableGame>(stored: Stored) -> Result<Self, String> {
        let Stored { game, revision, rows, weights, biases, outputs, ordering } = stored;
        if game != S::Game::NAME {
            let game = kiban_game::text::excerpt(&game);
            return Err(format!("the model was trained for {game}, not for {}", S::Game::NAME));
        } else if revision != S::REVISION {
            return Err(format!(
                "its features are of revision {revision}, and this Kiban has {}",
                S::REVISION
            ));
        }
        let mut head = Head { biases, outputs, ..Head::zeroed() };
        let hidden = head.weights.as_flattened_mut().as_flattened_mut();
        if (rows.len(), weights.len(), ordering.len())
            != (S::FEATURES * WIDTH, hidden.len(), S::ORDERING_WEIGHTS)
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
    pub fn save<S: TrainableGame>(&self, path: &Path) -> Result<(), String> {
        let stored = Stored {
            game: S::Game::NAME.into(),
            revision: S::REVISION,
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
    use crate::ShogiPosition;

    #[test]
    fn a_shogi_model_without_an_ordering_gets_the_built_in_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("old.model");
        let old = Model { ordering: Vec::new(), ..Model::untrained::<ShogiPosition>() };
        old.save::<ShogiPosition>(&path).unwrap();
        let ordering = Model::built_in::<ShogiPosition>().unwrap().ordering;
        assert!(Model::load::<ShogiPosition>(&path).unwrap() == Model { ordering, ..old });
    }
}
