//! The paper's Algorithm 2, of which AL and SB are each one term.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Mutex;

use kiban_game::threads::locked;
use kiban_game::{Rng, memory};
use kiban_sdk::Result;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::balancing::{balance, mean_reward};
use super::{Domain, GradientTrace, Label, Metrics, Playout, Settings};
use crate::Method;

/// A game has no more states to give once this many samples in a row were not new.
const MAX_REPEATS: usize = 500;
/// States are sampled and labelled this many at a time.
const BATCH: usize = 16;
/// More than one batch of states takes.
const SPARE_BYTES: usize = 32 << 20;

/// All that training has found so far. With the same settings it goes on to the same result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// Every random choice derives from it.
    pub seed: u64,
    /// Those of the first states, in order.
    pub labels: Vec<Label>,
    /// The paper's θ.
    pub weights: Vec<f32>,
    /// The policy before training, and after each iteration.
    pub measures: Vec<Metrics>,
    /// The updates made in the present iteration.
    pub updates: usize,
}

impl Progress {
    /// The start of a training from `weights`.
    pub fn new(settings: &Settings, weights: Vec<f32>) -> Self {
        let seed = Rng::from_option(settings.seed).bits();
        Self { seed, labels: Vec::new(), weights, measures: Vec::new(), updates: 0 }
    }
}

/// Is told how far a stage has come, at points from which training can resume. An error stops it.
pub type ProgressCallback<'a> =
    &'a mut (dyn FnMut(&str, usize, usize, &Progress) -> Result<()> + Send);

/// What a generator is for, so that no two uses share one.
#[derive(Clone, Copy)]
enum Stream {
    States,
    Labels,
    Updates,
    Measures,
}

fn generator(seed: u64, stream: Stream, round: usize, index: usize) -> Rng {
    Rng::stream(seed, &[stream as u64, round as u64, index as u64])
}

/// Trains until `progress` has all the iterations. Returns how many states it learned from, and how
/// many it measured on. A game with too few shares them out in the proportion of `settings`.
#[inline(never)]
pub fn train<D: Domain>(
    domain: &D,
    settings: &Settings,
    progress: &mut Progress,
    watch: ProgressCallback,
) -> Result<(usize, usize)> {
    let threads = settings.threads;
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    let mut trainer =
        Trainer { settings, workers: vec![domain.clone(); threads], states: Vec::new() };
    pool.install(|| {
        trainer.prepare(progress, watch)?;
        let split = settings.with_all_states(trainer.states.len());
        trainer.iterate(split.states, progress, watch)?;
        Ok((split.states, split.test_states))
    })
}

/// The results of `job` for each of `items`, in order.
fn share<W: Send, T, R: Send>(
    workers: &mut [W],
    items: impl ExactSizeIterator<Item = T> + Send,
    job: impl Fn(&mut W, T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let mut results = Vec::from_iter((0..items.len()).map(|_| None));
    let queue = Mutex::new(items.zip(&mut results));
    let work = &|worker: &mut W| {
        let claimed = std::iter::from_fn(|| locked(&queue).next());
        claimed.for_each(|(item, result)| *result = Some(job(worker, item)));
    };
    run_all(workers.iter_mut().map(|worker| Box::new(move || work(worker)) as _).collect());
    results.into_iter().flatten().collect()
}

/// It is not generic, so that rayon's code is compiled once and not for every game.
fn run_all(tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
    tasks.into_par_iter().for_each(|task| task());
}

/// A training, inside its thread pool.
struct Trainer<'a, D: Domain> {
    settings: &'a Settings,
    workers: Vec<D>,
    /// Those to learn from, then those to measure on.
    states: Vec<D::State>,
}

