//! The clock and the stop flag of one job, shared by the session and the plugin's threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use kiban_abi::{NO_LIMIT, Time};
use kiban_base::clock::Budget;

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
    finished: AtomicBool,
    unusable: AtomicBool,
    setting_up: AtomicBool,
    given_up: OnceLock<Instant>,
    /// The algorithm that is being called.
    current: Mutex<Option<&'static Algorithm>>,
    /// The evaluator that it waits for.
    awaited: Mutex<Option<&'static Algorithm>>,
    /// The last whole one, and the parts that have come of the next.
    analyses: Mutex<[Analysis; 2]>,
}

impl Control {
    pub fn new(budget: Option<Budget>) -> Self {
        let [target, limit, deadline] = [NO_LIMIT; 3].map(AtomicU64::new);
        let control = Self {
            start: Instant::now(),
            target,
            limit,
            deadline,
            finished: false.into(),
            unusable: false.into(),
            setting_up: false.into(),
            given_up: OnceLock::new(),
            current: Mutex::default(),
            awaited: Mutex::default(),
            analyses: Mutex::default(),
        };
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

    /// Notes that an algorithm could not be set up, as when its model cannot be loaded.
    pub fn mark_unusable(&self) {
        self.unusable.store(true, Relaxed);
    }

    pub fn is_unusable(&self) -> bool {
        self.unusable.load(Relaxed)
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

    /// Notes whether an instance is being created or configured, which may rightly take long.
    pub fn mark_setting_up(&self, is_setting_up: bool) {
        self.setting_up.store(is_setting_up, Relaxed);
    }

    pub fn is_setting_up(&self) -> bool {
        self.setting_up.load(Relaxed)
    }

    pub fn enter(&self, algorithm: &'static Algorithm) {
        *self.current.lock().unwrap_or_else(PoisonError::into_inner) = Some(algorithm);
    }

    pub fn current(&self) -> Option<&'static Algorithm> {
        *self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn awaited(&self) -> MutexGuard<'_, Option<&'static Algorithm>> {
        self.awaited.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn analyses(&self) -> MutexGuard<'_, [Analysis; 2]> {
        self.analyses.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn mark_finished(&self) {
        self.finished.store(true, Relaxed);
    }

    pub fn is_finished(&self) -> bool {
        self.finished.load(Relaxed)
    }
}
