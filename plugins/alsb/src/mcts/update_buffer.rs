//! A thread's results for much-visited edges, written to the tree in batches.
//!
//! Every simulation passes the top of the tree, and threads that updated it each time would spend
//! their time passing its cache lines around. An edge is never more than about 3% behind.

use kiban_game::mix;

use super::chunk::{Edge, VisitStats};

const SLOTS: usize = 256;

/// An edge with `n` visits is written once in `n / LAG` simulations.
const LAG: u32 = 32;
const LARGEST_BATCH: u32 = 64;

pub struct UpdateBuffer<'a>([Option<(Edge<'a>, VisitStats)>; SLOTS]);

impl<'a> UpdateBuffer<'a> {
    pub fn new() -> Self {
        Self([None; SLOTS])
    }

    /// Whether an edge with this many visits gets its results through the buffer.
    #[inline]
    pub fn covers(visits: u32) -> bool {
        visits >= 2 * LAG
    }

    /// Notes one visit and its reward. Slots go by depth and move, not by address, so that a seeded
    /// search repeats exactly.
    #[inline]
    pub fn add(&mut self, edge: Edge<'a>, depth: usize, visits: u32, reward: f32) {
        let slot = &mut self.0[mix(u64::from(edge.code()) << 16 | depth as u64) as usize % SLOTS];
        let mut tally = VisitStats::VISIT.plus(VisitStats::reward(reward));
        match slot.take() {
            Some((held, earlier)) if held.is(edge) => tally = tally.plus(earlier),
            Some((other, earlier)) => other.add(earlier),
            None => {}
        }
        if tally.count() >= (visits / LAG).min(LARGEST_BATCH) {
            edge.add(tally);
        } else {
            *slot = Some((edge, tally));
        }
    }
}

impl Drop for UpdateBuffer<'_> {
    fn drop(&mut self) {
        self.0.iter().flatten().for_each(|&(edge, tally)| edge.add(tally));
    }
}
