use std::fmt;

use kiban_game::{Game, MoveError, Outcome, Player, SetupError};

use crate::{Board, Point, Setup};

/// A game of renju or gomoku. A foul is not a legal move, and there is no pass.
#[derive(Clone, Debug)]
pub struct Renju {
    board: Board,
    to_move: Player,
    winner: Option<Player>,
}

impl Renju {
    /// The game that starts at `setup`.
    pub fn new(setup: &Setup) -> Result<Self, SetupError> {
        let board = setup.board()?;
        let five = setup.stones.iter().find(|&&(player, point)| board.makes_five(player, point));
        Ok(Self { winner: five.map(|&(player, _)| player), board, to_move: setup.turn })
    }

    /// The stones.
    #[inline]
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// Whether the side to move may play on the empty `point`.
    #[inline]
    pub fn allows(&self, point: Point) -> bool {
        self.board.foul(self.to_move, point).is_none()
    }

    /// The present position as a start.
    pub fn setup(&self) -> Setup {
        let (width, height) = self.board.size();
        let stones = self.board.points().filter_map(|at| Some((self.board.stone(at)?, at)));
        let empty = Setup::empty((width.into(), height.into()), self.board.rule());
        Setup { turn: self.to_move, stones: stones.collect(), ..empty }
    }

    /// The player who has made five.
    #[inline]
    pub fn winner(&self) -> Option<Player> {
        self.winner
    }

    fn parse_empty_point(&self, text: &str) -> Result<Point, MoveError> {
        let (width, height) = self.board.size();
        let cause = match Point::parse(text) {
            Some(point) if self.board.is_empty(point) => return Ok(point),
            Some(point) if point.x < width && point.y < height => "the point is occupied",
            _ => "not a point of this board",
        };
        Err(MoveError::new(text, cause))
    }
}

impl Game for Renju {
    type Move = Point;
    const NAME: &'static str = "renju";

    fn from_setup(setup: &str) -> Result<Self, SetupError> {
        Self::new(&Setup::parse(setup)?)
    }

    #[inline]
    fn to_move(&self) -> Player {
        self.to_move
    }

    fn legal_moves(&self, moves: &mut Vec<Point>) {
        moves.clear();
        moves.extend(self.board.empties().filter(|&point| self.allows(point)));
    }

    #[inline]
    fn play(&mut self, point: Point) {
        if self.board.makes_five(self.to_move, point) {
            self.winner = self.winner.or(Some(self.to_move));
        }
        self.board.toggle(self.to_move, point);
        self.to_move = self.to_move.opponent();
    }

    /// Five wins. The game is drawn when the side to move has no legal move.
    fn outcome(&self) -> Option<Outcome> {
        if let Some(winner) = self.winner {
            return Some(Outcome::win(winner, "five"));
        }
        (!self.board.empties().any(|point| self.allows(point))).then(|| Outcome::draw("full board"))
    }

    fn parse_move(&self, text: &str) -> Result<Point, MoveError> {
        let point = self.parse_empty_point(text)?;
        match self.board.foul(self.to_move, point) {
            Some(foul) => Err(MoveError::new(text, foul)),
            None => Ok(point),
        }
    }

    fn move_text(&self, point: Point) -> String {
        point.to_string()
    }

    /// Also accepts a foul that the GUI's referee let pass.
    fn replay(&mut self, text: &str) -> Result<(), MoveError> {
        self.play(self.parse_empty_point(text)?);
        Ok(())
    }
}

impl fmt::Display for Renju {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.board.fmt(f)
    }
}
