//! One search: its threads, and what each of them does for a visit.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kiban_game::{Rng, mix};

use crate::cache::Cache;
use crate::ending;
use crate::evaluator::{Evaluation, Evaluator};
use crate::state::State;
use crate::symmetry::Symmetry;
use crate::tree::{Leaf, Path, Tree, Tuning};
use crate::value::{Utility, Value};

/// Evaluates through the cache. Each position is seen in one symmetry, which `salt` decides.
#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub cache: &'a Cache,
    pub salt: u64,
    pub optimism: f32,
}

impl Oracle<'_> {
    pub fn ask(self, evaluator: &mut Evaluator, state: &State) -> Result<Arc<Evaluation>, String> {
        let symmetry =
            Symmetry(Rng::new(mix(self.salt) ^ state.key()).below(Symmetry::COUNT) as u8);
        self.cache.get_or_make(state.key(), || evaluator.evaluate(state, symmetry, self.optimism))
    }
}

/// What a search has found.
pub struct Findings {
    pub tree: Tree,
    /// The mean over this search's evaluations.
    pub ownership: Vec<f32>,
    pub evaluations: u32,
}

pub struct Search<'a> {
    pub root: &'a State,
    /// By point: whether the root's side may play there.
    pub allowed: &'a [bool],
    pub oracle: Oracle<'a>,
    pub utility: Utility,
    pub tuning: Tuning,
    pub findings: Mutex<Findings>,
}

impl Search<'_> {
    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Searches with a thread for each evaluator, for as long as the first is told to `go_on`.
    pub fn run(
        &self,
        evaluators: &mut [Evaluator],
        mut go_on: impl FnMut() -> bool,
    ) -> Result<(), String> {
        let (stop, (first, others)) = (&AtomicBool::new(false), evaluators.split_at_mut(1));
        std::thread::scope(|scope| {
            let start = |evaluator| {
                let help = move || self.work(evaluator, stop, || true);
                // If no more threads can be had, those that exist do the work.
                std::thread::Builder::new().spawn_scoped(scope, help).ok()
            };
            let helpers: Vec<_> = others.iter_mut().filter_map(start).collect();
            let own = self.work(&mut first[0], stop, &mut go_on);
            let joined = helpers.into_iter().map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            joined.chain([own]).collect()
        })
    }

    fn work(
        &self,
        evaluator: &mut Evaluator,
        stop: &AtomicBool,
        mut go_on: impl FnMut() -> bool,
    ) -> Result<(), String> {
        let (_stop, mut state, mut path) = (StopOnDrop(stop), self.root.clone(), Path::default());
        while !stop.load(Relaxed) && go_on() {
            let leaf =
                self.findings().tree.descend(&mut path, self.allowed, self.utility, &self.tuning);
            match leaf {
                Leaf::Finished => self.findings().tree.finish(&path, None),
                Leaf::Busy => {
                    self.findings().tree.abandon(&path);
                    std::thread::yield_now();
                }
                Leaf::New => {
                    state.copy_from(self.root);
                    path.moves.iter().for_each(|&point| state.play(point));
                    self.expand(&state, &path, &*self.oracle.ask(evaluator, &state)?);
                }
            }
        }
        Ok(())
    }

    fn expand(&self, state: &State, path: &Path, evaluation: &Evaluation) {
        let (priors, value) = if state.game.is_over() {
            (Vec::new(), ending::final_value(state, evaluation))
        } else {
            (legal_priors(state, evaluation), Value::of(evaluation))
        };
        let findings = &mut *self.findings();
        findings.tree.finish(path, Some((&priors, value)));
        findings.evaluations += 1;
        for (mean, owner) in findings.ownership.iter_mut().zip(&evaluation.ownership) {
            *mean += (owner - *mean) / findings.evaluations as f32;
        }
    }
}

/// An evaluation from the cache may come from a game in which superko forbade other moves.
pub fn legal_priors(state: &State, evaluation: &Evaluation) -> Vec<(kiban_go::Point, f32)> {
    let is_legal = |point| point == kiban_go::Point::PASS || state.game.allows(point);
    evaluation.priors.iter().copied().filter(|&(point, _)| is_legal(point)).collect()
}

/// Stops all the threads when one is done, also if it panics.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
