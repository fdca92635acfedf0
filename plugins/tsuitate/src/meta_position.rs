//! The rules of screen shogi over a meta-position: the boards that the attacker cannot tell apart.

use kiban_game::mix;
use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Kind, Move, MoveList, Square};

use crate::cost::Cost;

/// What the attacker learns from a move that does not mate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Observation(pub u16);

impl Observation {
    /// The move was illegal; which kind of foul is not said.
    pub const FOUL: Self = Self(u16::MAX);

    #[inline]
    fn new(captured: Kind, lost: Option<Square>, check: bool) -> Self {
        let lost = lost.map_or(0, |at| u16::from(at) + 1);
        Self(u16::from(captured.in_hand().0) << 8 | lost << 1 | u16::from(check))
    }

    /// What it adds to a line.
    #[inline]
    pub fn cost(self) -> Cost {
        if self == Self::FOUL { Cost::FOUL } else { Cost::EXCHANGE }
    }

    /// What the attacker's move captured.
    pub fn captured(self) -> Option<Kind> {
        Some(Kind((self.0 >> 8) as u8)).filter(|&kind| kind != Kind::NONE)
    }

    /// Where the defender's answer captured.
    pub fn lost(self) -> Option<Square> {
        (self.0 as u8 >> 1).checked_sub(1).filter(|_| self != Self::FOUL)
    }

    /// Whether the answer gave check.
    pub fn check(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A board's part of a meta-position's hash, which is the sum of the parts. Board hashes are
/// linear, so they are scrambled first.
#[inline]
pub fn board_hash(board_key: u64) -> u64 {
    mix(board_key)
}

/// The rules that the options can vary.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// Whether the defender may not make an interposition that only puts off the mate.
    pub ignore_futile: bool,
}

impl Rules {
    /// Replaces `list` with the defender's answers to a check; none if that is mate.
    #[inline]
    pub fn answers(self, checked: &Board, list: &mut MoveList) {
        checked.evasions(list);
        if self.ignore_futile && checked.are_all_futile(list) {
            list.clear();
        }
    }

    /// Hands `visit` each answer to a check that captured `captured`, with what the attacker sees
    /// of it. Returns whether there was one.
    #[inline]
    pub fn observe(
        self,
        checked: &Board,
        captured: Kind,
        list: &mut MoveList,
        mut visit: impl FnMut(Move, Observation),
    ) -> bool {
        self.answers(checked, list);
        let two_kings = checked.king(ATTACKER).is_some();
        for &answer in list.iter() {
            let lost = (checked.kind_at(answer.to()) != Kind::NONE).then_some(answer.to());
            let check = two_kings && checked.gives_check(DEFENDER, answer);
            visit(answer, Observation::new(captured, lost, check));
        }
        !list.is_empty()
    }
}

/// The arrangements of pieces that [`MoveFinder`] remembers within one meta-position.
const SHAPES: usize = 16;

/// Finds a meta-position's moves, in buffers that it keeps.
pub struct MoveFinder {
    checks: MoveList,
    /// The moves already judged for this meta-position, marked with `round`.
    seen: Box<[u32; 1 << 16]>,
    round: u32,
}

impl MoveFinder {
    pub fn new() -> Self {
        let seen = vec![0; 1 << 16].try_into().expect("the length matches");
        Self { checks: MoveList::default(), seen, round: 0 }
    }

    /// Hands `visit` each move that gives check on some of `boards` and is a foul on all the rest.
    #[inline]
    pub fn for_each(&mut self, boards: &[Board], mut visit: impl FnMut(Move)) {
        if let [board] = boards {
            board.checks(&mut self.checks);
            return self.checks.iter().copied().for_each(visit);
        }
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.seen.fill(0);
            1
        });
        // The board that spoiled the last move is the likeliest to spoil the next.
        let mut refuter = 0;
        let mut shapes = [0; SHAPES];
        for board in boards {
            // Boards that differ only in the kinds of the defender's pieces, as after an
            // interposition, allow the same moves, unless a pawn could mate or there are two kings.
            let shape = board.occupied() | u128::from(board.king(DEFENDER).unwrap_or(0)) << 120;
            let slot = &mut shapes[mix(shape as u64 ^ (shape >> 64) as u64) as usize % SHAPES];
            if std::mem::replace(slot, shape) == shape && board.king(ATTACKER).is_none() {
                self.checks.clear();
                board.pawn_drop_check().inspect(|&mv| self.checks.push(mv));
            } else {
                board.checks(&mut self.checks);
            }
            for &mv in self.checks.iter() {
                if std::mem::replace(&mut self.seen[usize::from(mv.0)], self.round) == self.round {
                    continue;
                }
                let order = (refuter..boards.len()).chain((0..refuter).rev());
                match order.into_iter().find(|&index| boards[index].attempt(mv) == Attempt::Quiet) {
                    Some(index) => refuter = index,
                    None => visit(mv),
                }
            }
        }
    }
}
