//! An engine as a program: how it is started, and what it is told.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::limits::Limits;

/// Starts the spec of an outside engine.
pub const OUTSIDE: &str = "cmd:";
/// In an outside engine's command line or options, the seed of the game at hand.
pub const SEED: &str = "{seed}";
/// In an outside GGP player's command line, the port on which it is to listen.
pub const PORT: &str = "{port}";
/// How long an engine that has answered before may take over anything but a move.
pub const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Whether it is Kiban itself, playing one of its algorithms.
    pub is_ours: bool,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    pub dir: Option<PathBuf>,
    /// An outside engine's options, in the order in which they are sent.
    pub options: Vec<(String, String)>,
    pub log_io: bool,
    /// The limits as they are enforced.
    pub limits: Limits,
    /// The time that it is told it has for each move.
    pub move_time_hint: Option<Duration>,
    pub seed: Option<u64>,
}

impl Program {
    /// A seeded engine gets another seed each game, or every game would be the same.
    pub fn game_seed(seed: u64, game_id: u32) -> u64 {
        kiban_game::derive_seed(seed << 32 | u64::from(game_id))
    }

    /// The seed that an engine of ours is given for a game.
    pub fn seed_for(&self, game_id: u32) -> Option<u64> {
        self.seed.filter(|_| self.is_ours).map(|seed| Self::game_seed(seed, game_id))
    }

    fn with_seed(&self, text: &str, game_id: u32) -> String {
        text.replace(SEED, &Self::game_seed(self.seed.unwrap_or(0), game_id).to_string())
    }

    /// The program and its arguments, for a process whose first game is `game_id`.
    pub fn command_for(&self, game_id: u32) -> Vec<OsString> {
        let word = |word: &OsString| match word.to_str() {
            Some(text) if !self.is_ours => self.with_seed(text, game_id).into(),
            _ => word.clone(),
        };
        self.command.iter().map(word).collect()
    }

    pub fn options_for(&self, game_id: u32) -> impl Iterator<Item = (&str, String)> {
        self.options.iter().map(move |(name, value)| (&**name, self.with_seed(value, game_id)))
    }

    /// How long it may take to get ready for a game, which may mean loading a model.
    pub fn ready_timeout(&self) -> Duration {
        self.limits.start_time.unwrap_or(COMMAND_TIMEOUT)
    }
}
