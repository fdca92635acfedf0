//! The rules of any game, applied to moves that are given as text.

use std::fmt;

use kiban_game::{Game, MoveError, Outcome, Player, Rng};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

/// The rules applied to one position of any game.
pub trait Referee: fmt::Display + Send {
    fn boxed(&self) -> Box<dyn Referee>;
    fn roles(&self) -> usize {
        2
    }
    fn turn(&self) -> Player;
    /// A GDL game has only rewards.
    fn result(&self) -> Option<Outcome>;
    /// From 0 to 1, once the game is over.
    fn reward(&mut self, role: Player) -> Option<f64> {
        self.result().map(|outcome| outcome.reward(role).into())
    }
    /// The position after a move, or `None` if that is not legal or the game is over.
    fn after(&mut self, text: &str) -> Option<Box<dyn Referee>> {
        let mut next = self.reward(Player::BLACK).is_none().then(|| self.boxed())?;
        next.make(text).is_ok().then_some(next)
    }
    /// Plays a legal move and returns its usual spelling.
    fn make(&mut self, text: &str) -> Result<String, MoveError>;
    fn moves(&self) -> Vec<String>;
    /// A legal move for when no algorithm gave one, outside `excluded` if that is possible.
    fn fallback_move(&self, excluded: &[String]) -> Option<String>;
}

/// A game that can tell a move that is merely legal from one that does no plain harm.
pub trait FallbackMove: Game {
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
    fn boxed(&self) -> Box<dyn Referee> {
        Box::new(self.clone())
    }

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
        self.move_list().into_iter().map(|mv| self.move_text(mv)).collect()
    }

    fn fallback_move(&self, excluded: &[String]) -> Option<String> {
        let mut moves = self.move_list();
        Rng::new(moves.len() as u64).shuffle(&mut moves);
        let merit = |&mv: &G::Move| (!excluded.contains(&self.move_text(mv)), self.rank(mv));
        moves.into_iter().max_by_key(merit).map(|mv| self.move_text(mv))
    }
}
