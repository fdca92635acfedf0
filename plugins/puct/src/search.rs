//! One search: its threads, and what each of them does for a visit.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use kiban_game::threads::{STACK_BYTES, StopOnDrop, locked, with_helpers};
use kiban_game::{Game, Player, Rng, mix};
use kiban_go::Point;

use crate::cache::Cache;
use crate::ending;
use crate::evaluator::{Evaluation, Evaluator};
use crate::life_aim::LifeAim;
use crate::state::State;
use crate::symmetry::Symmetry;
use crate::tree::{Leaf, Path, Root, Tree, Tuning};
use crate::value::{Utility, Value};

/// Evaluates through the cache. Each position is seen in one symmetry, which `salt` decides.
#[derive(Clone, Copy)]
pub struct CachedEvaluator<'a> {
    pub cache: &'a Cache,
    pub salt: u64,
    pub optimism: f32,
}

impl CachedEvaluator<'_> {
    pub fn ask(self, evaluator: &mut Evaluator, state: &State) -> Result<Arc<Evaluation>, String> {
        let symmetry =
            Symmetry(Rng::new(mix(self.salt) ^ state.key()).below(Symmetry::COUNT) as u8);
        self.cache.get_or_make(state.key(), || evaluator.evaluate(state, symmetry, self.optimism))
    }
}

/// The mean and the spread of each point's owner, over some evaluations.
#[derive(Clone, Default)]
pub struct Owners {
    pub means: Vec<f32>,
    squares: Vec<f32>,
    count: f32,
}

impl Owners {
    pub fn add(&mut self, owners: &[f32]) {
        self.means.resize(owners.len(), 0.0);
        self.squares.resize(owners.len(), 0.0);
        self.count += 1.0;
        for ((mean, square), owner) in self.means.iter_mut().zip(&mut self.squares).zip(owners) {
            *mean += (owner - *mean) / self.count;
            *square += (owner * owner - *square) / self.count;
        }
    }

    pub fn stdevs(&self) -> Vec<f32> {
        let stdev = |(mean, square): (&f32, &f32)| (square - mean * mean).max(0.0).sqrt();
        self.means.iter().zip(&self.squares).map(stdev).collect()
    }
}

/// What the threads of a search share.
pub struct SearchState {
    pub tree: Tree,
    pub owners: Owners,
    /// The same for each move of the root, if that was asked for.
    pub move_owners: Option<BTreeMap<Point, Owners>>,
}

impl SearchState {
    pub fn new(tree: Tree) -> Self {
        Self { tree, owners: Owners::default(), move_owners: None }
    }
}

/// Moves that a player may not make in the first so many plies.
pub struct Ban {
    pub player: Player,
    pub points: Vec<Point>,
    pub plies: usize,
}

impl Ban {
    pub fn forbids(&self, player: Player, point: Point, ply: usize) -> bool {
        self.player == player && ply < self.plies && self.points.contains(&point)
    }
}

pub struct Search<'a> {
    pub root: &'a State,
    pub at_root: Root<'a>,
    pub bans: &'a [Ban],
    /// What is searched for in place of a win.
    pub aim: Option<&'a LifeAim>,
    pub cached: CachedEvaluator<'a>,
    pub utility: Utility,
    pub tuning: Tuning,
    pub shared: Mutex<SearchState>,
}

impl Search<'_> {
    pub fn shared(&self) -> MutexGuard<'_, SearchState> {
        locked(&self.shared)
    }

    /// Searches with a thread for each evaluator, for as long as the first is told to `go_on`.
    pub fn run(
        &self,
        evaluators: &mut [Evaluator],
        mut go_on: impl FnMut() -> bool,
    ) -> Result<(), String> {
        let (stop, (first, others)) = (&AtomicBool::new(false), evaluators.split_at_mut(1));
        let helpers = others.iter_mut().map(|it| move || self.work(it, stop, || true));
        let (own, helped) =
            with_helpers(STACK_BYTES, helpers, || self.work(&mut first[0], stop, &mut go_on));
        helped.into_iter().chain([own]).collect()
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
                self.shared().tree.descend(&mut path, self.at_root, self.utility, &self.tuning);
            match leaf {
                Leaf::Finished => self.shared().tree.finish(&path, None),
                Leaf::Busy => {
                    self.shared().tree.abandon(&path);
                    std::thread::yield_now();
                }
                Leaf::New => {
                    state.copy_from(self.root);
                    path.moves.iter().for_each(|&point| state.play(point));
                    self.expand(&state, &path, &*self.cached.ask(evaluator, &state)?);
                }
            }
        }
        Ok(())
    }

    fn expand(&self, state: &State, path: &Path, evaluation: &Evaluation) {
        let (priors, value) = if let Some(aim) = self.aim {
            aim.judge(state, evaluation)
        } else if state.game.is_over() {
            (Vec::new(), ending::final_value(state, evaluation))
        } else {
            let (mut priors, ply) = (legal_priors(state, evaluation), path.moves.len());
            priors.retain(|it| {
                !self.bans.iter().any(|ban| ban.forbids(state.game.to_move(), it.0, ply))
            });
            (priors, Value::of(evaluation))
        };
        let shared = &mut *self.shared();
        shared.tree.finish(path, Some((&priors, value)));
        shared.owners.add(&evaluation.ownership);
        if let Some(by_move) = &mut shared.move_owners {
            by_move.entry(path.moves[0]).or_default().add(&evaluation.ownership);
        }
    }
}

/// An evaluation from the cache may come from a game in which superko forbade other moves.
pub fn legal_priors(state: &State, evaluation: &Evaluation) -> Vec<(Point, f32)> {
    let is_legal = |point| point == Point::PASS || state.game.allows(point);
    evaluation.priors.iter().copied().filter(|&(point, _)| is_legal(point)).collect()
}
