//! A game's model: untrained, built in, or from a file.

use std::path::Path;

use bytemuck::Zeroable;
use kiban_game::Game;
use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

use crate::Subject;
use crate::model::Model;
use crate::network::{HIDDEN, Head, Sums, WIDTH};

#[derive(Serialize, Deserialize)]
struct Stored {
    game: String,
    revision: u32,
    rows: Vec<i16>,
    weights: Vec<i16>,
    biases: [i32; HIDDEN],
    outputs: [i32; HIDDEN],
    guesses: Vec<i16>,
}

impl Model {
    /// That of its file.
    pub const FORMAT: Format = Format { kind: "alphabeta-model", version: 1 };

    /// The model that knows only what the game says that each feature is worth.
    pub fn untrained<S: Subject>() -> Self {
        let row = |feature| {
            let mut row = Sums::ZERO;
            row.0[0] = (S::worth(feature) * crate::network::ONE as f32).round() as i16;
            row
        };
        Self {
            rows: (0..S::FEATURES).map(row).collect(),
            head: Head::zeroed(),
            guesses: vec![0; S::GUESSES],
        }
    }

    /// The model that ships with the plugin.
    pub fn built_in<S: Subject>() -> Result<Self, String> {
        Self::restore::<S>(Self::FORMAT.unpack(S::BUILT_IN)?)
    }

    /// Reads a model file, which must be for the game of `S`.
    pub fn load<S: Subject>(path: &Path) -> Result<Self, String> {
        Self::FORMAT.load_with(path, Self::restore::<S>)
    }

    fn restore<S: Subject>(stored: Stored) -> Result<Self, String> {
        let Stored { game, revision, rows, weights, biases, outputs, guesses } = stored;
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
        if (rows.len(), weights.len(), guesses.len())
            != (S::FEATURES * WIDTH, hidden.len(), S::GUESSES)
        {
            return Err(format!("its weights do not fit the features of {game}"));
        }
        hidden.copy_from_slice(&weights);
        Ok(Self { rows: rows.as_chunks().0.iter().copied().map(Sums).collect(), head, guesses })
    }

    /// Writes a model file, in one step.
    pub fn save<S: Subject>(&self, path: &Path) -> Result<(), String> {
        let stored = Stored {
            game: S::Game::NAME.into(),
            revision: S::REVISION,
            rows: self.rows.iter().flat_map(|row| row.0).collect(),
            weights: self.head.weights.as_flattened().as_flattened().into(),
            biases: self.head.biases,
            outputs: self.head.outputs,
            guesses: self.guesses.clone(),
        };
        Self::FORMAT.save(path, &stored)
    }
}
