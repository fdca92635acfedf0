//! The games as the host sees them: by name, with moves as text.

mod choice;
mod rulesheet;
mod states;

use std::fmt;

use anyhow::{Context, bail};
use clap::ValueEnum;
use kiban_game::{Game, MoveError, Outcome, Player, Rng, SetupError};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_sdk::Position;
use kiban_shogi::Shogi;

pub use self::choice::GameChoice;
use self::rulesheet::RoleReferee;
pub use self::states::{State, state};
use crate::cli::BoardArgs;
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

    /// The checked position at which the flags say that games start.
    pub fn start(self, board: &BoardArgs) -> anyhow::Result<Position> {
        let BoardArgs { size, komi, rule, handicap, sfen } = board;
        let (fields, foreign): (&[_], &[_]) = match self {
            Self::Shogi => (&[], &[("size", size), ("komi", komi), ("rule", rule)]),
            Self::Go => (&[("size", size), ("komi", komi)], &[("rule", rule), ("sfen", sfen)]),
            Self::Renju => (
                &[("size", size), ("rule", rule)],
                &[("komi", komi), ("handicap", handicap), ("sfen", sfen)],
            ),
            Self::Gdl => (&[], &[]),
        };
        if let Some((name, _)) = foreign.iter().find(|(_, value)| value.is_some()) {
            bail!("{name} does not apply to {self}");
        }
        let field =
            |(name, value): &(&str, &Option<String>)| Some(format!("{name}={} ", value.as_ref()?));
        let fields: String = fields.iter().filter_map(field).collect();
        let (setup, role) = match self {
            Self::Shogi => {
                let names = kiban_shogi::setup::HANDICAPS.map(|(name, _)| name);
                if let Some(name) = handicap.as_deref().filter(|name| !names.contains(name)) {
                    bail!(
                        "{} There are {}",
                        suggest::unknown("handicap", name, names),
                        names.join(", ")
                    );
                }
                let game =
                    Shogi::from_setup(sfen.as_deref().or(handicap.as_deref()).unwrap_or(""))?;
                (game.sfen(), game.to_move())
            }
            Self::Go => {
                let mut setup = kiban_go::Setup::parse(&fields)?;
                if let Some(count) = handicap {
                    let stones =
                        count.parse().ok().and_then(|n| kiban_go::handicap::fixed(setup.grid, n));
                    setup.give_handicap(
                        &stones.with_context(|| format!("this board has no handicap '{count}'"))?,
                    );
                }
                (setup.to_string(), setup.turn)
            }
            Self::Renju => (kiban_renju::Setup::parse(&fields)?.to_string(), Player::BLACK),
            Self::Gdl => bail!("a GDL game is given by its file"),
        };
        let position = self.position(setup, Vec::new(), role);
        referee(&position)?;
        Ok(position)
    }
}

impl fmt::Display for GameKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The rules applied to one position of any game.
pub trait Referee: fmt::Display {
    fn turn(&self) -> Player;
    fn result(&self) -> Option<Outcome>;
    /// Plays a legal move and returns its usual spelling.
    fn make(&mut self, text: &str) -> Result<String, MoveError>;
    fn moves(&self) -> Vec<String>;
    /// A legal move for when no algorithm gave one, outside `excluded` if that is possible.
    fn fallback_move(&self, excluded: &[String]) -> Option<String>;
}

/// The referee for `position`.
pub fn referee(position: &Position) -> Result<Box<dyn Referee>, SetupError> {
    Ok(match GameKind::parse(&position.game).map_err(SetupError)? {
        GameKind::Shogi => Box::new(position.game::<Shogi>()?),
        GameKind::Go => Box::new(position.game::<Go>()?),
        GameKind::Renju => Box::new(position.game::<Renju>()?),
        GameKind::Gdl => Box::new(RoleReferee::new(position)?),
    })
}

/// A game that can tell a move that is merely legal from one that does no plain harm.
trait FallbackMove: Game {
    /// Higher for a move that is better to play without thinking.
    fn rank(&self, _mv: Self::Move) -> u8 {
        0
    }
}

impl FallbackMove for Shogi {}

impl FallbackMove for Go {
    fn rank(&self, point: kiban_go::Point) -> u8 {
        match point {
            kiban_go::Point::PASS => 1,
            _ => 2 * u8::from(kiban_go::playout::is_sensible(self.board(), self.to_move(), point)),
        }
    }
}

impl FallbackMove for Renju {
    fn rank(&self, point: kiban_renju::Point) -> u8 {
        let five = |player| u8::from(self.board().makes_five(player, point));
        2 * five(self.to_move()) + five(self.to_move().opponent())
    }
}

impl<G: FallbackMove> Referee for G {
    fn turn(&self) -> Player {
        self.to_move()
    }

    fn result(&self) -> Option<Outcome> {
        self.outcome()
    }

    fn make(&mut self, text: &str) -> Result<String, MoveError> {
        let mv = self.parse_move(text)?;
        let text = self.move_text(mv);
        self.play(mv);
        Ok(text)
    }

    fn moves(&self) -> Vec<String> {
        let mut moves = Vec::new();
        self.legal_moves(&mut moves);
        moves.into_iter().map(|mv| self.move_text(mv)).collect()
    }

    fn fallback_move(&self, excluded: &[String]) -> Option<String> {
        let mut moves = Vec::new();
        self.legal_moves(&mut moves);
        Rng::new(moves.len() as u64).shuffle(&mut moves);
        let merit = |&mv: &G::Move| (!excluded.contains(&self.move_text(mv)), self.rank(mv));
        moves.into_iter().max_by_key(merit).map(|mv| self.move_text(mv))
    }
}
