//! The file that keeps the games of self-play.

use std::path::{Path, PathBuf};

use kiban_game::Game;
use kiban_game::store::Format;
use kiban_sdk::Result;

use crate::TrainableGame;
use crate::data::TrainingGame;

/// The game's name, the conditions, and the games.
const FORMAT: Format = Format { kind: "alphabeta-games", version: 2 };
/// The game's name and the games.
const FORMAT_1: Format = Format { version: 1, ..FORMAT };

/// The games of self-play so far, oldest first, and the file beside the model that holds them.
pub struct Archive {
    pub path: PathBuf,
    game: &'static str,
    conditions: Vec<String>,
    pub games: Vec<TrainingGame>,
    /// Whether the games came from a file that does not say how they were played.
    pub is_unchecked: bool,
}

impl Archive {
    /// Opens that of `model`, which is empty if its file does not exist yet.
    ///
    /// `conditions` say how the games are to be played, a line each, such as `seed = 1`. A file with
    /// other conditions is refused. If it has more of them, the rest are kept without a check.
    pub fn beside<S: TrainableGame>(model: &Path, mut conditions: Vec<String>) -> Result<Self> {
        let (path, game) = (model.with_added_extension("games"), S::Game::NAME);
        let is_unchecked = FORMAT_1.is_format_of(&path);
        let (theirs, saved, games): (String, Vec<String>, _) = if is_unchecked {
            FORMAT_1.load_with(&path, |(game, games)| Ok((game, Vec::new(), games)))?
        } else if path.exists() {
            FORMAT.load(&path)?
        } else {
            (game.into(), Vec::new(), Vec::new())
        };
        let file = path.display();
        if theirs != game {
            let advice = "choose another --out";
            return Err(format!("{file} holds games of {theirs}, not of {game}: {advice}").into());
        }
        if let Some((then, now)) = saved.iter().zip(&conditions).find(|(then, now)| then != now) {
            let advice = "delete it to start afresh, or choose another --out";
            return Err(
                format!("{file} holds games played with {then}, not {now}: {advice}").into()
            );
        }
        conditions.extend(saved.into_iter().skip(conditions.len()));
        Ok(Self { path, game, conditions, games, is_unchecked })
    }

    pub fn save(&self) -> Result<()> {
        Ok(FORMAT.save(&self.path, &(self.game, &self.conditions, &self.games))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RenjuPosition;

    fn open(model: &Path, conditions: &[&str]) -> Result<Archive> {
        let lines = conditions.iter().map(|&line| line.into());
        Archive::beside::<RenjuPosition>(model, lines.collect())
    }

    #[test]
    fn a_version_1_file_carries_on_and_then_keeps_its_conditions() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("m");
        std::fs::write(folder.path().join("m.games"), include_bytes!("../../tests/renju-1.games"))
            .unwrap();
        let old = open(&model, &["seed = 7", "no model"]).unwrap();
        assert!(old.is_unchecked && old.games.len() == 3);
        old.save().unwrap();

        let new = open(&model, &["seed = 7"]).unwrap();
        assert!(!new.is_unchecked && new.games == old.games);
        new.save().unwrap();
        for (conditions, cause) in [
            (["seed = 8", "no model"], "with seed = 7, not seed = 8"),
            (["seed = 7", "a model"], "with no model, not a model"),
        ] {
            assert!(open(&model, &conditions).err().unwrap().to_string().contains(cause));
        }
    }
}
