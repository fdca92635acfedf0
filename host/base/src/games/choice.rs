//! What `--game` names.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::bail;
use kiban_game::Player;
use kiban_sdk::Position;

use super::kind::GameKind;
use super::rulesheet;
use super::start::BoardArgs;
use crate::suggest;

#[derive(Clone, Debug)]
pub enum GameChoice {
    Board(GameKind),
    Rulesheet(PathBuf),
}

impl GameChoice {
    /// Reads a game's name, or else a path relative to `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self, String> {
        match GameKind::BOARDS.into_iter().find(|game| game.name() == text) {
            Some(game) => Ok(Self::Board(game)),
            None if text.contains(['.', '/', '\\']) || base.join(text).is_file() => {
                Ok(Self::Rulesheet(base.join(text)))
            }
            None if text == "gomoku" => {
                Err("gomoku is renju with --rule freestyle or exact5".into())
            }
            None => {
                let unknown = suggest::unknown("game", text, GameKind::BOARDS.map(GameKind::name));
                Err(format!("{unknown} (a GDL game is given by its file)"))
            }
        }
    }

    pub fn kind(&self) -> GameKind {
        match self {
            Self::Board(game) => *game,
            Self::Rulesheet(_) => GameKind::Gdl,
        }
    }

    /// Like [`start`](Self::start) for games between engines, in which Go is played on 9x9.
    pub fn match_start(&self, board: &BoardArgs) -> anyhow::Result<Position> {
        let size = board.size.clone().or((self.kind() == GameKind::Go).then(|| "9".into()));
        self.start(&BoardArgs { size, ..board.clone() })
    }

    /// The checked position at which the flags say that games start.
    pub fn start(&self, board: &BoardArgs) -> anyhow::Result<Position> {
        let Self::Rulesheet(path) = self else { return self.kind().start(board) };
        let BoardArgs { size, komi, rule, handicap, sfen } = board;
        let names = ["size", "komi", "rule", "handicap", "sfen"];
        let mut flags = names.iter().zip([size, komi, rule, handicap, sfen]);
        if let Some((name, _)) = flags.find(|(_, value)| value.is_some()) {
            bail!("{name} does not apply to a GDL game");
        }
        Ok(GameKind::Gdl.position(rulesheet::read(path)?, Vec::new(), Player(0)))
    }
}

impl FromStr for GameChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text, Path::new(""))
    }
}
