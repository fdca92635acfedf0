use std::fmt::{Debug, Display};

use crate::{MoveError, Outcome, Player, SetupError};

/// A move that packs into 32 bits, so that trees and tables can hold any game's moves.
pub trait MoveCode: Copy + Eq + Debug + Send + Sync + 'static {
    /// The packed move.
    fn code(self) -> u32;
    /// The inverse of [`code`](Self::code).
    fn from_code(code: u32) -> Self;
}

/// A game in progress, with as much of its history as the rules need.
///
/// `Display` draws the board. Searches copy a game with `clone_from`, so make that cheap.
pub trait Game: Clone + Display + Send + Sync + 'static {
    /// A move of this game.
    type Move: MoveCode;

    /// The game's name in configs and across the ABI.
    const NAME: &'static str;

    /// The position that `setup` describes. The empty string is the usual start.
    fn from_setup(setup: &str) -> Result<Self, SetupError>;

    /// Whose turn it is.
    fn to_move(&self) -> Player;

    /// Gives `player` the turn, in games whose protocol lets one colour move twice running.
    fn give_turn(&mut self, _player: Player) {}

    /// Replaces the contents of `moves` with the moves that the board allows.
    ///
    /// The list ignores [`outcome`](Self::outcome), because a GUI may play on after a repetition
    /// or two passes.
    fn legal_moves(&self, moves: &mut Vec<Self::Move>);

    /// The [`legal_moves`](Self::legal_moves) in a new list.
    fn move_list(&self) -> Vec<Self::Move> {
        let mut moves = Vec::new();
        self.legal_moves(&mut moves);
        moves
    }

    /// Plays a legal move.
    fn play(&mut self, mv: Self::Move);

    /// A copy in which the legal move has been played.
    fn after(&self, mv: Self::Move) -> Self {
        let mut next = self.clone();
        next.play(mv);
        next
    }

    /// The result, once the game is over.
    fn outcome(&self) -> Option<Outcome>;

    /// Reads a move and checks that it is legal now.
    fn parse_move(&self, text: &str) -> Result<Self::Move, MoveError>;

    /// Writes a move as [`parse_move`](Self::parse_move) reads it.
    fn move_text(&self, mv: Self::Move) -> String;

    /// Plays a move from a GUI or a record, whose rules may be looser than ours.
    fn replay(&mut self, text: &str) -> Result<(), MoveError> {
        let mv = self.parse_move(text)?;
        self.play(mv);
        Ok(())
    }

    /// The game that starts at `setup` and continues with `moves`.
    fn from_history(setup: &str, moves: &[impl AsRef<str>]) -> Result<Self, SetupError> {
        let mut game = Self::from_setup(setup)?;
        for (index, text) in moves.iter().enumerate() {
            game.replay(text.as_ref())
                .map_err(|error| SetupError(format!("move {}: {error}", index + 1)))?;
        }
        Ok(game)
    }
}

/// Counts the move sequences of length `depth`. A finished game has no moves.
pub fn perft<G: Game>(game: &G, depth: u32) -> u64 {
    if depth == 0 {
        return 1;
    }
    if game.outcome().is_some() {
        return 0;
    }
    let moves = game.move_list();
    if depth == 1 {
        return moves.len() as u64;
    }
    let mut next = game.clone();
    let count_after = |mv| {
        next.clone_from(game);
        next.play(mv);
        perft(&next, depth - 1)
    };
    moves.into_iter().map(count_after).sum()
}
