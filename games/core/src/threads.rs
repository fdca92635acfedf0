//! Runs work on several threads.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::Builder;

/// The stack of a thread that does not recurse deeply.
pub const STACK_BYTES: usize = 2 << 20;

/// The cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Takes a lock even after a panic, which must cost no more than the call that it happened in.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Raises a search's flag to stop when the thread that holds this is done, also if it panics.
pub struct StopOnDrop<'a>(pub &'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `own` on this thread and each of the `helpers` on a new one, and returns their results.
///
/// A helper for which no thread can be had is left out, so the work must not depend on any of
/// them. A helper's panic goes on in this thread.
///
/// ```
/// use kiban_game::threads::{STACK_BYTES, with_helpers};
///
/// let squares = with_helpers(STACK_BYTES, (2..4).map(|n| move || n * n), || 1);
/// assert_eq!(squares, (1, vec![4, 9]));
/// ```
pub fn with_helpers<T, R: Send>(
    stack_bytes: usize,
    helpers: impl Iterator<Item = impl FnOnce() -> R + Send>,
    own: impl FnOnce() -> T,
) -> (T, Vec<R>) {
    std::thread::scope(|scope| {
        let start = |help| Builder::new().stack_size(stack_bytes).spawn_scoped(scope, help).ok();
        let (threads, own) = (Vec::from_iter(helpers.filter_map(start)), own());
        let joined = threads.into_iter().map(|thread| thread.join());
        (own, joined.map(|result| result.unwrap_or_else(|panic| resume_unwind(panic))).collect())
    })
}
