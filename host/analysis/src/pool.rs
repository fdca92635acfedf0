//! Analysts on threads of their own, which take work by its priority.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::JoinHandle;

use kiban_game::threads::locked;
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::Algorithm;

use crate::analyst::Analyst;
use crate::ticket::Ticket;

/// It gets an analyst, or `None` if it was cancelled before its turn.
type Work = Box<dyn FnOnce(Option<&mut Analyst>) + Send>;

#[derive(Default)]
struct Queue {
    /// By priority, and then in the order of arrival.
    waiting: BTreeMap<(Reverse<i64>, u64), (Ticket, Work)>,
    arrivals: u64,
    /// Whether the analysts leave once nothing waits.
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    has_changed: Condvar,
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        locked(&self.queue)
    }

    fn next(&self) -> Option<(Ticket, Work)> {
        let is_idle = |queue: &mut Queue| queue.waiting.is_empty() && !queue.is_closed;
        let queue = self.has_changed.wait_while(self.queue(), is_idle);
        queue.unwrap_or_else(PoisonError::into_inner).waiting.pop_first().map(|(_, work)| work)
    }
}

/// When it is dropped, it finishes all the work that has not been cancelled.
pub struct Pool {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

impl Pool {
    /// Starts `size` analysts, and waits until their players and the `solvers` are set up. They
    /// have the config and the game of `model`, and share its evaluators.
    pub fn new(
        model: &Engine,
        solvers: &[&'static Algorithm],
        size: usize,
    ) -> Result<Self, String> {
        let (mut pool, (ready, readiness)) =
            (Self { shared: Arc::default(), threads: Vec::new() }, mpsc::channel());
        let &Engine { ref config, ref evaluators, game, .. } = model;
        for _ in 0..size {
            let (shared, ready, config) = (pool.shared.clone(), ready.clone(), config.clone());
            let (solvers, evaluators) = (solvers.to_vec(), evaluators.clone());
            let serve = move || {
                let mut analyst = Analyst::new(config, game);
                analyst.engine.evaluators = evaluators;
                let prepared = analyst.prepare().and_then(|()| analyst.engine.prepare(&solvers));
                let _ = ready.send(prepared.map(drop));
                while let Some((ticket, work)) = shared.next() {
                    analyst.ticket = ticket;
                    work(Some(&mut analyst));
                }
            };
            let thread = std::thread::Builder::new().spawn(serve);
            pool.threads.push(thread.map_err(|error| format!("cannot start a thread: {error}"))?);
        }
        readiness.iter().take(size).collect::<Result<(), _>>().map(|()| pool)
    }

    /// Queues `work`, which is called exactly once. The highest priority goes first.
    pub fn submit(
        &self,
        priority: i64,
        work: impl FnOnce(Option<&mut Analyst>) + Send + 'static,
    ) -> Ticket {
        let (ticket, mut queue) = (Ticket::default(), self.shared.queue());
        queue.arrivals += 1;
        let place = (Reverse(priority), queue.arrivals);
        queue.waiting.insert(place, (ticket.clone(), Box::new(work)));
        self.shared.has_changed.notify_one();
        ticket
    }

    /// Stops the searches of these tickets. Work that has not begun is called at once, with `None`.
    pub fn cancel<'a>(&self, tickets: impl IntoIterator<Item = &'a Ticket>) {
        let mut queue = self.shared.queue();
        tickets.into_iter().for_each(Ticket::cancel);
        let cancelled = queue.waiting.extract_if(.., |_, (ticket, _)| ticket.is_cancelled());
        let cancelled = Vec::from_iter(cancelled);
        drop(queue);
        cancelled.into_iter().for_each(|(_, (_, work))| work(None));
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.queue().is_closed = true;
        self.shared.has_changed.notify_all();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
