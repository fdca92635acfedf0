//! An evaluator that is lent to searches. Those that ask at the same time share a batch.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use kiban_base::games::GameKind;
use kiban_game::Player;
use kiban_game::threads::locked;
use kiban_sdk::{Batch, Evaluations, Position};

use super::batcher::Batcher;
use super::evaluation_cache::{self, EvaluationCache};
use super::slot::{ConfiguredAlgorithm, Failure, Slot};
use crate::plugins::{Algorithm, Answers, Observer, Work};

pub struct Evaluator {
    pub(super) entry: ConfiguredAlgorithm,
    /// It only names the game.
    start: Position,
    slot: Mutex<Slot>,
    batcher: Batcher,
    cache: Mutex<EvaluationCache>,
}

impl Evaluator {
    fn run(&self, work: &Work, observer: &dyn Observer) -> Result<Answers, Failure> {
        let named = |cause| format!("the evaluator {}: {cause}", self.entry.algorithm.name);
        locked(&self.slot).run(&self.entry, &self.start, work, observer).map_err(|failure| {
            match failure {
                Failure::Refusal(cause) => Failure::Refusal(named(cause)),
                Failure::Mishap(cause) => Failure::Mishap(named(cause)),
            }
        })
    }

    /// Sets it up before its borrower does `work`, so that loading a network takes no search's time
    /// and a refusal stops play. For [`Work::Prepare`], the answers are those of `configure`.
    pub fn ready_for(&self, work: &Work, observer: &dyn Observer) -> Result<Answers, Failure> {
        let (Algorithm { name, games, .. }, game) = (self.entry.algorithm, &self.start.game);
        match work {
            _ if !games.contains(game) => {
                Err(Failure::Refusal(format!("{name} cannot evaluate {game}")))
            }
            Work::Prepare => self.run(work, observer),
            _ if !self.slot.try_lock().is_ok_and(|slot| !slot.is_ready()) => Ok(Answers::default()),
            // A new game gives one that has broken down too often another chance.
            Work::NewGame => self.run(work, observer),
            _ => self.run(&Work::Prepare, observer).map(|_| Answers::default()),
        }
    }

    /// Only the positions that it has not seen lately reach the plugin.
    pub fn evaluate(
        &self,
        mut batch: Batch,
        observer: &dyn Observer,
    ) -> Result<Evaluations, String> {
        let (keys, mut all) = (evaluation_cache::keys(&batch), batch.blank_evaluations());
        let unknown = locked(&self.cache).fill(&keys, &mut all);
        if unknown.is_empty() {
            return Ok(all);
        }
        let (bytes, moves) = (batch.planes.len() / keys.len(), batch.moves);
        for (place, &at) in unknown.iter().enumerate().filter(|(place, at)| place != *at) {
            batch.planes.copy_within(at * bytes..(at + 1) * bytes, place * bytes);
        }
        batch.planes.truncate(unknown.len() * bytes);
        let new = self.batcher.ask(batch, |joint| {
            let answers = self.run(&Work::Evaluate(joint), observer);
            answers.map(|it| it.evaluations).map_err(|failure| failure.cause().into())
        })?;
        let mut cache = locked(&self.cache);
        for ((at, priors), value) in
            unknown.into_iter().zip(new.priors.chunks(moves)).zip(new.values)
        {
            all.priors[at * moves..][..moves].copy_from_slice(priors);
            all.values[at] = value;
            cache.insert(keys[at], priors, value);
        }
        Ok(all)
    }
}

/// The evaluators in use, by their names. Engines that share this share their instances.
#[derive(Clone, Default)]
pub struct Evaluators(Arc<Mutex<HashMap<&'static str, Arc<Evaluator>>>>);

impl Evaluators {
    /// The one for `entry`. A change of its options makes a new one.
    pub(super) fn get(&self, entry: ConfiguredAlgorithm, game: GameKind) -> Arc<Evaluator> {
        let (mut all, name) = (locked(&self.0), entry.algorithm.name.as_str());
        all.retain(|&other, it| {
            other != name
                || std::ptr::eq(it.entry.algorithm, entry.algorithm)
                    && it.entry.values == entry.values
        });
        let start = game.position(String::new(), Vec::new(), Player::BLACK);
        let (slot, batcher, cache) = Default::default();
        all.entry(name)
            .or_insert_with(|| Arc::new(Evaluator { entry, start, slot, batcher, cache }))
            .clone()
    }
}
