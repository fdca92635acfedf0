//! A GDL game as the trainer sees it.

use std::hash::BuildHasher;

use kiban_game::{Rng, memory};
use kiban_gdl::{Driver, LANES, Machine, Runner, State, Turn};
use kiban_sdk::Result;

use super::policy::Sampler;
use super::{Thinker, Weights, uct};
use crate::learn::{Domain, Label, Playout, Trace};
use crate::model::Identity;

/// About what a node of the tree takes, with its lists' spare room.
const NODE_BYTES: usize = 512;

/// The (proposition, move) features of a machine's game.
#[derive(Clone, Copy)]
pub struct General<'a>(pub &'a Machine);

impl General<'_> {
    /// `values`, which has a weight for each feature, as a policy.
    pub fn weights(self, values: &[f32]) -> Weights<'_> {
        Weights { values, propositions: self.0.shape().0 }
    }
}

impl Domain for General<'_> {
    type State = State;
    type Worker = Runner;

    fn identity(&self) -> Identity {
        let (rules, (propositions, moves)) = (self.0.start().rules(), self.0.shape());
        Identity {
            game: kiban_gdl::NAME.into(),
            name: rules.name(),
            fingerprint: rules.fingerprint(),
            features: propositions * moves,
            names: self.0.names().map(|(propositions, moves)| (propositions.into(), moves.into())),
        }
    }

    fn worker(&self) -> Runner {
        self.0.runner()
    }

    /// Any state with a choice in a uniformly random game, each as likely.
    fn sample(&self, runner: &mut Runner, rng: &mut Rng) -> Result<Option<(u64, State)>> {
        let mut walk = Walk { rng, is_begun: false, seen: 0, kept: None };
        runner.run(&self.0.start().state(), &mut walk)?;
        Ok(walk.kept.map(|state| (rustc_hash::FxBuildHasher.hash_one(&state), state)))
    }

    fn label(
        &self,
        runner: &mut Runner,
        state: &State,
        playouts: u64,
        rng: &mut Rng,
    ) -> Result<Label> {
        if playouts == 0 {
            return Err("a GDL game has no records to take labels from: set label_playouts".into());
        }
        let thinker = Thinker::plain(playouts);
        // Each playout adds a node, and every thread grows such a tree.
        let bytes = (playouts as usize).saturating_mul(NODE_BYTES).min(2 * thinker.bytes);
        memory::require(bytes.saturating_mul(rayon::current_num_threads()), "label_playouts")?;
        let tree = uct::search(&thinker, runner, state, rng)?;
        let roles = 0..self.0.start().roles();
        let picks: Vec<usize> = roles.map(|role| thinker.best(&tree.verdicts(role), rng)).collect();
        let value = tree.value_after(&picks) / 50.0 - 1.0;
        Ok(Label { best: picks.into_iter().map(|pick| pick as u32).collect(), value })
    }

    fn judge(
        &self,
        runner: &mut Runner,
        state: &State,
        label: &Label,
        weights: &[f32],
        trace: &mut Trace,
    ) -> Result<f32> {
        let weights = self.weights(weights);
        let mut glance =
            Glance { weights, best: &label.best, trace, is_begun: false, probability: None };
        runner.run(state, &mut glance)?;
        Ok(glance.probability.unwrap_or(0.0))
    }

    fn simulate(
        &self,
        runner: &mut Runner,
        state: &State,
        weights: &[f32],
        playouts: &mut [Playout],
    ) -> Result<()> {
        let (weights, sampler) = (self.weights(weights), Sampler::default());
        Ok(runner
            .run(state, &mut Batch { weights, sampler, playouts, begun: 0, lanes: [0; LANES] })?)
    }
}

/// One random game, of which it keeps one state.
struct Walk<'a> {
    rng: &'a mut Rng,
    is_begun: bool,
    seen: usize,
    kept: Option<State>,
}

impl Driver for Walk<'_> {
    fn reads_state(&self) -> bool {
        true
    }

    fn begin(&mut self, _: usize) -> bool {
        !std::mem::replace(&mut self.is_begun, true)
    }

    fn choose(&mut self, _: usize, turn: &impl Turn, picks: &mut [usize]) {
        if (0..picks.len()).any(|role| turn.count(role) > 1) {
            self.seen += 1;
            if self.rng.below(self.seen) == 0 {
                self.kept = Some(turn.state());
            }
        }
        Sampler::default().draw(None, turn, self.rng, picks, None);
    }

    fn end(&mut self, _: usize, _: &[u8]) {}
}

/// Looks at the first position only.
struct Glance<'a> {
    weights: Weights<'a>,
    best: &'a [u32],
    trace: &'a mut Trace,
    is_begun: bool,
    probability: Option<f32>,
}

impl Driver for Glance<'_> {
    fn reads_state(&self) -> bool {
        true
    }

    fn begin(&mut self, _: usize) -> bool {
        !std::mem::replace(&mut self.is_begun, true)
    }

    fn choose(&mut self, _: usize, turn: &impl Turn, picks: &mut [usize]) {
        self.probability =
            Some(Sampler::default().judge(self.weights, turn, self.best, self.trace));
        picks.fill(0);
    }

    fn end(&mut self, _: usize, _: &[u8]) {}

    fn gives_up(&mut self) -> bool {
        self.probability.is_some()
    }
}

/// The trainer's playouts.
struct Batch<'a> {
    weights: Weights<'a>,
    sampler: Sampler,
    playouts: &'a mut [Playout],
    begun: usize,
    /// The playout in each lane.
    lanes: [usize; LANES],
}

impl Driver for Batch<'_> {
    fn reads_state(&self) -> bool {
        true
    }

    fn begin(&mut self, lane: usize) -> bool {
        let Some(playout) = self.playouts.get_mut(self.begun) else { return false };
        (playout.steps, self.lanes[lane]) = (0, self.begun);
        self.begun += 1;
        true
    }

    #[inline(always)]
    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]) {
        let Playout { rng, trace, steps, .. } = &mut self.playouts[self.lanes[lane]];
        *steps += 1;
        self.sampler.draw(Some(self.weights), turn, rng, picks, trace.as_mut());
    }

    fn end(&mut self, lane: usize, goals: &[u8]) {
        self.playouts[self.lanes[lane]].reward = f32::from(goals[0]) / 50.0 - 1.0;
    }
}
