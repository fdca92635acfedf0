//! The part of the player that depends on options which only one game has.

use kiban_game::Rng;
use kiban_sdk::{Choice, Options, Result, Search, Task};

use crate::TrainableGame;

/// What a game's own options do.
pub trait GameOptions<S: TrainableGame>: Default + Send + 'static {
    /// Whether the table gets all its memory before the first search. A Gomocup manager gives its
    /// limit on memory only after the start.
    const CLAIMS_MEMORY: bool = false;
    /// A level with fewer nodes than this does not test every node for a quick win.
    const FINISHES_FROM_NODES: u64 = 0;

    /// Reads them. It returns whether it has loaded `model`, which is then of another engine's.
    fn configure(&mut self, options: &Options, task: &Task) -> Result<bool>;

    /// Applies them to a position that was just opened.
    fn apply(&self, _pos: &mut S) {}

    /// Forgets the game so far.
    fn new_game(&mut self) {}

    /// A move that needs no search, such as a declaration or one from a book.
    fn known_move(&mut self, _: &S::Game, _: &Search, _: &mut Rng, _: &Task) -> Option<Choice> {
        None
    }

    /// Whether to resign when the search has found this score.
    fn resigns_at(&self, _score: i32) -> bool {
        false
    }

    /// The evaluation of `pos` on its network's own scale.
    fn raw_evaluation(&self, pos: &mut S) -> i32 {
        pos.evaluate()
    }
}
