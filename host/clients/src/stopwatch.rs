//! Measures an engine's time, without the time during which the runner itself stood still.
//!
//! A thread that waits for an engine looks at the clock after every short poll. A long gap between
//! two looks therefore means Ctrl-Z, a suspended job or a stalled machine, and no engine is
//! charged for it.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::wait::POLL_INTERVAL;

/// Three times the longest poll.
const LONGEST_GAP: Duration = POLL_INTERVAL.saturating_mul(3);

thread_local! {
    /// When this thread last looked, and for how long it has been running.
    static CLOCK: Cell<(Instant, Duration)> = Cell::new((Instant::now(), Duration::ZERO));
}

fn running_time() -> Duration {
    let ((last, total), now) = (CLOCK.get(), Instant::now());
    let total = total + Some(now - last).filter(|&gap| gap <= LONGEST_GAP).unwrap_or_default();
    CLOCK.set((now, total));
    total
}

/// It must be read on the thread that started it.
#[derive(Clone, Copy)]
pub struct Stopwatch(Duration);

impl Stopwatch {
    pub fn start() -> Self {
        Self(running_time())
    }

    pub fn elapsed(self) -> Duration {
        running_time().saturating_sub(self.0)
    }
}
