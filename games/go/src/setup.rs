use std::fmt;

use kiban_game::setup::{Fields, stone_fields};
use kiban_game::text::excerpt;
use kiban_game::{Player, SetupError};

use crate::{Board, Grid, Point};

/// How a game starts. It prints as `size=9x9 komi=7.5 handicap=0 turn=b black=C3,G7`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// The board's shape.
    pub grid: Grid,
    /// White's komi.
    pub komi: f32,
    /// The number of handicap stones, for which the rule may give White points.
    pub handicap: u16,
    /// Who moves first.
    pub turn: Player,
    /// The stones on the board, handicap stones included.
    pub stones: Vec<(Player, Point)>,
}

impl Setup {
    /// An even game on `grid` with a komi of 7.5.
    pub fn even(grid: Grid) -> Self {
        Self { grid, komi: 7.5, handicap: 0, turn: Player::BLACK, stones: Vec::new() }
    }

    /// Reads a setup string. Absent fields are those of an even game on 19x19.
    pub fn parse(text: &str) -> Result<Self, SetupError> {
        let fields = Fields::parse(text)?;
        let (width, height) = fields.size(19)?;
        let even = Self::even(Grid::new(width, height)?);
        let stone = |(player, text)| match even.grid.parse(text) {
            Some(point) if point != Point::PASS => Ok((player, point)),
            _ => Err(SetupError(format!("'{}' is not on the board", excerpt(text)))),
        };
        Ok(Self {
            grid: even.grid,
            komi: fields.read("komi", even.komi, Self::parse_komi)?,
            handicap: fields.read("handicap", 0, |count| count.parse().ok())?,
            turn: fields.turn()?,
            stones: fields.stones().map(stone).collect::<Result<_, _>>()?,
        })
    }

    /// Makes this a handicap game: Black has `stones`, and White moves first.
    pub fn give_handicap(&mut self, stones: &[Point]) {
        self.stones = stones.iter().map(|&point| (Player::BLACK, point)).collect();
        (self.handicap, self.turn) = (stones.len() as u16, Player::WHITE);
    }

    /// Reads a komi, which is a number from -1000 to 1000.
    pub fn parse_komi(text: &str) -> Option<f32> {
        text.parse().ok().filter(|komi: &f32| komi.abs() <= 1000.0)
    }

    /// The board with the stones on it. Every chain needs a liberty.
    pub fn board(&self) -> Result<Board, SetupError> {
        let mut board = Board::new(self.grid);
        for &(player, point) in &self.stones {
            let refuse = |cause| Err(SetupError(format!("{} {cause}", self.grid.text(point))));
            if !board.is_empty(point) {
                return refuse("is given twice");
            }
            let empties = board.empties().len();
            if board.allows(player, point) {
                board.place(player, point);
            }
            if board.empties().len() + 1 != empties {
                return refuse("leaves a chain without liberties");
            }
        }
        Ok(board)
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { grid, komi, handicap, turn, .. } = self;
        let stones: Vec<_> = self.stones.iter().map(|&(who, at)| (who, grid.text(at))).collect();
        write!(f, "size={}x{} komi={komi} ", grid.width(), grid.height())?;
        write!(f, "handicap={handicap} turn={}{}", turn.letter(), stone_fields(&stones))
    }
}
