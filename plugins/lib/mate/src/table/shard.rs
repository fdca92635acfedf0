//! A part of the table that grows and collects its garbage on its own, so that no pause is long.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::slot::Slot;

pub const FIRST_SLOTS: usize = 256;

/// Only every so many slots are counted when they are taken, so threads seldom meet at the count.
/// Some of those always stay free, which ends every probe.
const SAMPLING: usize = 8;

/// It has a cache line to itself.
#[derive(Default)]
#[repr(align(64))]
struct Count(AtomicUsize);

#[derive(Default)]
pub struct Shard {
    /// The slots in use.
    pub len: usize,
    /// The counted slots that may be taken.
    limit: usize,
    taken: Count,
}

/// The slot at which the probe for `key` starts.
#[inline]
pub fn home(key: u64, slots: &[Slot]) -> usize {
    ((u128::from(key) * slots.len() as u128) >> 64) as usize
}

#[inline]
pub fn next(index: usize, slots: &[Slot]) -> usize {
    if index + 1 == slots.len() { 0 } else { index + 1 }
}

impl Shard {
    /// Empties it, and uses the first `len` slots of its `memory`.
    pub fn reset(&mut self, memory: &mut [Slot], len: usize) {
        self.len = len.min(memory.len());
        // A probe is quicker among few entries, but losing entries is worse.
        let tenths = if self.len == memory.len() { 7 } else { 5 };
        (self.limit, self.taken) = (self.len / SAMPLING * tenths / 10, Count::default());
        memory[..self.len].fill_with(Slot::zeroed);
    }

    /// Counts the free slot at `index` as taken, unless there is no room.
    #[inline]
    pub fn admits(&self, index: usize) -> bool {
        !index.is_multiple_of(SAMPLING) || self.taken.0.fetch_add(1, Relaxed) < self.limit
    }

    pub fn is_nearly_full(&self) -> bool {
        4 * self.taken.0.load(Relaxed) >= 3 * self.limit
    }

    /// Grows, or at full size drops the two fifths of the entries that took the least work.
    #[cold]
    pub fn make_room(&mut self, memory: &mut [Slot]) {
        let live = memory[..self.len].iter().filter(|slot| slot.key() != 0);
        let mut kept = Vec::with_capacity((self.limit + self.limit / 8) * SAMPLING);
        if self.len == memory.len() {
            let mut counts = [0; 128];
            live.clone().for_each(|slot| counts[slot.worth()] += 1);
            let (all, mut dropped, mut least_worth) = (counts.iter().sum::<usize>(), 0, 0);
            while 5 * dropped < 2 * all {
                dropped += counts[least_worth];
                least_worth += 1;
            }
            kept.extend(live.filter(|slot| slot.worth() >= least_worth).map(Slot::copy));
        } else {
            kept.extend(live.map(Slot::copy));
        }
        self.reset(memory, 4 * self.len);
        let slots = &mut memory[..self.len];
        for slot in kept {
            let mut index = home(slot.key(), slots);
            while slots[index].key() != 0 {
                index = next(index, slots);
            }
            *self.taken.0.get_mut() += usize::from(index.is_multiple_of(SAMPLING));
            slots[index] = slot;
        }
    }
}