impl<D: Domain> Trainer<'_, D> {
    /// Finds the states and labels those that have no label yet.
    fn prepare(&mut self, progress: &mut Progress, watch: ProgressCallback) -> Result<()> {
        let Self { settings, workers, states } = self;
        let (seed, wanted) = (progress.seed, settings.states + settings.test_states);
        let (mut keys, mut tried, mut repeats) = (HashSet::new(), 0, 0);
        while states.len() < wanted && repeats < MAX_REPEATS {
            let sample = |worker: &mut D, index| {
                worker.sample(&mut generator(seed, Stream::States, 0, index))
            };
            // The lists of states, keys and labels may all double.
            let listed = size_of::<D::State>() + size_of::<u64>() + size_of::<Label>();
            memory::require(SPARE_BYTES + 2 * states.len() * listed, "more states")?;
            for found in share(workers, tried..tried + BATCH, sample)? {
                repeats += 1;
                if let Some((_, state)) =
                    found.filter(|(key, _)| states.len() < wanted && keys.insert(*key))
                {
                    states.push(state);
                    repeats = 0;
                }
            }
            tried += BATCH;
            watch("finding states", states.len(), wanted, progress)?;
        }
        if states.is_empty() {
            return Err("there is nothing to learn: no position offers a choice of moves".into());
        }
        while progress.labels.len() < states.len() {
            let first = progress.labels.len();
            memory::require(SPARE_BYTES + 2 * first * size_of::<Label>(), "more labels")?;
            let label = |worker: &mut D, index: usize| {
                let mut rng = generator(seed, Stream::Labels, 0, index);
                worker.label(&states[index], settings, &mut rng)
            };
            progress.labels.extend(share(workers, first..states.len().min(first + BATCH), label)?);
            watch("labelling states", progress.labels.len(), states.len(), progress)?;
        }
        Ok(())
    }

    fn iterate(
        &mut self,
        learned: usize,
        progress: &mut Progress,
        watch: ProgressCallback,
    ) -> Result<()> {
        let (settings, all) = (self.settings, self.states.len());
        // A game with a handful of states is measured on those that it learns from.
        let tests = if learned < all { learned..all } else { 0..learned };
        if settings.method != Method::Al {
            let traced = settings.gradient_playouts * settings.batch_states;
            self.require_traces(&progress.weights, traced)?;
        }
        let mut playouts = batch_playouts(settings);
        while progress.measures.len() <= settings.iterations {
            let iteration = progress.measures.len();
            let mut stage = format!("iteration {iteration} of {}", settings.iterations);
            if let Some(last) = progress.measures.last() {
                stage += &format!(" ({last})");
            }
            while iteration > 0 && progress.updates < learned {
                let batch = progress.updates..learned.min(progress.updates + settings.batch_states);
                self.update(batch, &mut playouts, progress)?;
                watch(&stage, progress.updates, learned, progress)?;
            }
            let measure = self.measure(tests.clone(), progress)?;
            progress.measures.push(measure);
            progress.updates = 0;
        }
        Ok(())
    }

    /// Fails unless there is memory for `count` traced playouts, judging by a few that it tries.
    fn require_traces(&mut self, weights: &[f32], count: usize) -> Result<()> {
        let mut largest = 0;
        for state in self.states.chunks(1).take(BATCH) {
            let mut trial = [Playout::new(Rng::new(0), true)];
            self.workers[0].simulate(state, weights, &mut trial)?;
            largest = trial[0].trace.as_ref().map_or(0, GradientTrace::bytes).max(largest);
        }
        Ok(memory::require(largest.saturating_mul(count), "gradient_playouts")?)
    }

    /// For each state of the `batch`, θ += α (V* - V) g + β ψ. Both terms are worked out before
    /// either is added, and the playouts of all the states before any is learned from.
    fn update(
        &mut self,
        batch: Range<usize>,
        playouts: &mut [Playout],
        Progress { seed, labels, weights, measures, updates }: &mut Progress,
    ) -> Result<()> {
        let Self { settings, workers, states } = self;
        let (states, each) = (&states[batch], playouts.len() / settings.batch_states);
        let playouts = &mut playouts[..each * states.len()];
        if settings.method != Method::Al {
            for (own, index) in playouts.chunks_mut(each).zip(*updates..) {
                let mut rng = generator(*seed, Stream::Updates, measures.len(), index);
                for playout in own {
                    playout.rng = Rng::new(rng.bits());
                    playout.trace.iter_mut().for_each(GradientTrace::clear);
                }
            }
            let parts = playouts.chunks_mut(playouts.len().div_ceil(workers.len()));
            share(workers, parts, |worker, own| worker.simulate(states, weights, own))?;
        }
        let mut best = GradientTrace::default();
        for ((state, label), own) in
            states.iter().zip(&labels[*updates..]).zip(playouts.chunks(each))
        {
            best.clear();
            if settings.method != Method::Sb {
                workers[0].label_probability(state, label, weights, &mut best)?;
            }
            if settings.method != Method::Al {
                balance(own, label.value, settings, weights);
            }
            best.ascend(settings.al_rate, weights);
        }
        *updates += states.len();
        Ok(())
    }

    fn measure(&mut self, tests: Range<usize>, progress: &Progress) -> Result<Metrics> {
        let Self { settings, workers, states } = self;
        let Progress { seed, labels, weights, measures, .. } = progress;
        let count =
            Some(settings.test_playouts).filter(|&it| it > 0).unwrap_or(settings.value_playouts);
        let one = |worker: &mut D, index: usize| {
            let (state, label) = (&states[index], &labels[index]);
            let mut rng = generator(*seed, Stream::Measures, measures.len(), index);
            let fresh = |_| Playout::new(Rng::new(rng.bits()), false);
            let mut playouts: Vec<Playout> = (0..count).map(fresh).collect();
            worker.simulate(std::slice::from_ref(state), weights, &mut playouts)?;
            let unused = &mut GradientTrace::default();
            let correct = worker.label_probability(state, label, weights, unused)?;
            Ok((correct, (label.value - mean_reward(playouts.iter())).powi(2)))
        };
        let results = share(workers, tests, one)?;
        let mean = |part: fn(&(f32, f32)) -> f32| {
            results.iter().map(part).sum::<f32>() / results.len() as f32
        };
        Ok(Metrics { correct_rate: mean(|it| it.0), squared_error: mean(|it| it.1) })
    }
}

/// For each state of a batch, M plain playouts and N traced ones. They are evenly mixed, so that
/// each thread gets its share of both.
fn batch_playouts(settings: &Settings) -> Vec<Playout> {
    let (traced, each) =
        (settings.gradient_playouts, settings.gradient_playouts + settings.value_playouts);
    let is_traced = |index: usize| (index + 1) * traced / each > index * traced / each;
    let playout =
        |index| Playout { start: index / each, ..Playout::new(Rng::new(0), is_traced(index)) };
    (0..each * settings.batch_states).map(playout).collect()
}
