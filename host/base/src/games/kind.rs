//! The games by name.

use std::fmt;

use clap::ValueEnum;
use kiban_game::{Game, Player};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use crate::suggest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum GameKind {
    Shogi,
    Go,
    Renju,
    #[value(skip)]
    Gdl,
}

impl GameKind {
    pub const ALL: [Self; 4] = [Self::Shogi, Self::Go, Self::Renju, Self::Gdl];
    /// The games whose rules are built in.
    pub const BOARDS: [Self; 3] = [Self::Shogi, Self::Go, Self::Renju];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Shogi => Shogi::NAME,
            Self::Go => Go::NAME,
            Self::Renju => Renju::NAME,
            Self::Gdl => kiban_gdl::NAME,
        }
    }

    pub fn parse(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|game| game.name() == name);
        found.ok_or_else(|| suggest::unknown("game", name, Self::ALL.map(Self::name)))
    }

    /// The position after `moves`, with `role` to move.
    pub fn position(self, setup: String, moves: Vec<String>, role: Player) -> Position {
        Position { game: self.name().into(), setup, moves, role }
    }
}

impl fmt::Display for GameKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
