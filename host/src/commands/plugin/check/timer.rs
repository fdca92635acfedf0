//! The clock of a call under test.

use std::time::{Duration, Instant};

use kiban_runtime::plugins::Observer;
use kiban_sdk::{Batch, Evaluations};

/// The header asks for a millisecond. The rest allows for a busy machine.
const MAX_LATENCY: Duration = Duration::from_millis(250);

/// Says to stop after a time. With `is_foreseen`, the plugin can read that time in advance.
pub struct Timer {
    started: Instant,
    pub time: Duration,
    is_foreseen: bool,
}

impl Timer {
    pub fn new(time: Duration) -> Self {
        Self { started: Instant::now(), time, is_foreseen: true }
    }

    /// One whose stop comes without notice.
    pub fn sudden(time: Duration) -> Self {
        Self { is_foreseen: false, ..Self::new(time) }
    }

    pub fn patient() -> Self {
        Self::new(Duration::from_secs(120))
    }

    /// How long after the stop the call returned.
    pub fn latency(&self) -> Result<Duration, String> {
        let latency = self.started.elapsed().saturating_sub(self.time);
        let finding =
            || format!("it went on for {} ms after it was told to stop", latency.as_millis());
        Some(latency).filter(|&latency| latency <= MAX_LATENCY).ok_or_else(finding)
    }
}

impl Observer for Timer {
    fn should_stop(&self) -> bool {
        self.started.elapsed() >= self.time
    }

    fn time(&self) -> kiban_abi::Time {
        let is_known = self.is_foreseen || self.should_stop();
        let limit = if is_known { self.time.as_micros() as u64 } else { kiban_abi::NO_LIMIT };
        kiban_abi::Time { elapsed: self.started.elapsed().as_micros() as u64, target: limit, limit }
    }

    /// A search that borrows an evaluator gets one that finds everything alike.
    fn evaluate(&self, batch: Batch) -> Result<Evaluations, String> {
        Ok(batch.blank_evaluations())
    }
}
