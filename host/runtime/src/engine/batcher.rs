//! Joins the batches of searches that share an evaluator. One of the searches takes each joint
//! batch to the evaluator, so no further thread is needed.

use std::sync::{Condvar, Mutex, PoisonError, mpsc};
use std::time::Duration;

use kiban_game::threads::locked;
use kiban_sdk::{Batch, Evaluations};

/// The most positions in a joint batch.
const FULL_BATCH: usize = 1024;
/// How long a batch waits for searches that may have ended.
const PATIENCE: Duration = Duration::from_millis(5);

/// What a search that waits is told.
enum Signal {
    Answer(Result<Evaluations, String>),
    /// The evaluator is free, and this search is to take the next batch there.
    Lead,
}

struct Request {
    batch: Batch,
    /// Those of its first positions. A request may be split over two joint batches.
    answers: Evaluations,
    sender: mpsc::Sender<Signal>,
}

impl Request {
    fn unanswered(&self) -> usize {
        self.batch.count() - self.answers.values.len()
    }
}

#[derive(Default)]
struct Queue {
    waiting: Vec<Request>,
    has_leader: bool,
    /// The next batch waits for so many requests.
    quorum: usize,
}

impl Queue {
    /// The first request whole, or more if that makes a power of two. Libraries such as PyTorch
    /// prepare their kernels anew for each size that they meet.
    fn joint_batch(&self) -> Batch {
        let first = &self.waiting[0];
        let kind = |it: &Request| (it.batch.encoding, it.batch.shape, it.batch.moves);
        let alike = || self.waiting.iter().take_while(|it| kind(it) == kind(first));
        let total = alike().map(Request::unanswered).sum::<usize>().min(FULL_BATCH);
        let position_bytes: usize = first.batch.shape.iter().product();
        let bytes = position_bytes * first.unanswered().max(1 << total.ilog2());
        let mut planes = Vec::with_capacity(bytes);
        for Request { batch, answers, .. } in alike() {
            let rest = &batch.planes[position_bytes * answers.values.len()..];
            planes.extend(&rest[..rest.len().min(bytes - planes.len())]);
        }
        Batch { planes, ..first.batch }
    }

    /// Shares out the `answer` for a joint batch of `count` positions.
    fn answer(&mut self, count: usize, answer: &Result<Evaluations, String>) {
        let mut first = 0;
        while first < count {
            let request = &mut self.waiting[0];
            let (end, moves) = (count.min(first + request.unanswered()), request.batch.moves);
            if let Ok(all) = answer {
                request.answers.priors.extend(&all.priors[first * moves..end * moves]);
                request.answers.values.extend(&all.values[first..end]);
            }
            if answer.is_err() || request.unanswered() == 0 {
                let Request { answers, sender, .. } = self.waiting.remove(0);
                let own = answer.as_ref().map(|_| answers).map_err(String::clone);
                let _ = sender.send(Signal::Answer(own));
            }
            first = end;
        }
    }
}

#[derive(Default)]
pub struct Batcher {
    queue: Mutex<Queue>,
    has_quorum: Condvar,
}

impl Batcher {
    /// The answers for `batch`, which has a position at least. Either this search or another one
    /// gets them through its `evaluate`.
    pub fn ask(
        &self,
        batch: Batch,
        evaluate: impl Fn(Batch) -> Result<Evaluations, String>,
    ) -> Result<Evaluations, String> {
        let ((sender, signals), mut queue) = (mpsc::channel(), locked(&self.queue));
        if !std::mem::replace(&mut queue.has_leader, true) {
            let _ = sender.send(Signal::Lead);
        }
        queue.waiting.push(Request { batch, answers: Evaluations::default(), sender });
        if queue.waiting.len() == queue.quorum {
            self.has_quorum.notify_one();
        }
        drop(queue);
        loop {
            if let Signal::Answer(answer) = signals.recv().map_err(|_| "the evaluator has gone")? {
                return answer;
            }
            let is_short = |queue: &mut Queue| queue.waiting.len() < queue.quorum;
            let waited =
                self.has_quorum.wait_timeout_while(locked(&self.queue), PATIENCE, is_short);
            let joint = waited.unwrap_or_else(PoisonError::into_inner).0.joint_batch();
            let (count, answer) = (joint.count(), evaluate(joint));
            let mut queue = locked(&self.queue);
            // The remaining searches go on working while the next batch is evaluated.
            queue.quorum = queue.waiting.len() * 3 / 4;
            queue.answer(count, &answer);
            queue.has_leader =
                queue.waiting.first().is_some_and(|next| next.sender.send(Signal::Lead).is_ok());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batch(planes: impl IntoIterator<Item = u8>) -> Batch {
        Batch { encoding: 1, shape: [1, 1, 1], moves: 1, planes: Vec::from_iter(planes) }
    }

    fn echo(batch: &Batch) -> Evaluations {
        let values = Vec::from_iter(batch.planes.iter().map(|&byte| f32::from(byte)));
        Evaluations { priors: values.clone(), values }
    }

    fn queue_of(batches: [Batch; 3]) -> (Queue, mpsc::Receiver<Signal>) {
        let (sender, signals) = mpsc::channel();
        let request =
            |batch| Request { batch, answers: Evaluations::default(), sender: sender.clone() };
        (Queue { waiting: batches.map(request).into(), ..Queue::default() }, signals)
    }

    #[test]
    fn joint_batches_are_powers_of_two_and_a_lone_request_stays_whole() {
        let (mut queue, _signals) = queue_of([batch(0..5), batch(5..10), batch(10..15)]);
        for expected in [0..8, 8..12, 12..15] {
            let joint = queue.joint_batch();
            assert_eq!(joint.planes, Vec::from_iter(expected));
            queue.answer(joint.count(), &Ok(echo(&joint)));
        }
        assert!(queue.waiting.is_empty());
    }

    #[test]
    fn a_failure_reaches_only_the_requests_with_a_part_in_the_batch() {
        let (mut queue, signals) = queue_of([batch(0..5), batch(5..10), batch(10..15)]);
        queue.answer(8, &Err("a NaN".into()));
        assert_eq!(signals.try_iter().filter(|it| matches!(it, Signal::Answer(Err(_)))).count(), 2);
        assert_eq!(queue.joint_batch().planes, [10, 11, 12, 13, 14]);
    }

    #[test]
    fn each_of_many_searches_gets_its_own_answers() {
        let batcher = &Batcher::default();
        std::thread::scope(|scope| {
            for search in 0..12 {
                scope.spawn(move || {
                    for size in 1..20 {
                        let own = batch((0..size).map(|at| 20 * search + at));
                        let expected = echo(&own);
                        assert_eq!(batcher.ask(own, |joint| Ok(echo(&joint))), Ok(expected));
                    }
                });
            }
        });
    }
}
