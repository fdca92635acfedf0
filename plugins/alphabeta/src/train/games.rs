//! The games that training learns from, and the file that keeps those of self-play.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kiban_game::store::Format;
use kiban_game::{Game, Player};
use kiban_records::Skipped;
use kiban_sdk::{Position, Result};
use serde::{Deserialize, Serialize};

use crate::Subject;
use crate::model::Model;
use crate::search::Move;

const FORMAT: Format = Format { kind: "alphabeta-games", version: 1 };

/// What a user gave to learn from.
#[derive(Default)]
pub struct Data {
    /// Lines along which self-play starts. Their `role` is not used.
    pub starts: Vec<Position>,
    /// Games with their results.
    pub records: Vec<Played>,
    /// What could not be used.
    pub skipped: Skipped,
}

/// A game with its result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Played {
    /// Where it starts.
    pub setup: String,
    /// From there.
    pub moves: Vec<Move>,
    /// How many of the moves were given or drawn by lot, and say nothing of what is good.
    pub opening: usize,
    /// For each later move, the mover's score before it. A record has none.
    pub scores: Vec<i16>,
    /// For Black: 1, 0 or -1.
    pub result: i8,
}

impl Played {
    /// The arena at its start.
    pub fn start<S: Subject>(&self, model: &Arc<Model>) -> Result<S> {
        let (game, setup) = (S::Game::NAME.into(), self.setup.clone());
        S::open(&Position { game, setup, moves: Vec::new(), role: Player::BLACK }, model.clone())
    }
}

/// The games of self-play so far, oldest first, and the file beside the model that holds them.
pub struct Archive {
    path: PathBuf,
    game: &'static str,
    pub games: Vec<Played>,
}

impl Archive {
    /// Opens that of `model`, which is empty if its file does not exist yet.
    pub fn beside<S: Subject>(model: &Path) -> Result<Self> {
        let (path, game) = (model.with_added_extension("games"), S::Game::NAME);
        let (theirs, games): (String, _) =
            if path.exists() { FORMAT.load(&path)? } else { (game.into(), Vec::new()) };
        if theirs != game {
            return Err(format!(
                "{} holds games of {theirs}, not of {game}: choose another --out",
                path.display()
            )
            .into());
        }
        Ok(Self { path, game, games })
    }

    pub fn save(&self) -> Result<()> {
        Ok(FORMAT.save(&self.path, &(self.game, &self.games))?)
    }
}
