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
    /// The number of features. Every view has feature 0.
    pub features: usize,
    /// That of each earlier revision, from revision 1 on. A revision only adds features at the end,
    /// so an older model gets rows of zeros for them and scores as it did.
    pub earlier_features: &'static [usize],
    /// What a feature is taken to add to the log-odds of winning, before any training.
    pub worth: fn(usize) -> f32,
    /// The length of [`Model::ordering`].
    pub ordering_weights: usize,
    /// The bytes of the shipped model.
    pub built_in: &'static [u8],
}

impl Layout {
    fn revision(&self) -> u32 {
        self.earlier_features.len() as u32 + 1
    }

    /// The number of features in `revision`, if this Kiban knows that.
    pub fn features_in(&self, revision: u32) -> Option<usize> {
        let mut counts = self.earlier_features.iter().chain([&self.features]);
        counts.nth(revision.checked_sub(1)? as usize).copied()
    }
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
        }
        let features = layout.features_in(revision).ok_or_else(|| {
            let newest = layout.revision();
            format!("its features are of revision {revision}, and this Kiban has {newest}")
        })?;
        let mut head = Head { biases, outputs, ..Head::zeroed() };
        let hidden = head.weights.as_flattened_mut().as_flattened_mut();
        if (rows.len(), weights.len(), ordering.len())
            != (features * WIDTH, hidden.len(), layout.ordering_weights)
        {
            return Err(format!("its weights do not fit the features of {game}"));
        }
        hidden.copy_from_slice(&weights);
        let mut rows = Vec::from_iter(rows.as_chunks().0.iter().copied().map(Accumulator));
        rows.resize(layout.features, Accumulator::ZERO);
        Ok(Self { rows, head, ordering })
    }

    /// Fails if a training for the game of `layout` would replace the model of another game.
    pub fn check_same_game(layout: &Layout, path: &Path) -> Result<(), String> {
        match Self::FORMAT.load(path) {
            Ok(Stored { game, .. }) if game != layout.game => {
                let cause = format!("it is a model for {}", kiban_game::text::excerpt(&game));
                Err(kiban_game::output::refusal(path, &cause).to_string())
            }
            _ => Ok(()),
        }
    }

    /// Writes a model file, in one step.
    pub fn save(&self, layout: &Layout, path: &Path) -> Result<(), String> {
        let stored = Stored {
            game: layout.game.into(),
            revision: layout.revision(),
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
    fn an_earlier_revision_gets_rows_of_zeros_and_a_later_one_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("old.model");
        let first =
            Layout { features: LAYOUT.earlier_features[0], earlier_features: &[], ..LAYOUT };
        let mut old = Model::built_in(&LAYOUT).unwrap();
        old.save(&LAYOUT, &path).unwrap();
        let refusal = Model::load(&first, &path).unwrap_err();
        assert!(refusal.ends_with("of revision 2, and this Kiban has 1"), "{refusal}");

        old.rows.truncate(first.features);
        old.save(&first, &path).unwrap();
        old.rows.resize(LAYOUT.features, Accumulator::ZERO);
        assert!(Model::load(&LAYOUT, &path).unwrap() == old);
    }

    #[test]
    fn a_training_does_not_replace_the_model_of_another_game() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("keep.model");
        Model::untrained(&LAYOUT).save(&LAYOUT, &path).unwrap();
        assert_eq!(Model::check_same_game(&LAYOUT, &path), Ok(()));
        let refusal = Model::check_same_game(&Layout { game: "shogi", ..LAYOUT }, &path);
        assert!(refusal.unwrap_err().contains("it is a model for renju"));
    }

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
