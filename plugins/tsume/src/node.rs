//! The nodes of the search, and the steps between them.

use kiban_game::mix;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, Kind, Move, MoveList};

use crate::value::{Plies, UNBOUNDED, add};

/// Marks the key of a position in which the defender is to move.
const DEFENDER_TO_MOVE: u64 = 0x9d39_247e_3377_6d41;

/// A position, and the question asked of it: is there a mate within `bound`?
#[derive(Clone, Debug)]
pub struct Node {
    pub board: Board,
    /// The side to move.
    pub side: usize,
    pub bound: Plies,
    /// Where futile drops are ignored, and the defender has just dropped: the ways in which the
    /// checking piece can take the drop back.
    pub recaptures: Recaptures,
}

pub type Recaptures = [Move; 2];
pub const NO_RECAPTURES: Recaptures = [Move::NONE; 2];

/// A way from a node to a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Play(Move),
    /// An interposing drop that may be futile.
    Interpose(Move, Recaptures),
    /// The checking piece takes the drop and hands it back, and neither move counts. If the attack
    /// still mates in time, the drop was futile.
    TakeBack(Move),
}

impl Step {
    #[inline]
    pub fn mv(self) -> Move {
        let (Self::Play(mv) | Self::Interpose(mv, _) | Self::TakeBack(mv)) = self;
        mv
    }

    /// What it adds to a line.
    #[inline]
    pub fn plies(self) -> Plies {
        if matches!(self, Self::TakeBack(_)) { -1 } else { 1 }
    }
}

#[inline]
fn key_of(board_key: u64, side: usize, recaptures: Recaptures) -> u64 {
    let turn = if side == DEFENDER { DEFENDER_TO_MOVE } else { 0 };
    let [Move(first), Move(second)] = recaptures;
    let salt = if recaptures == NO_RECAPTURES {
        0
    } else {
        mix(u64::from(first) << 48 | u64::from(second) << 32)
    };
    board_key ^ turn ^ salt
}

impl Node {
    /// The attacker's turn, asking for any mate.
    pub fn root(board: Board) -> Self {
        Self { board, side: ATTACKER, bound: UNBOUNDED, recaptures: NO_RECAPTURES }
    }

    pub fn within(&self, bound: Plies) -> Self {
        Self { bound, ..self.clone() }
    }

    /// The hash of all but the hands.
    #[inline]
    pub fn key(&self) -> u64 {
        key_of(self.board.board_key(), self.side, self.recaptures)
    }

    #[inline]
    pub fn hand(&self) -> Hand {
        self.board.hand(ATTACKER)
    }

    /// Hands `visit` every step: the checks or the evasions, in the generator's order.
    #[inline]
    pub fn for_each_step(
        &self,
        ignore_futile: bool,
        moves: &mut MoveList,
        mut visit: impl FnMut(Step),
    ) {
        if self.side == ATTACKER {
            self.recaptures
                .into_iter()
                .filter(|&mv| mv != Move::NONE)
                .for_each(|mv| visit(Step::TakeBack(mv)));
            self.board.checks(moves);
            return moves.iter().for_each(|&mv| visit(Step::Play(mv)));
        }
        self.board.evasions(moves);
        // Without a bound the length does not matter.
        let may_be_futile = ignore_futile && self.bound != UNBOUNDED;
        let mut last = (None, NO_RECAPTURES);
        for &mv in moves.iter() {
            if !may_be_futile || mv.dropped().is_none() {
                visit(Step::Play(mv));
                continue;
            }
            if last.0 != Some(mv.to()) {
                last = (Some(mv.to()), NO_RECAPTURES);
                self.board.recaptures(mv).zip(&mut last.1).for_each(|(take, slot)| *slot = take);
            }
            visit(Step::Interpose(mv, last.1));
        }
    }

    pub fn steps(&self, ignore_futile: bool) -> Vec<Step> {
        let mut steps = Vec::new();
        self.for_each_step(ignore_futile, &mut MoveList::default(), |step| steps.push(step));
        steps
    }

    /// The child's [`key`](Self::key) and [`hand`](Self::hand), without making it.
    #[inline]
    pub fn peek(&self, step: Step) -> (u64, Hand) {
        let board_key = self.board.board_key_after(self.side, step.mv());
        match step {
            Step::Play(mv) if self.side == ATTACKER => {
                (key_of(board_key, DEFENDER, NO_RECAPTURES), self.board.hand_after(mv))
            }
            Step::Interpose(_, recaptures) => {
                (key_of(board_key, ATTACKER, recaptures), self.hand())
            }
            _ => (key_of(board_key, self.side ^ 1, NO_RECAPTURES), self.hand()),
        }
    }

    #[inline]
    pub fn child(&self, step: Step) -> Self {
        let mut child = self.clone();
        child.board.play(self.side, step.mv());
        (child.side, child.bound, child.recaptures) =
            (self.side ^ 1, add(self.bound, -step.plies()), NO_RECAPTURES);
        match step {
            Step::Play(_) => {}
            Step::Interpose(_, recaptures) => child.recaptures = recaptures,
            Step::TakeBack(mv) => {
                let taken = Hand::one(self.board.kind_at(mv.to()));
                child.board.set_hands([self.hand(), self.board.hand(DEFENDER).plus(taken)]);
            }
        }
        child
    }

    /// The attacker's hand before `step`, for a `hand` after it.
    #[inline]
    pub fn hand_before(&self, step: Step, hand: Hand) -> Hand {
        match step {
            Step::Play(mv) if self.side == ATTACKER => match mv.dropped() {
                Some(kind) => hand.plus(Hand::one(kind)),
                None => hand.minus(Hand::one(self.board.kind_at(mv.to()))),
            },
            _ => hand,
        }
    }

    /// The proof pieces of a defender's node whose children need `needed`. If the check can be
    /// blocked, the attacker must also keep every piece of the kinds that the defender lacks.
    #[inline]
    pub fn proof_hand(board: &Board, needed: Hand) -> Hand {
        let lacking = board.hand(ATTACKER).of_kinds_not_in(board.hand(DEFENDER));
        let can_block =
            !needed.covers(lacking) && board.line_of_check().is_some_and(|(_, gap)| gap != 0);
        if can_block { needed.union(lacking) } else { needed }
    }

    /// The most that the attacker could hold without gaining a check by a drop.
    #[inline]
    pub fn hand_without_new_checks(&self) -> Hand {
        let useful = Kind::IN_HAND
            .into_iter()
            .filter(|&kind| self.hand().count(kind) == 0 && self.board.could_drop_check(kind));
        useful.fold(Hand::FULL, |most, kind| most.of_kinds_not_in(Hand::one(kind)))
    }
}
