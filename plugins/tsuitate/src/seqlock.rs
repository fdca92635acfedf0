//! A lock that readers do not take. They read again if a writer came in between.
//!
//! A reader of an ordinary lock writes to it, which moves its cache line from core to core.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};

/// A writer is usually done in less time than it takes to put a thread to sleep.
const SPINS: usize = 200;

/// It guards atomics, and counts the starts and the ends of writing. So it is odd while held.
#[derive(Default)]
pub struct SeqLock(AtomicU64);

pub struct Writing<'a> {
    lock: &'a SeqLock,
    before: u64,
}

impl SeqLock {
    /// The count, once nobody is writing.
    #[inline]
    fn wait(&self) -> u64 {
        let mut spins = 0;
        loop {
            let count = self.0.load(Acquire);
            if count.is_multiple_of(2) {
                return count;
            } else if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
    }

    /// The result of a call of `read` during which nobody wrote. Other calls may see any mixture.
    #[inline]
    pub fn read<R>(&self, read: impl Fn() -> R) -> R {
        loop {
            let (before, result) = (self.wait(), read());
            fence(Acquire);
            if self.0.load(Relaxed) == before {
                return result;
            }
        }
    }

    /// Holds the lock until the result is dropped.
    #[inline]
    pub fn write(&self) -> Writing<'_> {
        loop {
            let before = self.wait();
            if self.0.compare_exchange_weak(before, before + 1, Acquire, Relaxed).is_ok() {
                fence(Release);
                return Writing { lock: self, before };
            }
        }
    }
}

impl Drop for Writing<'_> {
    #[inline]
    fn drop(&mut self) {
        self.lock.0.store(self.before + 2, Release);
    }
}
