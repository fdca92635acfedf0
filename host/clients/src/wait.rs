//! Waiting in short steps, so that a wait can always be given up.

use std::time::{Duration, Instant};

/// How often a wait looks up to see whether it still has a point.
pub const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Waits up to `time` for `holds` to become true, and says whether it did.
pub fn until(time: Duration, mut holds: impl FnMut() -> bool) -> bool {
    let (started, mut pause) = (Instant::now(), Duration::from_micros(100));
    while !holds() {
        if started.elapsed() >= time {
            return false;
        }
        std::thread::sleep(pause);
        pause = (2 * pause).min(POLL_INTERVAL);
    }
    true
}
