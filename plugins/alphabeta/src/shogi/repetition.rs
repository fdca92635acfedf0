//! Repetition, perpetual check, and returns to a board with a better or worse hand.

use kiban_shogi::mate::{ATTACKER, Hand};
use kiban_shogi::play::Node;

use crate::search::Settled;

/// A position that the game passed through.
#[derive(Clone, Copy, Debug)]
struct Visit {
    /// The board and the hand of the side to move.
    board: u64,
    hand: Hand,
    /// The turns in a row at which that side has been in check.
    checks: u16,
    /// The plies since the start, or since a pass.
    reach: u16,
}

/// Every position so far, the present one last.
#[derive(Clone, Debug, Default)]
pub struct Trail(Vec<Visit>);

impl Trail {
    #[inline]
    pub fn push(&mut self, node: &Node, after_pass: bool) {
        let earlier = |back: usize| self.0.len().checked_sub(back).map(|place| self.0[place]);
        let checks =
            if node.in_check() { earlier(2).map_or(0, |visit| visit.checks) + 1 } else { 0 };
        let reach = earlier(1).filter(|_| !after_pass).map_or(0, |visit| visit.reach + 1);
        let board = node.board();
        self.0.push(Visit { board: board.board_key(), hand: board.hand(ATTACKER), checks, reach });
    }

    #[inline]
    pub fn pop(&mut self) {
        self.0.pop();
    }

    /// What the present position comes to, if its board was there within `most` plies. The first
    /// repetition counts as the fourth, since what was best once stays best.
    #[inline]
    pub fn verdict(&self, most: usize) -> Option<Settled> {
        let [.., last, now] = self.0[..] else { return None };
        for back in (4..=most.min(now.reach.into())).step_by(2) {
            let then = self.0[self.0.len() - 1 - back];
            let always = |visit: Visit| 2 * usize::from(visit.checks) >= back;
            match () {
                () if then.board != now.board => {}
                () if then.hand == now.hand && always(now) => return Some(Settled::Decided(true)),
                () if then.hand == now.hand && always(last) => {
                    return Some(Settled::Decided(false));
                }
                () if then.hand == now.hand => return Some(Settled::Draw),
                () if now.hand.covers(then.hand) => return Some(Settled::Decided(true)),
                () if then.hand.covers(now.hand) => return Some(Settled::Decided(false)),
                () => {}
            }
        }
        None
    }
}
