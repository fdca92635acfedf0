//! A GDL game as the trainer sees it.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use kiban_game::{Rng, memory};
use kiban_gdl::{Driver, LANES, Machine, Runner, State, Turn};
use kiban_sdk::Result;

use super::policy::Sampler;
use super::{GdlSearch, Weights, uct};
use crate::learn::{Domain, GradientTrace, Label, Playout, Settings};
use crate::model::FeatureSet;

/// About what a node of the tree takes, with its lists' spare room.
const NODE_BYTES: usize = 512;

/// The (proposition, move) features of a machine's game.
pub struct GdlDomain<'a> {
    machine: &'a Machine,
    runner: Runner,
}

impl<'a> GdlDomain<'a> {
    /// One that plays on `machine`.
    pub fn new(machine: &'a Machine) -> Self {
        Self { machine, runner: machine.runner() }
    }

    /// The features of the game that `machine` runs.
    pub fn features_of(machine: &Machine) -> FeatureSet {
        let (rules, (propositions, moves)) = (machine.start().rules(), machine.shape());
        FeatureSet {
            game: kiban_gdl::NAME.into(),
            name: rules.name(),
            fingerprint: rules.fingerprint(),
            features: propositions * moves,
            names: machine.names().map(|(propositions, moves)| (propositions.into(), moves.into())),
        }
    }
}

impl Clone for GdlDomain<'_> {
    fn clone(&self) -> Self {
        Self::new(self.machine)
    }
}

impl Domain for GdlDomain<'_> {
    type State = State;

    fn feature_set(&self) -> FeatureSet {
        Self::features_of(self.machine)
    }

    /// Any state with a choice in a uniformly random game, each as likely.
    fn sample(&mut self, rng: &mut Rng) -> Result<Option<(u64, State)>> {
        let (mut seen, mut kept) = (0, None);
        play_one(&mut self.runner, &self.machine.start().state(), |turn, picks| {
            if (0..picks.len()).any(|role| turn.count(role) > 1) {
                seen += 1;
                if rng.below(seen) == 0 {
                    kept = Some(turn.state());
                }
            }
            Sampler::default().draw(None, turn, rng, picks, None);
            ControlFlow::Continue(())
        })?;
        Ok(kept.map(|state| (rustc_hash::FxBuildHasher.hash_one(&state), state)))
    }

    fn label(&mut self, state: &State, settings: &Settings, rng: &mut Rng) -> Result<Label> {
        let playouts = settings.label_playouts;
        if playouts == 0 {
            return Err("a GDL game has no records to take labels from: set label_playouts".into());
        }
        let gdl_search =
            GdlSearch { exploration: settings.label_exploration, ..GdlSearch::plain(playouts) };
        // Each playout adds a node, and every thread grows such a tree.
        let bytes = (playouts as usize).saturating_mul(NODE_BYTES).min(2 * gdl_search.bytes);
        memory::require(bytes.saturating_mul(rayon::current_num_threads()), "label_playouts")?;
        let tree = uct::search(&gdl_search, &mut self.runner, state, rng)?;
        let roles = 0..self.machine.start().roles();
        let picks: Vec<usize> =
            roles.map(|role| gdl_search.best(&tree.move_stats(role), rng)).collect();
        let value = tree.value_after(&picks) / 50.0 - 1.0;
        Ok(Label { best: picks.into_iter().map(|pick| pick as u32).collect(), value })
    }

    fn label_probability(
        &mut self,
        state: &State,
        label: &Label,
        weights: &[f32],
        trace: &mut GradientTrace,
    ) -> Result<f32> {
        let (weights, mut probability) = (Weights::new(self.machine, weights), 0.0);
        play_one(&mut self.runner, state, |turn, picks| {
            probability = Sampler::default().label_probability(weights, turn, &label.best, trace);
            picks.fill(0);
            ControlFlow::Break(())
        })?;
        Ok(probability)
    }

    fn simulate(
        &mut self,
        states: &[State],
        weights: &[f32],
        playouts: &mut [Playout],
    ) -> Result<()> {
        let (weights, sampler) = (Weights::new(self.machine, weights), Sampler::default());
        let mut batch = Batch { weights, sampler, playouts, begun: 0, lanes: [0; LANES] };
        Ok(self.runner.run_each(&Vec::from_iter(states), &mut batch)?)
    }
}

/// Plays one game from `start`, with the moves that `choose` picks, until it ends or `choose` breaks.
fn play_one(
    runner: &mut Runner,
    start: &State,
    choose: impl FnMut(&dyn Turn, &mut [usize]) -> ControlFlow<()>,
) -> kiban_gdl::Result<()> {
    runner.run(start, &mut OneGame { choose, is_begun: false, is_done: false })
}

struct OneGame<F> {
    choose: F,
    is_begun: bool,
    is_done: bool,
}

impl<F: FnMut(&dyn Turn, &mut [usize]) -> ControlFlow<()>> Driver for OneGame<F> {
    fn begin(&mut self, _: usize) -> bool {
        !std::mem::replace(&mut self.is_begun, true)
    }

    fn choose(&mut self, _: usize, turn: &impl Turn, picks: &mut [usize]) {
        self.is_done = (self.choose)(turn, picks).is_break();
    }

    fn end(&mut self, _: usize, _: &[u8]) {}

    fn gives_up(&mut self) -> bool {
        self.is_done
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
    fn begin(&mut self, lane: usize) -> bool {
        let Some(playout) = self.playouts.get_mut(self.begun) else { return false };
        (playout.steps, self.lanes[lane]) = (0, self.begun);
        self.begun += 1;
        true
    }

    fn start(&self, lane: usize) -> usize {
        self.playouts[self.lanes[lane]].start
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
