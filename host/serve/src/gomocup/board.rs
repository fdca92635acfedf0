//! The game that the manager sets up. Changes make a new board, so a failure spoils nothing.

use kiban_base::games::GameKind;
use kiban_game::{Game, Player};
use kiban_protocol::gomocup::{Cell, Field};
use kiban_renju::{Point, Renju, Rule, Setup};
use kiban_sdk::Position;

pub fn point(Cell { x, y }: Cell) -> Point {
    Point { x, y }
}

pub fn cell(Point { x, y }: Point) -> Cell {
    Cell { x, y }
}

#[derive(Clone)]
pub struct Board {
    setup: Setup,
    moves: Vec<Point>,
    /// The stones as they were given, if their colours are a guess and no move has followed.
    guessed: Vec<(Point, Field)>,
}

impl Board {
    pub fn new(width: usize, height: usize) -> Result<Self, String> {
        let board = Self::empty((width, height), Rule::Freestyle);
        board.game().map(|_| board)
    }

    fn empty(size: (usize, usize), rule: Rule) -> Self {
        Self { setup: Setup::empty(size, rule), moves: Vec::new(), guessed: Vec::new() }
    }

    pub fn cleared(&self) -> Self {
        Self::empty(self.setup.size, self.setup.rule)
    }

    pub fn under(mut self, rule: Rule) -> Self {
        self.setup.rule = rule;
        self
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The stones in order, if they were played in turn from an empty board.
    pub fn history(&self) -> Option<&[Point]> {
        (self.setup.stones.is_empty() && self.setup.blocked.is_empty()).then_some(&self.moves)
    }

    pub fn with_moves(self, points: &[Point]) -> Result<Self, String> {
        points.iter().try_fold(self, |board, &point| board.with_move(point))
    }

    pub fn game(&self) -> Result<Renju, String> {
        let mut game = Renju::new(&self.setup).map_err(|error| error.to_string())?;
        self.moves.iter().for_each(|&point| game.play(point));
        Ok(game)
    }

    pub fn position(&self, role: Player) -> Position {
        let moves = self.moves.iter().map(Point::to_string).collect();
        GameKind::Renju.position(self.setup.to_string(), moves, role)
    }

    /// A foul is accepted: judging it is the manager's job.
    pub fn with_move(mut self, point: Point) -> Result<Self, String> {
        self.check_free(point)?;
        self.moves.push(point);
        self.guessed.clear();
        Ok(self)
    }

    /// With the opponent's move. Right after `YXBOARD`, it shows that the turn was not ours.
    pub fn with_reply(self, point: Point) -> Result<Self, String> {
        if self.guessed.is_empty() {
            return self.with_move(point);
        }
        self.with_stones(&[&self.guessed[..], &[(point, Field::Opponent)]].concat())
    }

    fn check_free(&self, point: Point) -> Result<(), String> {
        let (width, height) = self.setup.size;
        if usize::from(point.x) >= width || usize::from(point.y) >= height {
            return Err(format!("{} is off the board", cell(point)));
        }
        let placed = self.setup.stones.iter().map(|(_, stone)| stone);
        if placed.chain(&self.setup.blocked).chain(&self.moves).any(|&taken| taken == point) {
            return Err(format!("{} is occupied", cell(point)));
        }
        Ok(())
    }

    /// The board without the stone on `point`, and with its owner to move.
    pub fn without(mut self, point: Point) -> Result<Self, String> {
        self.guessed.clear();
        if self.moves.pop_if(|last| *last == point).is_some() {
            return Ok(self);
        }
        let players =
            std::iter::successors(Some(self.setup.turn), |player| Some(player.opponent()));
        self.setup.stones.extend(players.zip(self.moves.drain(..)));
        let index = self.setup.stones.iter().position(|&(_, stone)| stone == point);
        let index = index.ok_or_else(|| format!("there is no stone on {}", cell(point)))?;
        self.setup.turn = self.setup.stones.remove(index).0;
        Ok(self)
    }

    /// The position of a `BOARD` command, with us to move.
    pub fn with_stones(&self, stones: &[(Point, Field)]) -> Result<Self, String> {
        let count = |wanted| stones.iter().filter(|(_, field)| *field == wanted).count();
        // The counts tell the colours. If they are uneven, Black is whoever came first.
        let us = match count(Field::Opponent).checked_sub(count(Field::Own)) {
            // The stones of a continuous game's fives have lost their colours, but were moves too.
            _ if count(Field::Blocked) > 0 => Player::BOTH[stones.len() % 2],
            Some(0) => Player::BLACK,
            Some(1) => Player::WHITE,
            _ if stones.first().is_some_and(|(_, field)| *field == Field::Own) => Player::BLACK,
            _ => Player::WHITE,
        };
        let mut board = self.cleared();
        for &(point, field) in stones {
            board.check_free(point)?;
            match field {
                Field::Own => board.setup.stones.push((us, point)),
                Field::Opponent => board.setup.stones.push((us.opponent(), point)),
                Field::Blocked => board.setup.blocked.push(point),
            }
        }
        // Stones that alternate are a history, which lets a search reuse its work.
        let owners = board.setup.stones.iter().map(|&(owner, _)| owner).chain([us]);
        if owners.zip(Player::BOTH.into_iter().cycle()).all(|(owner, turn)| owner == turn) {
            board.moves = board.setup.stones.drain(..).map(|(_, point)| point).collect();
        } else {
            (board.setup.turn, board.guessed) = (us, stones.into());
        }
        Ok(board)
    }
}
