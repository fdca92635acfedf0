use std::fmt;

use kiban_game::setup::{Fields, stone_fields};
use kiban_game::text::excerpt;
use kiban_game::{Player, SetupError};

use crate::{Board, Point, Rule};

/// How a game starts. It prints as `size=15x15 rule=renju turn=b black=h8 white=i9`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup {
    /// The number of columns and of rows.
    pub size: (usize, usize),
    /// The rule.
    pub rule: Rule,
    /// Who moves first.
    pub turn: Player,
    /// The stones on the board.
    pub stones: Vec<(Player, Point)>,
    /// Points out of play: the winning rows of a continuous game.
    pub blocked: Vec<Point>,
}

impl Setup {
    /// An empty board with Black to move.
    pub fn empty(size: (usize, usize), rule: Rule) -> Self {
        Self { size, rule, turn: Player::BLACK, stones: Vec::new(), blocked: Vec::new() }
    }

    /// Reads a setup string. Absent fields are those of renju on an empty 15x15 board.
    pub fn parse(text: &str) -> Result<Self, SetupError> {
        let fields = Fields::parse(text)?;
        let point = |text: &str| {
            Point::parse(text).ok_or_else(|| SetupError(format!("'{}' is no point", excerpt(text))))
        };
        let stones = fields.stones().map(|(player, text)| Ok((player, point(text)?)));
        let blocked = fields.get("blocked").into_iter().flat_map(|list| list.split(','));
        Ok(Self {
            size: fields.size(15)?,
            rule: fields.get("rule").map_or(Ok(Rule::Renju), str::parse)?,
            turn: fields.turn()?,
            stones: stones.collect::<Result<_, SetupError>>()?,
            blocked: blocked.map(point).collect::<Result<_, _>>()?,
        })
    }

    /// Black, unless it has more stones.
    pub fn turn_by_count(&self) -> Player {
        let black = self.stones.iter().filter(|(player, _)| *player == Player::BLACK).count();
        Player((2 * black > self.stones.len()).into())
    }

    /// The board with the stones on it.
    pub fn board(&self) -> Result<Board, SetupError> {
        let mut board = Board::new(self.size.0, self.size.1, self.rule)?;
        let stones = self.stones.iter().map(|&(player, point)| (Some(player), point));
        for (owner, point) in stones.chain(self.blocked.iter().map(|&point| (None, point))) {
            if !board.is_empty(point) {
                let is_on =
                    usize::from(point.x) < self.size.0 && usize::from(point.y) < self.size.1;
                let fault = if is_on { "given twice" } else { "off the board" };
                return Err(SetupError(format!("{point} is {fault}")));
            }
            match owner {
                Some(player) => board.toggle(player, point),
                None => board.block(point),
            }
        }
        Ok(board)
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { size: (width, height), rule, turn, .. } = self;
        let stones: Vec<_> = self.stones.iter().map(|&(who, at)| (who, at.to_string())).collect();
        write!(f, "size={width}x{height} rule={} ", rule.name())?;
        write!(f, "turn={}{}", turn.letter(), stone_fields(&stones))?;
        if !self.blocked.is_empty() {
            let points: Vec<String> = self.blocked.iter().map(Point::to_string).collect();
            write!(f, " blocked={}", points.join(","))?;
        }
        Ok(())
    }
}
