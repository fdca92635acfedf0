//! What the search asks of a game.

use super::Tuning;

/// A move as its game packs it.
pub type Move = u16;
/// No game uses this code.
pub const NO_MOVE: Move = u16::MAX;
/// What a first guess at a move gains when its odds grow by e.
pub const GUESS_SCALE: f32 = 2000.0;

/// The result for the side to move, where it is known without a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminal {
    /// It wins in this many plies.
    Win(i32),
    /// It loses in this many plies.
    Loss(i32),
    /// Nobody wins.
    Draw,
    /// The way here was a plain mistake of the opponent's (`true`) or its own, such as a repetition
    /// that gave up a piece. It scores beyond any evaluation, but is no proved result.
    Decided(bool),
}

/// What a mate solver has found for the side to move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solved {
    /// It wins whatever the opponent does, and no later than by these moves.
    Win(Vec<Move>),
    /// More nodes may settle it.
    Open,
    /// The solver can show no win.
    NoWin,
}

/// Which of the quiet moves a node wants. The game may list more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quiets {
    /// Every one.
    #[default]
    All,
    /// Those that are forcing or do not plainly give a piece away.
    Safe,
    /// Those that are forcing.
    Forcing,
}

/// A game in progress, with its evaluation, on which moves are made and taken back.
pub trait SearchPosition: Clone + Send {
    /// The search's constants.
    const TUNING: Tuning;
    /// One more than the largest [`piece_to_index`](Self::piece_to_index).
    const PIECE_TO_COUNT: usize;
    /// One more than the largest [`from_to_index`](Self::from_to_index).
    const FROM_TO_COUNT: usize = Self::PIECE_TO_COUNT;

    /// The hash of the position.
    fn key(&self) -> u64;

    /// Numbers for three parts of the position, such as its pawns. The evaluation is taken to err
    /// alike in positions that agree in one of them.
    fn correction_keys(&self) -> [u64; 3] {
        [0; 3]
    }

    /// The side to move, 0 or 1.
    fn side(&self) -> usize;

    /// Notes that a search starts here, so that the moves so far can no longer be avoided.
    fn mark_root(&mut self) {}

    /// The result, if it needs no search.
    fn terminal(&mut self) -> Option<Terminal>;

    /// The result when there is no move to try.
    fn without_moves(&self) -> Terminal;

    /// Whether the opponent wins at once unless this move stops it: a check, or a four.
    fn is_forced(&self) -> bool;

    /// Whether the side to move is not forced, but plainly cannot afford to pass.
    fn is_threatened(&self) -> bool {
        false
    }

    /// A win that a quick look finds for an unforced side: its first move and its plies.
    fn quick_win(&mut self) -> Option<(Move, i32)>;

    /// Goes on looking for a win within `plies` for about `nodes` nodes, if the game has a solver.
    fn solve(&mut self, _plies: usize, _nodes: u64) -> Solved {
        Solved::NoWin
    }

    /// The game's constants as they suit the evaluation that is in use.
    fn adapt(&self, tuning: Tuning) -> Tuning {
        tuning
    }

    /// Does what the evaluation of this position and of those after it will need, while the search
    /// waits for the table's entry to come from memory.
    fn prepare_evaluation(&mut self) {}

    /// The worth of an unforced position for the side to move.
    fn evaluate(&mut self) -> i32;

    /// The moves that change the evaluation at once, such as captures. When forced, all the moves.
    fn tactical_moves(&mut self, add: impl FnMut(Move));

    /// The other moves worth trying, each with its [`piece_to_index`](Self::piece_to_index) and a first guess at its
    /// score. A guess that is [`GUESS_SCALE`] higher makes a move e times as likely to be best.
    fn quiet_moves(&mut self, wanted: Quiets, add: impl FnMut(Move, usize, i32));

    /// The moves to choose among at the root, the likeliest first: some, if any is legal. With
    /// `all`, every legal move.
    fn root_moves(&mut self, all: bool) -> Vec<Move>;

    /// Whether `mv`, which may be any code, is one of an unforced side's tactical or quiet moves.
    fn is_generated(&mut self, mv: Move) -> bool;

    /// Whether `mv` is of the tactical kind.
    fn is_tactical(&self, _mv: Move) -> bool {
        false
    }

    /// What a tactical move wins at once, and what it risks.
    fn gain_and_risk(&self, _mv: Move) -> (i32, i32) {
        (0, 0)
    }

    /// Whether `mv` wins at least `least` by static exchange evaluation (SEE).
    fn see_at_least(&self, _mv: Move, least: i32) -> bool {
        least <= 0
    }

    /// For the side to move and then for its opponent, about the most that it stands to lose by a capture.
    fn hanging(&mut self) -> [i32; 2] {
        [0; 2]
    }

    /// The pieces other than pawns that the side to move can drop, and then those of its opponent.
    fn pieces_in_hand(&self) -> [i32; 2] {
        [0; 2]
    }

    /// Whether `mv` takes the piece that has just moved.
    fn takes_last_mover(&self, _mv: Move) -> bool {
        false
    }

    /// Whether `mv` leaves the opponent forced.
    fn is_forcing(&self, mv: Move) -> bool;

    /// The place of `mv` in the history tables, which moves that are much alike share.
    fn piece_to_index(&self, mv: Move) -> usize;

    /// Like the piece-to index, but it tells moves apart by where they start and not by what moves.
    fn from_to_index(mv: Move) -> usize {
        mv.into()
    }

    /// The kind of piece that a tactical move takes, below 16.
    fn victim(&self, _mv: Move) -> usize {
        0
    }

    /// Plays a legal move, or passes for [`NO_MOVE`].
    fn make(&mut self, mv: Move);

    /// Takes back the last move or pass.
    fn unmake(&mut self);

    /// The legal move as its protocol writes it.
    fn text(&self, mv: Move) -> String;
}
