//! The options of `uct` and `alsb`, and what they come to.

use std::path::PathBuf;

use kiban_go_patterns::lessons::Lessons;
use kiban_sdk::{OptionKind, OptionSpec, Options, Result};

use crate::go_level;
use crate::learn::Settings;
use crate::model::{FeatureSet, Model};

/// The paper's three ways to play with a policy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SearchStyle {
    /// Draw the move from the policy.
    Direct,
    /// Give every move as many playouts, and take the best mean.
    SimpleMc,
    /// Grow a tree.
    #[default]
    Uct,
}

/// Those of both algorithms.
pub fn searching() -> Vec<OptionSpec> {
    vec![
        OptionSpec::threads(),
        OptionSpec::hash_mb(),
        OptionSpec::seed(),
        OptionSpec::int("playouts", 0, 0..=1 << 27, "Playouts a move; 0 follows the clock"),
        OptionSpec::float("exploration", 0.0, 0.0..=10.0, "UCB1's constant; 0 is the game's own"),
        OptionSpec::choice("rave", &["auto", "off"], "Use RAVE in Go and renju"),
        OptionSpec::choice("final_move", &["visits", "mean"], "GDL: what picks the move to play"),
        OptionSpec::float("resign_below", 0.03, 0.0..=1.0, "Go: resign below this win rate"),
    ]
}

/// Those of `alsb` alone.
pub fn learning() -> Vec<OptionSpec> {
    let playing = [
        OptionSpec::model("The policy to play with, or to start training from"),
        OptionSpec::choice("search", &["uct", "simple_mc", "direct"], "How the policy is used"),
        OptionSpec::bool("per_legal_move", false, "Multiply playouts by the number of legal moves"),
        OptionSpec::bool("thrifty", false, "Stop short of playouts once the move is decided"),
        OptionSpec::choice(
            "playout_policy",
            &["learned", "uniform"],
            "Board games: without a model, the built-in policy or none",
        ),
        go_level::option(),
        OptionSpec::bool("priors", true, "Go: take priors from the pattern model"),
        OptionSpec::new("ranking_model", "", OptionKind::Path, "Go: another pattern model"),
    ];
    playing.into_iter().chain(Lessons::options()).chain(Settings::options()).collect()
}

/// The options' values.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub threads: usize,
    pub megabytes: usize,
    pub seed: u64,
    playouts: u64,
    per_legal_move: bool,
    pub exploration: Option<f32>,
    pub rave: bool,
    pub picks_by_mean: bool,
    pub is_thrifty: bool,
    pub resign_below: f32,
    pub style: SearchStyle,
    pub model: Option<Model>,
    model_path: Option<PathBuf>,
    pub training: Settings,
}

impl Setup {
    /// Reads the options of `uct`, and those of `alsb` if it `learns`.
    pub fn read(options: &Options, learns: bool) -> Result<Self> {
        let mut setup = Self {
            threads: options.search_threads()?,
            megabytes: options.get("hash_mb")?,
            seed: options.get("seed")?,
            playouts: options.get("playouts")?,
            exploration: Some(options.get("exploration")?).filter(|&constant| constant > 0.0),
            rave: options.get::<String>("rave")? != "off",
            picks_by_mean: options.get::<String>("final_move")? == "mean",
            resign_below: options.get("resign_below")?,
            ..Self::default()
        };
        if learns {
            setup.per_legal_move = options.get("per_legal_move")?;
            setup.is_thrifty = options.get("thrifty")?;
            setup.style = match options.get::<String>("search")?.as_str() {
                "direct" => SearchStyle::Direct,
                "simple_mc" => SearchStyle::SimpleMc,
                _ => SearchStyle::Uct,
            };
            setup.model_path = options.path("model")?;
            setup.model = setup.model_path.as_deref().map(Model::load).transpose()?;
            setup.training = Settings::read(options)?;
        }
        Ok(setup)
    }

    /// An error that says why the model cannot be used, and names its file if it has one.
    pub fn model_error(&self, cause: String) -> String {
        match &self.model_path {
            Some(path) => format!("cannot use {}: {cause}", path.display()),
            None => cause,
        }
    }

    /// The weights for these features: those of the named model, or else of `built_in`.
    pub fn weights(&self, feature_set: &FeatureSet, built_in: Option<&Model>) -> Result<Vec<f32>> {
        let weights = feature_set.weights(self.model.as_ref().or(built_in));
        Ok(weights.map_err(|cause| self.model_error(cause))?)
    }

    /// The most playouts for a position with this many moves.
    pub fn playouts(&self, moves: usize) -> u64 {
        match self.playouts {
            0 => u64::MAX,
            each if self.per_legal_move => each * moves as u64,
            all => all,
        }
    }
}
