//! What the threads of a proof-number search need to keep out of each other's way.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

const SLOTS: usize = 1 << 16;
/// Enough for the deepest line; only the part that is used takes memory.
const STACK_BYTES: usize = 128 << 20;

/// Counts the threads that are in or below each node, by the node's hash. Two nodes that share a
/// slot only send a thread another way.
pub struct ThreadCounts(Box<[AtomicU8]>);

impl Default for ThreadCounts {
    fn default() -> Self {
        Self((0..SLOTS).map(|_| AtomicU8::new(0)).collect())
    }
}

impl ThreadCounts {
    #[inline]
    fn slot(&self, key: u64) -> &AtomicU8 {
        &self.0[(key >> 24) as usize % SLOTS]
    }

    /// Whether a thread is in the node.
    #[inline]
    pub fn holds(&self, key: u64) -> bool {
        self.slot(key).load(Relaxed) != 0
    }

    /// Marks the node for as long as `work` takes.
    #[inline]
    pub fn during<R>(&self, key: u64, work: impl FnOnce() -> R) -> R {
        self.slot(key).fetch_add(1, Relaxed);
        let result = work();
        self.slot(key).fetch_sub(1, Relaxed);
        result
    }
}

/// The work after which a thread starts again from the root, once it has `done` so much. Only there
/// does it learn that the others have settled or worsened its line. The intervals grow from `first`, so
/// that the way back down cannot use them up for ever.
pub fn restart_interval(first: u64, done: u64) -> u64 {
    first + done / 256
}

/// Runs `work` with each thread's number, and with 0 on this thread, whose result comes first.
pub fn run<R: Send>(threads: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let work = &work;
    let helpers = (1..threads).map(|thread| move || work(thread));
    let (own, helped) = kiban_game::threads::with_helpers(STACK_BYTES, helpers, || work(0));
    [own].into_iter().chain(helped).collect()
}
