//! A learned policy as a file.

use std::collections::HashMap;
use std::path::Path;

use kiban_game::memory;
use kiban_game::store::Format;
use serde::{Deserialize, Serialize};

use crate::Method;

pub(crate) const FORMAT: Format = Format { kind: "alsb-model", version: 1 };

/// The most weights: 256 MiB.
const MAX_WEIGHTS: usize = 1 << 26;

/// A game and the features that weights stand for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FeatureSet {
    /// `go`, `renju`, `shogi` or `gdl`.
    pub game: String,
    /// What a person calls it.
    pub name: String,
    /// That of a rulesheet, or the revision of a board game's features.
    pub fingerprint: u64,
    /// The number of weights.
    pub features: usize,
    /// A GDL network's propositions and moves; the weights go move by move. With the names in the
    /// file, a model fits however a later release numbers them.
    pub names: Option<(Vec<String>, Vec<String>)>,
}

impl FeatureSet {
    /// The weights of `model` for these features; all 0, the uniform policy, without a model.
    pub fn weights(&self, model: Option<&Model>) -> Result<Vec<f32>, String> {
        if self.features > MAX_WEIGHTS {
            let Self { name, features, .. } = self;
            return Err(format!(
                "{name} has {features} features, and a policy at most {MAX_WEIGHTS}"
            ));
        }
        memory::require(self.features * size_of::<f32>(), "the policy's weights")?;
        let Some(Model { feature_set: theirs, weights, .. }) = model else {
            return Ok(vec![0.0; self.features]);
        };
        theirs.check_game(&self.game, &self.name, self.fingerprint)?;
        match (&self.names, &theirs.names) {
            (None, None) if weights.len() == self.features => Ok(weights.clone()),
            (Some(ours), Some(theirs)) if weights.len() == theirs.0.len() * theirs.1.len() => {
                let (columns, rows) = (places(&ours.0, &theirs.0), places(&ours.1, &theirs.1));
                let weight = |row: Option<usize>, column: Option<usize>| {
                    Some(weights[row? * theirs.0.len() + column?])
                };
                let row = |&row| columns.iter().map(move |&it| weight(row, it).unwrap_or(0.0));
                Ok(rows.iter().flat_map(row).collect())
            }
            _ => Err(format!("the model's weights do not fit the features of {}", self.name)),
        }
    }

    /// Refuses any game but this one, by name.
    pub fn check_game(&self, game: &str, name: &str, fingerprint: u64) -> Result<(), String> {
        match (self.game == game, self.fingerprint == fingerprint) {
            (true, true) => Ok(()),
            (true, false) if self.name == name => {
                Err(format!("the model was trained for another version of {name}: train it again"))
            }
            _ => Err(format!("the model was trained for {}, not for {name}", self.name)),
        }
    }
}

/// The place of each of `ours` among `theirs`, whatever its case.
fn places(ours: &[String], theirs: &[String]) -> Vec<Option<usize>> {
    let known: HashMap<String, usize> =
        theirs.iter().map(|it| it.to_lowercase()).zip(0..).collect();
    ours.iter().map(|name| known.get(&name.to_lowercase()).copied()).collect()
}

/// The weights of a softmax policy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    /// What they are for.
    pub feature_set: FeatureSet,
    /// How they were trained.
    pub method: Method,
    /// The paper's θ.
    pub weights: Vec<f32>,
}

impl Model {
    /// Reads a model file.
    pub fn load(path: &Path) -> Result<Self, String> {
        FORMAT.load(path)
    }

    /// Reads the bytes of a model file.
    pub fn unpack(bytes: &[u8]) -> Result<Self, String> {
        FORMAT.unpack(bytes)
    }

    /// Writes a model file, in one step.
    pub fn save(&self, path: &Path) -> Result<(), String> {
        if !self.weights.iter().all(|weight| weight.is_finite()) {
            return Err("the weights grew without bound: lower al_rate and sb_rate".into());
        }
        FORMAT.save(path, self)
    }
}
