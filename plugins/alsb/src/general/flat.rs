//! The two ways to play without a tree: straight from the policy, and simple Monte Carlo.

use kiban_game::Rng;
use kiban_gdl::{Driver, LANES, Runner, State, Turn};

use super::policy::Sampler;
use super::{Thinker, Verdict};
use crate::Style;

/// Simple Monte Carlo gives each move the same number of playouts. Playing directly is one visit
/// to the move that the policy draws.
pub fn search(
    thinker: &Thinker,
    runner: &mut Runner,
    state: &State,
    (role, count): (usize, usize),
    rng: &mut Rng,
) -> kiban_gdl::Result<Vec<Verdict>> {
    let verdicts = vec![Verdict::default(); count];
    let (sampler, lanes) = (Sampler::default(), [(0, false); LANES]);
    let mut flat = Flat { thinker, role, rng, sampler, verdicts, lanes, begun: 0, is_done: false };
    runner.run(state, &mut flat)?;
    Ok(flat.verdicts)
}

struct Flat<'a> {
    thinker: &'a Thinker<'a>,
    role: usize,
    rng: &'a mut Rng,
    sampler: Sampler,
    verdicts: Vec<Verdict>,
    /// Each lane's first move, and whether it is still to be made.
    lanes: [(usize, bool); LANES],
    begun: u64,
    is_done: bool,
}

impl Driver for Flat<'_> {
    fn reads_state(&self) -> bool {
        self.thinker.weights.is_some()
    }

    fn begin(&mut self, lane: usize) -> bool {
        let limit = if self.thinker.style == Style::Direct { 1 } else { self.thinker.playouts };
        self.lanes[lane] = ((self.begun % self.verdicts.len() as u64) as usize, true);
        let is_wanted = self.begun < limit;
        self.begun += u64::from(is_wanted);
        is_wanted
    }

    #[inline(always)]
    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]) {
        self.sampler.draw(self.thinker.weights, turn, self.rng, picks, None);
        if self.thinker.style == Style::Direct {
            self.verdicts[picks[self.role]].visits += 1;
            self.is_done = true;
        } else if std::mem::take(&mut self.lanes[lane].1) {
            picks[self.role] = self.lanes[lane].0;
        }
    }

    fn end(&mut self, lane: usize, goals: &[u8]) {
        let verdict = &mut self.verdicts[self.lanes[lane].0];
        verdict.visits += 1;
        verdict.goals += u64::from(goals[self.role]);
    }

    fn gives_up(&mut self) -> bool {
        self.is_done || (self.thinker.style != Style::Direct && (self.thinker.stop)())
    }
}
