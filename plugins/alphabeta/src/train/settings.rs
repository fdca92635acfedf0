use kiban_game::Rng;
use kiban_sdk::{OptionSpec, Options, Result};

/// A search with fewer nodes would spend most of them on the root's unlikely moves.
const QUICK_NODES: u64 = 500;

/// The options of training.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) games: usize,
    pub(super) nodes: u64,
    /// The likeliest quiet moves that a quick search tries at its root; none for all of them.
    pub(super) root_width: Option<usize>,
    pub(super) epochs: usize,
    pub(super) threads: usize,
    /// The value of the option, which may be 0.
    pub(super) seed_option: u64,
    /// What that comes to in this run.
    pub(super) seed: u64,
}

impl Settings {
    /// Their declarations, but for `threads` and `seed`.
    pub fn options() -> [OptionSpec; 3] {
        [
            OptionSpec::int("train_games", 20_000, 0..=2_000_000, "games of self-play in all")
                .for_training(),
            OptionSpec::int("train_nodes", 1500, 1..=1 << 24, "nodes for each move of self-play")
                .for_training(),
            OptionSpec::int("train_epochs", 4, 1..=1000, "passes over the games in each fit")
                .for_training(),
        ]
    }

    /// Their values.
    pub fn read(options: &Options) -> Result<Self> {
        // Only a trained model knows which moves are likely.
        let nodes: u64 = options.get("train_nodes")?;
        let is_quick = nodes < QUICK_NODES && options.path("model")?.is_some();
        Ok(Self {
            games: options.get("train_games")?,
            nodes,
            root_width: is_quick.then_some((nodes as usize / 10).max(12)),
            epochs: options.get("train_epochs")?,
            threads: options.get("threads")?,
            seed_option: options.get("seed")?,
            seed: Rng::from_option(options.get("seed")?).bits(),
        })
    }
}
