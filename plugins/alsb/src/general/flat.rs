//! The two ways to play without a tree: straight from the policy, and simple Monte Carlo.

use kiban_game::Rng;
use kiban_gdl::{Driver, LANES, Runner, State, Turn};

use super::policy::Sampler;
use super::{GdlSearch, MoveStats};
use crate::SearchStyle;

/// Simple Monte Carlo gives each move the same number of playouts. Playing directly is one visit
/// to the move that the policy draws.
pub fn search(
    gdl_search: &GdlSearch,
    runner: &mut Runner,
    state: &State,
    (role, count): (usize, usize),
    rng: &mut Rng,
) -> kiban_gdl::Result<Vec<MoveStats>> {
    let move_stats = vec![MoveStats::default(); count];
    let (sampler, lanes) = (Sampler::default(), [(0, false); LANES]);
    let mut flat =
        Flat { gdl_search, role, rng, sampler, move_stats, lanes, begun: 0, is_done: false };
    runner.run(state, &mut flat)?;
    Ok(flat.move_stats)
}

struct Flat<'a> {
    gdl_search: &'a GdlSearch<'a>,
    role: usize,
    rng: &'a mut Rng,
    sampler: Sampler,
    move_stats: Vec<MoveStats>,
    /// Each lane's first move, and whether it is still to be made.
    lanes: [(usize, bool); LANES],
    begun: u64,
    is_done: bool,
}

impl Driver for Flat<'_> {
    fn reads_state(&self) -> bool {
        self.gdl_search.weights.is_some()
    }

    fn begin(&mut self, lane: usize) -> bool {
        let limit =
            if self.gdl_search.style == SearchStyle::Direct { 1 } else { self.gdl_search.playouts };
        self.lanes[lane] = ((self.begun % self.move_stats.len() as u64) as usize, true);
        let is_wanted = self.begun < limit;
        self.begun += u64::from(is_wanted);
        is_wanted
    }

    #[inline(always)]
    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]) {
        self.sampler.draw(self.gdl_search.weights, turn, self.rng, picks, None);
        if self.gdl_search.style == SearchStyle::Direct {
            self.move_stats[picks[self.role]].visits += 1;
            self.is_done = true;
        } else if std::mem::take(&mut self.lanes[lane].1) {
            picks[self.role] = self.lanes[lane].0;
        }
    }

    fn end(&mut self, lane: usize, goals: &[u8]) {
        let stats = &mut self.move_stats[self.lanes[lane].0];
        stats.visits += 1;
        stats.goals += u64::from(goals[self.role]);
    }

    fn gives_up(&mut self) -> bool {
        self.is_done || (self.gdl_search.style != SearchStyle::Direct && (self.gdl_search.stop)())
    }
}
