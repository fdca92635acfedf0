//! An evaluator that is lent to searches. Those that ask at the same time share a batch.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use kiban_base::games::GameKind;
use kiban_game::Player;
use kiban_sdk::{Batch, Evaluations, Position};

use super::evaluation_cache::{self, EvaluationCache};
use super::slot::{ConfiguredAlgorithm, Failure, Slot};
use crate::plugins::{Answers, Observer, Work};

/// A joint batch takes no further request once it has this many positions.
const FULL_BATCH: usize = 1024;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a search that waits is told.
enum Word {
    Answer(Result<Evaluations, String>),
    /// The evaluator is free, and this search is to take the next batch there.
    Lead,
}

#[derive(Default)]
struct Queue {
    waiting: Vec<(Batch, mpsc::SyncSender<Word>)>,
    has_leader: bool,
}

pub struct Evaluator {
    entry: ConfiguredAlgorithm,
    /// It only names the game.
    start: Position,
    slot: Mutex<Slot>,
    queue: Mutex<Queue>,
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
        let can_play = self.entry.algorithm.games.contains(&self.start.game);
        match work {
            _ if !can_play => Err(Failure::Refusal(format!(
                "{} cannot evaluate {}",
                self.entry.algorithm.name, self.start.game
            ))),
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
        let new = self.ask(batch, observer)?;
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

    /// While the evaluator is busy, requests pile up. The first of them then takes them all along.
    fn ask(&self, batch: Batch, observer: &dyn Observer) -> Result<Evaluations, String> {
        let (sender, words) = mpsc::sync_channel(2);
        let mut queue = locked(&self.queue);
        if !std::mem::replace(&mut queue.has_leader, true) {
            let _ = sender.send(Word::Lead);
        }
        queue.waiting.push((batch, sender));
        drop(queue);
        loop {
            match words.recv().map_err(|_| "the evaluator has gone")? {
                Word::Answer(answer) => return answer,
                Word::Lead => self.lead(observer),
            }
        }
    }

    fn lead(&self, observer: &dyn Observer) {
        let mut queue = locked(&self.queue);
        let bytes = queue.waiting.iter().map(|(batch, _)| batch.planes.len()).sum();
        let mut joint = Batch { planes: Vec::with_capacity(bytes), ..queue.waiting[0].0 };
        let requests = Vec::from_iter(queue.waiting.extract_if(.., |(batch, _)| {
            let fits = (batch.encoding, batch.shape, batch.moves)
                == (joint.encoding, joint.shape, joint.moves)
                && joint.count() < FULL_BATCH;
            fits.then(|| joint.planes.extend(&batch.planes)).is_some()
        }));
        drop(queue);
        let answer = self.run(&Work::Evaluate(joint), observer).map(|it| it.evaluations);
        let mut queue = locked(&self.queue);
        queue.has_leader =
            queue.waiting.first().is_some_and(|next| next.1.send(Word::Lead).is_ok());
        drop(queue);
        let mut first = 0;
        for (batch, sender) in requests {
            let (end, moves) = (first + batch.count(), batch.moves);
            let part =
                answer.as_ref().map_err(|failure| failure.cause().into()).map(|all| Evaluations {
                    priors: all.priors[first * moves..end * moves].into(),
                    values: all.values[first..end].into(),
                });
            let _ = sender.send(Word::Answer(part));
            first = end;
        }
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
        let (slot, queue, cache) = Default::default();
        all.entry(name)
            .or_insert_with(|| Arc::new(Evaluator { entry, start, slot, queue, cache }))
            .clone()
    }
}
