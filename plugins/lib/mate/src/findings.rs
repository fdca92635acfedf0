//! What a composer wants to know of a problem beside its solution, as every solver reports it.

use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Hand, Move, MoveList, Square};

/// What an answer says if it rests on this convention, which not every composer accepts.
pub const TAKEN_BY_ANOTHER: &str =
    "At the end, a drop is futile only because another piece takes it.";

/// A line that parts from the main one.
#[derive(Clone, Debug)]
pub struct Branch {
    /// The number of the move at which it parts, from 1.
    pub ply: usize,
    /// The move that is played there.
    pub mv: Move,
    /// The move in Japanese notation.
    pub name: String,
    /// The whole line, from the start of the problem to the mate.
    pub line: Vec<Move>,
    /// The attacker's hand at the end.
    pub leftover: Hand,
}

/// How another mating move stands to the main line's. Composers tolerate all but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CookKind {
    /// Another solution.
    Real,
    /// The same move with the other choice about promotion.
    Promotion,
    /// The same piece on the same line to the king, nearer or farther.
    Distance,
    /// A longer way to a position of the main line.
    Detour,
    /// Another mate where the main line has only one move left.
    LastMove,
}

/// Whether `moves`, the defender's first, still mate from `board`, where the piece that they expect
/// on one square stands on the `other`. It may promote at another time, and any mate
/// will do as the last move.
fn mates_alike(mut board: Board, [mut expected, other]: [Square; 2], moves: &[Move]) -> bool {
    let mut legal = MoveList::default();
    for (ply, (&mv, side)) in moves.iter().zip([DEFENDER, ATTACKER].into_iter().cycle()).enumerate()
    {
        if ply + 1 == moves.len() && board.mating_move(&mut legal).is_some() {
            return true;
        }
        if side == ATTACKER {
            board.checks(&mut legal)
        } else {
            board.evasions(&mut legal)
        }
        let square = |at: Square| if at == expected { other } else { at };
        let moved = [mv.promotes(), !mv.promotes()].map(|promotes| match mv.dropped() {
            Some(_) => mv,
            None => Move::new(square(mv.from()), square(mv.to()), promotes),
        });
        let Some(played) = moved.into_iter().find(|it| legal.contains(it)) else { return false };
        if mv.dropped().is_none() && [mv.from(), mv.to()].contains(&expected) {
            // The piece has moved or is taken, so the two lines are in step again.
            expected = Square::MAX;
        }
        board.play(side, played);
    }
    board.is_mated_but_for_futile_drops()
}

impl CookKind {
    /// The kind of `cook`, where the line `main` plays `intended` on `board`. `rejoins` says that
    /// the cook's line comes to a position of the main line.
    pub fn of(cook: &Branch, main: &[Move], board: &Board, intended: Move, rejoins: bool) -> Self {
        let king = board.king(DEFENDER).unwrap_or(0);
        let direction = |mv: Move| {
            let step = |to: u8, king: u8| i16::from(to) - i16::from(king);
            let (x, y) = (step(mv.to() / 9, king / 9), step(mv.to() % 9, king % 9));
            (x == 0 || y == 0 || x.abs() == y.abs()).then_some((x.signum(), y.signum()))
        };
        let (mv, plies) = (cook.mv, cook.line.len());
        let is_same_piece = mv.dropped() == intended.dropped() && mv.from() == intended.from();
        let goes_on =
            || mates_alike(board.after(ATTACKER, mv), [intended.to(), mv.to()], &main[cook.ply..]);
        let is_playable = board.attempt(mv) == Attempt::Check;
        let is_alike = is_same_piece
            && plies >= main.len()
            && (rejoins || main.len() == 1 || (is_playable && goes_on()));
        // The only move of a mate in one is its first, and must be unique.
        if cook.ply == main.len() && cook.ply > 1 {
            Self::LastMove
        } else if is_alike && mv.to() == intended.to() {
            Self::Promotion
        } else if is_alike && direction(mv).is_some() && direction(mv) == direction(intended) {
            Self::Distance
        } else if rejoins && plies > main.len() {
            Self::Detour
        } else {
            Self::Real
        }
    }

    /// Its name in the JSON, and in a sentence.
    pub(crate) const fn names(self) -> [&'static str; 2] {
        match self {
            Self::Real => ["cook", "Cook"],
            Self::Promotion => ["promotion", "Tolerated, promotion or not"],
            Self::Distance => ["distance", "Tolerated, another distance"],
            Self::Detour => ["detour", "Tolerated, a detour"],
            Self::LastMove => ["last_move", "Tolerated, another last move"],
        }
    }
}

/// What was found. A list is complete only if its `_complete` field says so.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The attacker's other mates.
    pub cooks: Vec<(CookKind, Branch)>,
    /// Whether every other check before the last move is listed or proved to fail.
    pub cooks_complete: bool,
    /// The defender's other moves.
    pub variations: Vec<Branch>,
    /// Whether each is listed, and exactly if it is not shorter than the main line.
    pub variations_complete: bool,
    /// The squares of the pieces that can go, and whether every other is proved to be needed.
    pub unneeded: Option<(Vec<Square>, bool)>,
}

impl Findings {
    /// Puts the real cooks first, and each list in the order of the moves.
    pub fn sort(&mut self) {
        self.cooks
            .sort_by_key(|(kind, it)| (*kind != CookKind::Real, it.ply, it.line.len(), it.mv));
        self.variations.sort_by_key(|it| (it.ply, std::cmp::Reverse(it.line.len()), it.mv));
    }

    /// Each line, and what to call it.
    pub fn labelled_lines(&self) -> impl Iterator<Item = (&str, &[Move])> {
        let variations = self.variations.iter().map(|it| ("Variation", &it.line[..]));
        variations.chain(self.cooks.iter().map(|(kind, it)| (kind.names()[1], &it.line[..])))
    }
}
