//! GDL games: reading a sheet from a file, and checking one role's moves.

use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use anyhow::Context;
use kiban_game::{MoveError, Outcome, Player, Rng, SetupError, text};
use kiban_gdl::{Follower, Gdl, Rules, kif};
use kiban_sdk::Position;

use super::referee::Referee;

/// The checked sheet in the file at `path`, named after it. Warnings go to standard error.
pub fn read(path: &Path) -> anyhow::Result<String> {
    let bytes =
        text::read_bytes(path).with_context(|| format!("cannot read {}", path.display()))?;
    let sheet = kiban_records::text::decode(&bytes).with_context(|| path.display().to_string())?;
    // It gets its name first, so that everyone who parses it later meets the same text.
    let sheet = Rules::with_name(&sheet, &path.file_stem().unwrap_or_default().to_string_lossy());
    let game = Rules::parse(&sheet).and_then(|rules| Gdl::new(&rules));
    for warning in game.with_context(|| path.display().to_string())?.rules().warnings() {
        crate::note!("kiban: warning: {}: {warning}", path.display());
    }
    Ok(sheet)
}

/// One role's part in a joint move. Once it has moved there is nothing more to check.
pub struct RoleReferee {
    role: Player,
    moves: Vec<String>,
    state: String,
}

impl RoleReferee {
    pub fn new(position: &Position) -> Result<Self, SetupError> {
        // Replaying a large game from its start for every move would eat the clock.
        static FOLLOWER: LazyLock<Mutex<Follower>> = LazyLock::new(Mutex::default);
        let mut follower = FOLLOWER.lock().unwrap_or_else(PoisonError::into_inner);
        let game = follower.at(&position.setup, &position.moves)?;
        let role = position.role;
        Ok(Self { role, moves: game.moves(role.0.into()), state: game.to_string() })
    }
}

impl Referee for RoleReferee {
    fn turn(&self) -> Player {
        self.role
    }

    fn result(&self) -> Option<Outcome> {
        None
    }

    fn make(&mut self, text: &str) -> Result<String, MoveError> {
        let term = kif::parse_one(text).map_err(|_| MoveError::new(text, "not one term"))?;
        let wanted = term.to_string().to_lowercase();
        let found = self.moves.iter().find(|known| known.to_lowercase() == wanted).cloned();
        let found = found.ok_or_else(|| MoveError::new(text, "the rules do not allow it"))?;
        self.moves.clear();
        Ok(found)
    }

    fn moves(&self) -> Vec<String> {
        self.moves.clone()
    }

    fn fallback_move(&self, _excluded: &[String]) -> Option<String> {
        self.moves.get(Rng::new(self.state.len() as u64).below(self.moves.len())).cloned()
    }
}

impl fmt::Display for RoleReferee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.state)
    }
}
