//! The clock and the stop flag of one job, shared by the session and the plugin's threads.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use kiban_abi::{NO_LIMIT, Time};
use kiban_base::clock::Budget;
use kiban_game::threads::locked;

use super::analysis::Analysis;
use crate::plugins::Algorithm;

/// How long a plugin has to obey a stop.
const STOP_GRACE: Duration = Duration::from_secs(1);

/// Times are microseconds since `start`.
pub struct Control {
    start: Instant,
    target: AtomicU64,
    limit: AtomicU64,
    deadline: AtomicU64,
    given_up: OnceLock<Instant>,
    state: Mutex<JobState>,
    /// The last whole one, and the parts that have come of the next.
    analyses: Mutex<[Analysis; 2]>,
}

/// How far the worker has got with a job.
#[derive(Clone, Copy, Default)]
pub struct JobState {
    /// The algorithm that is being called.
    pub current: Option<&'static Algorithm>,
    /// The evaluator that it waits for.
    pub awaited: Option<&'static Algorithm>,
    /// Whether an instance is being created or configured, which may rightly take long.
    pub is_setting_up: bool,
    /// Whether an algorithm could not be set up, as when its model cannot be loaded.
    pub is_unusable: bool,
    pub is_finished: bool,
}

impl Control {
    pub fn new(budget: Option<Budget>) -> Self {
        let [target, limit, deadline] = [NO_LIMIT; 3].map(AtomicU64::new);
        let (start, (given_up, state, analyses)) = (Instant::now(), Default::default());
        let control = Self { start, target, limit, deadline, given_up, state, analyses };
        if let Some(budget) = budget {
            control.limit_from(0, budget);
        }
        control
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    fn now(&self) -> u64 {
        self.elapsed().as_micros() as u64
    }

    /// Allows no more than `budget` from now on.
    pub fn limit(&self, budget: Budget) {
        self.limit_from(self.now(), budget);
    }

    fn limit_from(&self, start: u64, budget: Budget) {
        let times = [
            (&self.target, budget.target),
            (&self.limit, budget.limit),
            (&self.deadline, budget.deadline),
        ];
        for (time, allowed) in times {
            time.fetch_min(start + allowed.as_micros() as u64, Relaxed);
        }
    }

    pub fn stop(&self) {
        self.limit(Budget { target: Duration::ZERO, limit: Duration::ZERO, deadline: STOP_GRACE });
    }

    pub fn should_stop(&self) -> bool {
        let limit = self.limit.load(Relaxed);
        limit != NO_LIMIT && self.now() >= limit
    }

    pub fn time(&self) -> Time {
        let limit = self.limit.load(Relaxed);
        Time { elapsed: self.now(), target: self.target.load(Relaxed).min(limit), limit }
    }

    /// When the host stops waiting.
    pub fn deadline(&self) -> Option<Instant> {
        let deadline = self.deadline.load(Relaxed);
        (deadline != NO_LIMIT).then(|| self.start + Duration::from_micros(deadline))
    }

    /// Notes that nobody waits for the answer any more.
    pub fn give_up(&self) {
        self.stop();
        self.given_up.get_or_init(Instant::now);
    }

    pub fn is_given_up(&self) -> bool {
        self.given_up.get().is_some()
    }

    /// The time since the host gave up on it.
    pub fn overdue(&self) -> Duration {
        self.given_up.get().map_or(Duration::ZERO, Instant::elapsed)
    }

    pub fn state(&self) -> JobState {
        *locked(&self.state)
    }

    pub fn state_mut(&self) -> MutexGuard<'_, JobState> {
        locked(&self.state)
    }

    pub fn analyses(&self) -> MutexGuard<'_, [Analysis; 2]> {
        locked(&self.analyses)
    }
}
