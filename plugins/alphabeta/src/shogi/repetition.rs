//! Repetition, perpetual check, and returns to a board with a better or worse hand.

use kiban_shogi::mate::{ATTACKER, Hand};
use kiban_shogi::play::Node;

use crate::search::Terminal;

/// The groups into which boards are counted, so that most are seen at once to be new.
const SLOTS: usize = 512;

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
#[derive(Clone, Debug)]
pub struct RepetitionHistory {
    visits: Vec<Visit>,
    /// By the low bits of a board's hash: how many of the visits have them.
    counts: [u32; SLOTS],
    /// The place of the search's root. What comes before it has been played and cannot be changed.
    root: usize,
}

impl Default for RepetitionHistory {
    fn default() -> Self {
        Self { visits: Vec::new(), counts: [0; _], root: 0 }
    }
}

impl RepetitionHistory {
    /// Makes the present position the root.
    pub fn mark_root(&mut self) {
        self.root = self.visits.len() - 1;
    }

    #[inline(always)]
    pub fn push(&mut self, node: &Node, after_pass: bool) {
        let earlier =
            |back: usize| self.visits.len().checked_sub(back).map(|place| self.visits[place]);
        let checks =
            if node.in_check() { earlier(2).map_or(0, |visit| visit.checks) + 1 } else { 0 };
        let reach = earlier(1).filter(|_| !after_pass).map_or(0, |visit| visit.reach + 1);
        let (board, hand) = (node.board().board_key(), node.board().hand(ATTACKER));
        self.counts[board as usize % SLOTS] += 1;
        self.visits.push(Visit { board, hand, checks, reach });
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(visit) = self.visits.pop() {
            self.counts[visit.board as usize % SLOTS] -= 1;
        }
    }

    /// What the present position comes to, if its board was there within `most` plies.
    ///
    /// A cycle within the search counts as the fourth occurrence at once, since both sides can go
    /// round it again. The game's own positions count by the rule: a player who has repeated once
    /// to gain time can still do something else.
    ///
    /// A return with another hand is a verdict only within the search. There the side that lost a
    /// piece can choose another line, so this one needs no value. A piece that was lost before the
    /// root says nothing of who is winning.
    #[inline(always)]
    pub fn verdict(&self, most: usize) -> Option<Terminal> {
        let [.., last, now] = self.visits[..] else { return None };
        if self.counts[now.board as usize % SLOTS] == 1 {
            return None;
        }
        let mut occurrences = 1;
        for back in (4..=most.min(now.reach.into())).step_by(2) {
            let place = self.visits.len() - 1 - back;
            let then = self.visits[place];
            let always = |visit: Visit| 2 * usize::from(visit.checks) >= back;
            occurrences += u32::from(then.board == now.board && then.hand == now.hand);
            match () {
                () if then.board != now.board => {}
                () if place < self.root && (then.hand != now.hand || occurrences < 4) => {}
                () if then.hand == now.hand && always(now) => return Some(Terminal::Decided(true)),
                () if then.hand == now.hand && always(last) => {
                    return Some(Terminal::Decided(false));
                }
                () if then.hand == now.hand => return Some(Terminal::Draw),
                () if now.hand.covers(then.hand) => return Some(Terminal::Decided(true)),
                () if then.hand.covers(now.hand) => return Some(Terminal::Decided(false)),
                () => {}
            }
        }
        None
    }
}
