//! Waiting in short steps, so that a wait can always be given up.

use std::time::{Duration, Instant};

/// How often a wait looks up to see whether it still has a point.
pub const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Waits up to `time` for `child` to exit by itself.
pub fn exit_status(
    child: &mut std::process::Child,
    time: Duration,
) -> Option<std::process::ExitStatus> {
    let (started, mut pause) = (Instant::now(), Duration::from_micros(100));
    loop {
        match child.try_wait() {
            Ok(None) if started.elapsed() < time => std::thread::sleep(pause),
            status => return status.ok().flatten(),
        }
        pause = (2 * pause).min(POLL_INTERVAL);
    }
}
