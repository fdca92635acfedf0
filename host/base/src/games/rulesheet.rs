//! GDL games: reading a sheet from a file, and checking the roles' moves.

use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use anyhow::Context;
use kiban_game::threads::locked;
use kiban_game::{MoveError, Outcome, Player, Rng, SetupError, text};
use kiban_gdl::{Follower, Gdl, Rules, Turns};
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

/// A game whose roles name their moves one after another, beginning with the position's own.
#[derive(Clone)]
pub struct GdlReferee(Turns);

impl GdlReferee {
    pub fn new(position: &Position) -> Result<Self, SetupError> {
        // Replaying a large game from its start for every move would eat the clock.
        static FOLLOWER: LazyLock<Mutex<Follower>> = LazyLock::new(Mutex::default);
        let mut follower = locked(&FOLLOWER);
        let mut turns = Turns::new(follower.at(&position.setup, &position.moves)?.clone());
        turns.give_turn(position.role);
        Ok(Self(turns))
    }
}

impl Referee for GdlReferee {
    fn boxed(&self) -> Box<dyn Referee> {
        Box::new(self.clone())
    }

    fn roles(&self) -> usize {
        self.0.game.roles()
    }

    fn turn(&self) -> Player {
        Player(self.0.role() as u8)
    }

    fn result(&self) -> Option<Outcome> {
        None
    }

    fn reward(&mut self, role: Player) -> Option<f64> {
        let goals = self.0.final_goals()?;
        Some(goals.get(usize::from(role.0)).map_or(0.0, |&goal| f64::from(goal) / 100.0))
    }

    fn make(&mut self, text: &str) -> Result<String, MoveError> {
        let (role, illegal) = (self.0.role(), || MoveError::new(text, "the rules do not allow it"));
        let place = self.0.game.find_move(role, text).map_err(|_| illegal())?;
        let spelling = self.0.game.moves(role).swap_remove(place);
        self.0.pick(place).map_err(|_| illegal())?;
        Ok(spelling)
    }

    fn moves(&self) -> Vec<String> {
        self.0.game.moves(self.0.role())
    }

    fn fallback_move(&self, _excluded: &[String]) -> Option<String> {
        let moves = self.moves();
        moves.get(Rng::new(self.to_string().len() as u64).below(moves.len())).cloned()
    }
}

impl fmt::Display for GdlReferee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.game.fmt(f)
    }
}
