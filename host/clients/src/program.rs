//! An engine as a program: how it is started, and what it is told.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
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
const GREETING_TIME: Duration = Duration::from_secs(15);

/// The words of a command line, of which there is at least one. For a command that is to run in the
/// folder `dir`, the program is looked for there.
pub fn split_command(line: &str, dir: Option<&Path>) -> Result<Vec<OsString>, String> {
    // A backslash separates folders on Windows, where it must not escape.
    let escaped = if cfg!(windows) { line.replace('\\', "\\\\") } else { line.into() };
    let words = shell_words::split(&escaped).map_err(|error| error.to_string())?;
    let mut words = Vec::from_iter(words.into_iter().map(OsString::from));
    let program = words.first_mut().ok_or("the command is empty")?;
    if let Some(dir) = dir {
        // Systems differ in which folder a relative program is looked for.
        let own = dir.join(&program);
        if !dir.is_dir() {
            return Err(format!("cannot find the folder {}", dir.display()));
        } else if own.is_file() || Path::new(program).components().count() > 1 {
            *program = own.into();
        }
    }
    Ok(words)
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Whether it is Kiban itself, playing one of its algorithms.
    pub is_ours: bool,
    /// Whether it serves as an algorithm, so that the host keeps its clock and hears its analysis.
    pub is_algorithm: bool,
    /// Whether a match's rules go by the scores that it gives.
    pub needs_scores: bool,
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

/// What differs for an engine from game to game.
pub struct GameSettings {
    /// The game's id.
    pub id: u32,
    /// The program and its arguments, if a process is started for this game.
    pub command: Vec<OsString>,
    /// The options to set before the game, in order.
    pub options: Vec<(String, String)>,
}

impl Program {
    /// The settings for the game `id`. `varied` replaces or adds options for this game alone.
    pub fn for_game(&self, id: u32, varied: &[(String, String)]) -> GameSettings {
        let seed = Self::game_seed(self.seed.unwrap_or(0), id).to_string();
        let word = |word: &OsString| match word.to_str() {
            Some(text) if !self.is_ours => text.replace(SEED, &seed).into(),
            _ => word.clone(),
        };
        let fixed =
            self.options.iter().filter(|(name, _)| varied.iter().all(|(other, _)| other != name));
        let options =
            fixed.chain(varied).map(|(name, value)| (name.clone(), value.replace(SEED, &seed)));
        let own_seed = (self.is_ours && self.seed.is_some()).then(|| ("seed".into(), seed.clone()));
        let (command, options) =
            (self.command.iter().map(word).collect(), options.chain(own_seed).collect());
        GameSettings { id, command, options }
    }

    /// A seeded engine gets another seed each game, or every game would be the same.
    pub fn game_seed(seed: u64, game_id: u32) -> u64 {
        kiban_game::derive_seed(seed << 32 | u64::from(game_id))
    }

    /// How long it may take over a first answer that needs no model.
    pub fn greeting_timeout(&self) -> Duration {
        if self.is_algorithm { GREETING_TIME } else { self.limits.start_time() }
    }

    /// How long it may take to get ready for a game, which may mean loading a model.
    pub fn ready_timeout(&self) -> Duration {
        self.limits.start_time.unwrap_or(COMMAND_TIMEOUT)
    }
}
