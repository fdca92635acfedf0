//! The nodes from the root to the one being searched, for finding repetitions.

use kiban_game::mix;
use kiban_shogi::mate::Hand;

const BUCKETS: usize = 1 << 12;

struct Visit {
    key: u64,
    hand: Hand,
    /// The hash of the path up to and including this node.
    hash: u64,
    /// One more than the depth of the bucket's previous node; 0 for none.
    previous: u16,
}

pub struct Path {
    visits: Vec<Visit>,
    /// The most nodes that it has had.
    pub longest: u16,
    /// By bucket: one more than the depth of its deepest node.
    deepest: Box<[u16; BUCKETS]>,
}

impl Default for Path {
    fn default() -> Self {
        Self { visits: Vec::new(), longest: 0, deepest: Box::new([0; BUCKETS]) }
    }
}

#[inline]
fn bucket(key: u64) -> usize {
    (key >> 20) as usize % BUCKETS
}

impl Path {
    /// The depth of a child of the last node.
    #[inline]
    pub fn depth(&self) -> u16 {
        self.visits.len() as u16
    }

    /// The hash of the path with this node added.
    #[inline]
    pub fn key_through(&self, key: u64, hand: Hand) -> u64 {
        mix(self.visits.last().map_or(0, |last| last.hash) ^ key).wrapping_add(hand.0)
    }

    #[inline]
    pub fn push(&mut self, key: u64, hand: Hand) {
        let (hash, next) = (self.key_through(key, hand), self.depth() + 1);
        let previous = std::mem::replace(&mut self.deepest[bucket(key)], next);
        self.longest = self.longest.max(next);
        self.visits.push(Visit { key, hand, hash, previous });
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(visit) = self.visits.pop() {
            self.deepest[bucket(visit.key)] = visit.previous;
        }
    }

    /// The depth at which the attacker already had this board, with as good a hand or better.
    /// Coming back to it cannot help.
    #[inline]
    pub fn repeats(&self, key: u64, hand: Hand) -> Option<u16> {
        let mut depth = self.deepest[bucket(key)].checked_sub(1)?;
        loop {
            let visit = &self.visits[usize::from(depth)];
            if visit.key == key && visit.hand.covers(hand) {
                return Some(depth);
            }
            depth = visit.previous.checked_sub(1)?;
        }
    }
}
