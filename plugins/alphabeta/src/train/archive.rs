//! The file that keeps the games of self-play.

use std::path::{Path, PathBuf};

use kiban_game::Game;
use kiban_game::store::Format;
use kiban_sdk::Result;

use crate::Subject;
use crate::data::Played;

const FORMAT: Format = Format { kind: "alphabeta-games", version: 1 };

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
