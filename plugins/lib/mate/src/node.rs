//! The nodes of the search, and the steps between them.

use kiban_game::mix;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, Kind, Move, MoveList, Square};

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
    /// Where futile drops are ignored, the square on which the defender has just dropped.
    pub interposed: Option<Square>,
}

/// A way from a node to a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Play(Move),
    /// An interposing drop that may be futile.
    Interpose(Move),
    /// The attacker takes the drop and hands it back, and neither move counts. If the attack still
    /// mates in time, the drop was futile.
    TakeBack(Move),
    /// The same for a drop that [only drags](Board::only_drags) the piece that takes it. The way
    /// back does not count either, so any mate shows that the drop was futile.
    Drag(Move),
}

impl Step {
    #[inline]
    pub fn mv(self) -> Move {
        let (Self::Play(mv) | Self::Interpose(mv) | Self::TakeBack(mv) | Self::Drag(mv)) = self;
        mv
    }

    /// The child's bound, for the node's.
    #[inline]
    pub fn bound_after(self, bound: Plies) -> Plies {
        match self {
            Self::Drag(_) => UNBOUNDED,
            Self::TakeBack(_) => add(bound, 1),
            _ => add(bound, -1),
        }
    }

    /// What the child's disproof number is multiplied by. To refute a drag is to refute any mate at
    /// all, which takes far longer than another defence does under the bound.
    #[inline]
    pub fn disproof_factor(self) -> u32 {
        if matches!(self, Self::Drag(_)) { 16 } else { 1 }
    }

    /// The node's plies, for the child's.
    #[inline]
    pub fn plies_before(self, plies: Plies) -> Plies {
        match self {
            Self::Drag(_) if plies != UNBOUNDED => -1,
            Self::TakeBack(_) => add(plies, -1),
            _ => add(plies, 1),
        }
    }
}

#[inline]
fn key_of(board_key: u64, side: usize, interposed: Option<Square>) -> u64 {
    let turn = if side == DEFENDER { DEFENDER_TO_MOVE } else { 0 };
    board_key ^ turn ^ interposed.map_or(0, |square| mix(u64::from(square) << 32 | 1))
}

impl Node {
    /// `side`'s turn, asking for any mate.
    pub fn root(board: Board, side: usize) -> Self {
        Self { board, side, bound: UNBOUNDED, interposed: None }
    }

    pub fn within(&self, bound: Plies) -> Self {
        Self { bound, ..self.clone() }
    }

    /// The node before each of `moves`, and the one after the last.
    pub fn along(&self, moves: &[Move]) -> Vec<Self> {
        let mut nodes = vec![self.clone()];
        moves.iter().for_each(|&mv| nodes.push(nodes[nodes.len() - 1].child(Step::Play(mv))));
        nodes
    }

    /// The hash of all but the hands.
    #[inline]
    pub fn key(&self) -> u64 {
        key_of(self.board.board_key(), self.side, self.interposed)
    }

    #[inline]
    pub fn hand(&self) -> Hand {
        self.board.hand(ATTACKER)
    }

    /// Hands `visit` every step: the checks or the evasions, in the generator's order.
    #[inline(always)]
    pub fn for_each_step(
        &self,
        ignore_futile: bool,
        moves: &mut MoveList,
        mut visit: impl FnMut(Step),
    ) {
        if self.side == ATTACKER {
            if let Some(square) = self.interposed {
                for take in self.board.checks_taking(square) {
                    // The node after the drop is asked for -1 plies only if the king cannot move.
                    if self.bound > 0 && self.board.only_drags(take) {
                        visit(Step::Drag(take));
                    }
                    visit(Step::TakeBack(take));
                }
            }
            self.board.checks(moves);
            for &mv in moves.iter() {
                visit(Step::Play(mv));
            }
            return;
        }
        self.board.evasions(moves);
        // Without a bound the length does not matter.
        let may_be_futile = ignore_futile && self.bound != UNBOUNDED;
        for &mv in moves.iter() {
            let is_doubtful = may_be_futile && mv.dropped().is_some();
            visit(if is_doubtful { Step::Interpose(mv) } else { Step::Play(mv) });
        }
    }

    pub fn steps(&self, ignore_futile: bool) -> Vec<Step> {
        let mut steps = Vec::new();
        self.for_each_step(ignore_futile, &mut MoveList::default(), |step| steps.push(step));
        steps
    }

    /// The child's [`key`](Self::key) and [`hand`](Self::hand), without making it.
    #[inline(always)]
    pub fn peek(&self, step: Step) -> (u64, Hand) {
        let board_key = self.board.board_key_after(self.side, step.mv());
        match step {
            Step::Play(mv) if self.side == ATTACKER => {
                (key_of(board_key, DEFENDER, None), self.board.hand_after(mv))
            }
            Step::Interpose(mv) => (key_of(board_key, ATTACKER, Some(mv.to())), self.hand()),
            _ => (key_of(board_key, self.side ^ 1, None), self.hand()),
        }
    }

    #[inline(always)]
    pub fn child(&self, step: Step) -> Self {
        let mut child = self.clone();
        child.board.play(self.side, step.mv());
        (child.side, child.bound, child.interposed) =
            (self.side ^ 1, step.bound_after(self.bound), None);
        match step {
            Step::Play(_) => {}
            Step::Interpose(mv) => child.interposed = Some(mv.to()),
            Step::TakeBack(mv) | Step::Drag(mv) => child.board = self.board.after_giving_back(mv),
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
