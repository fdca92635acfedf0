//! The interface that every game has.

use std::any::Any;

use kiban_game::{Player, SetupError};

/// The sizes of a network's input and of its policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of planes.
    pub planes: usize,
    /// The rows of a plane.
    pub height: usize,
    /// The bytes of a row.
    pub width: usize,
    /// One more than the largest [`LegalMove::index`].
    pub moves: usize,
}

impl Shape {
    /// Those of one position.
    pub fn bytes(self) -> usize {
        self.planes * self.height * self.width
    }
}

/// A move in one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LegalMove {
    /// Its place in a policy.
    pub index: u32,
    /// The game's own number for it.
    pub(crate) code: u32,
}

/// A game in progress. In a GDL game the roles take turns to name their parts of a joint move.
pub trait Encoded: Any + Send {
    /// A copy.
    fn boxed(&self) -> Box<dyn Encoded>;

    /// Becomes a copy of `other`, which must be of the same game. That is faster than a new copy.
    fn copy_from(&mut self, other: &dyn Encoded);

    /// It is the same throughout a game.
    fn shape(&self) -> Shape;

    /// Describes the position for the side to move, in [`Shape::bytes`] bytes that are all 0.
    fn write_planes(&self, planes: &mut [u8]);

    /// The number of players.
    fn roles(&self) -> usize {
        2
    }

    /// Who is to move.
    fn turn(&self) -> Player;

    /// Those whose moves make up the next move of the history: the side to move, or all GDL's roles.
    fn movers(&self) -> Vec<Player> {
        vec![self.turn()]
    }

    /// Gives `role` the turn, in a game that allows that.
    fn give_turn(&mut self, role: Player);

    /// The moves that the board allows. Only [`rewards`](Self::rewards) says that a game is over.
    fn legal_moves(&self) -> Vec<LegalMove>;

    /// Plays a legal move. In GDL it goes on for every role that then has no choice.
    fn play(&mut self, mv: LegalMove) -> Result<(), SetupError>;

    /// Plays a move of a game's history, which in GDL is a joint move.
    fn replay(&mut self, text: &str) -> Result<(), SetupError>;

    /// The move of the history that is made of a move for each of the [`movers`](Self::movers).
    fn join(&self, parts: &[String]) -> String {
        parts.concat()
    }

    /// A legal move as its protocol writes it.
    fn text(&self, mv: LegalMove) -> String;

    /// The legal move that `text` stands for.
    fn find(&self, text: &str) -> Option<LegalMove>;

    /// The word by which the side to move wins without a move, such as shogi's `win`.
    fn claim(&self) -> Option<&'static str> {
        None
    }

    /// Once the game is over or can be claimed, each role's result: 1 won, 0 drawn, -1 lost.
    fn rewards(&mut self) -> Option<Vec<f32>>;
}
