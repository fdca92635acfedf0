//! The transposition table, which threads share without locks.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};
use kiban_game::{memory, simd};

use super::{Move, NO_MOVE};

/// The entry holds only an evaluation.
pub const NO_BOUND: u8 = 0;
/// The score is at least the true one.
pub const UPPER: u8 = 1;
/// The score is at most the true one.
pub const LOWER: u8 = 2;
pub const EXACT: u8 = UPPER | LOWER;

/// An evaluation that was not made.
pub const NO_EVALUATION: i16 = i16::MIN;

const PAGE_BYTES: usize = 4096;
const WAYS: usize = 4;
const AGES: u8 = 32;
const WAS_PV: u8 = 4;
const AGE_SHIFT: u32 = 3;

/// What an earlier search found at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub mv: Move,
    pub score: i16,
    pub evaluation: i16,
    pub depth: u8,
    /// The bounds in the low two bits, then [`WAS_PV`], and the search's age above that.
    flags: u8,
}

impl Entry {
    pub fn new(mv: Move, score: i32, evaluation: i32, depth: i32, bound: u8) -> Self {
        let (score, evaluation) = (score as i16, evaluation as i16);
        Self { mv, score, evaluation, depth: depth.clamp(0, 255) as u8, flags: bound }
    }

    /// The same, marked as having been on the principal variation if `was_pv`.
    #[inline]
    pub fn marked(self, was_pv: bool) -> Self {
        Self { flags: self.flags | if was_pv { WAS_PV } else { 0 }, ..self }
    }

    #[inline]
    pub fn was_pv(self) -> bool {
        self.flags & WAS_PV != 0
    }

    /// Whether it is a bound of this kind.
    #[inline]
    pub fn is(self, bound: u8) -> bool {
        self.flags & bound != 0
    }
}

/// Each way holds a tag mixed with the entry, then the entry, so that a torn pair does not match.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Bucket([[AtomicU64; 2]; WAYS]);

/// The table.
pub struct Table {
    /// Zeroed memory costs nothing until it is used, but only at the allocator's own alignment.
    words: Box<[AtomicU64]>,
    /// The first word of a cache line.
    first: usize,
    buckets: usize,
    age: u8,
    /// Entries of another era count as empty. It is never 0, which is that of unused memory.
    era: u16,
}

const WORDS: usize = size_of::<Bucket>() / size_of::<u64>();

impl Table {
    /// An empty table of about this size.
    pub fn new(megabytes: usize) -> Result<Self, String> {
        let buckets = (megabytes << 20) / size_of::<Bucket>();
        let words: Box<[AtomicU64]> = bytemuck::try_zeroed_slice_box((buckets + 1) * WORDS)
            .map_err(|()| format!("cannot get {megabytes} MiB for the table: lower hash_mb"))?;
        let first = words.as_ptr().align_offset(align_of::<Bucket>()) % WORDS;
        Ok(Self { words, first, buckets, age: 0, era: 1 })
    }

    /// Gets all of a new table's memory now, in large pages, so that no search waits for it.
    pub fn claim_memory(&mut self) {
        memory::prefer_huge_pages(&self.words);
        for word in self.words.iter().step_by(PAGE_BYTES / size_of::<u64>()) {
            word.store(std::hint::black_box(0), Relaxed);
        }
    }

    /// Its size.
    pub fn megabytes(&self) -> usize {
        (self.buckets * size_of::<Bucket>()) >> 20
    }

    /// Empties it at once. Writing through it would take a good part of the next move's time.
    pub fn clear(&mut self) {
        self.era = self.era.checked_add(1).unwrap_or_else(|| {
            self.words.iter_mut().for_each(|word| *word.get_mut() = 0);
            1
        });
        self.age = 0;
    }

    /// Marks all that it holds as older than what comes next.
    pub fn begin_search(&mut self) {
        self.age = (self.age + 1) % AGES;
    }

    /// The era takes the place of the key's top bits, which have chosen the bucket.
    #[inline]
    fn tag(&self, key: u64) -> u64 {
        key << u16::BITS | u64::from(self.era)
    }

    #[inline]
    fn ways(&self, bucket: usize) -> &[[AtomicU64; 2]] {
        self.words[self.first + bucket * WORDS..][..WORDS].as_chunks().0
    }

    #[inline]
    fn home(&self, key: u64) -> &[[AtomicU64; 2]] {
        self.ways(((u128::from(key) * self.buckets as u128) >> 64) as usize)
    }

    /// Starts loading the bucket of `key` into the cache.
    #[inline]
    pub(super) fn prefetch(&self, key: u64) {
        simd::prefetch(&self.home(key)[0]);
    }

    /// The entry for `key`.
    #[inline(always)]
    pub(super) fn get(&self, key: u64) -> Option<Entry> {
        self.home(key).iter().find_map(|[check, entry]| {
            let entry = entry.load(Relaxed);
            (check.load(Relaxed) ^ entry == self.tag(key)).then(|| bytemuck::cast(entry))
        })
    }

    /// Stores `entry` over that of the same position, unless that is much deeper, or else over the
    /// oldest and shallowest.
    #[inline]
    pub(super) fn put(&self, key: u64, mut entry: Entry) {
        let ways = self.home(key);
        let (mut chosen, mut least) = (&ways[0], i32::MAX);
        for way in ways {
            let bits = way[1].load(Relaxed);
            let old: Entry = bytemuck::cast(bits);
            let staleness = i32::from((AGES + self.age - (old.flags >> AGE_SHIFT)) % AGES);
            let tag = way[0].load(Relaxed) ^ bits;
            if tag == self.tag(key) {
                if entry.flags & EXACT != EXACT
                    && staleness == 0
                    && entry.depth.saturating_add(4) <= old.depth
                {
                    return;
                }
                if entry.mv == NO_MOVE {
                    entry.mv = old.mv;
                }
                chosen = way;
                break;
            }
            let worth = if tag as u16 != self.era {
                i32::MIN
            } else {
                i32::from(old.depth) - 6 * staleness
            };
            if worth < least {
                (chosen, least) = (way, worth);
            }
        }
        entry.flags |= self.age << AGE_SHIFT;
        let bits: u64 = bytemuck::cast(entry);
        chosen[0].store(self.tag(key) ^ bits, Relaxed);
        chosen[1].store(bits, Relaxed);
    }

    /// The thousandths of it that this search has filled, from a sample.
    pub fn permille(&self) -> u32 {
        let sample = (0..1000 / WAYS).flat_map(|bucket| self.ways(bucket));
        let is_fresh = |[check, entry]: &&[AtomicU64; 2]| {
            let bits = entry.load(Relaxed);
            (check.load(Relaxed) ^ bits) as u16 == self.era
                && bytemuck::cast::<_, Entry>(bits).flags >> AGE_SHIFT == self.age
        };
        sample.filter(is_fresh).count() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deep_entry_outlasts_a_shallow_one_but_not_an_exact_one() {
        let mut table = Table::new(1).unwrap();
        table.begin_search();
        table.put(7, Entry::new(3, 50, 10, 9, LOWER));
        table.put(7, Entry::new(4, 60, 10, 1, UPPER));
        assert_eq!(table.get(7).map(|entry| (entry.mv, entry.score)), Some((3, 50)));
        table.put(7, Entry::new(NO_MOVE, 70, 10, 1, EXACT));
        assert_eq!(table.get(7).map(|entry| (entry.mv, entry.score)), Some((3, 70)));
        assert_eq!(table.get(8), None);
    }

    #[test]
    fn a_cleared_table_is_as_good_as_new_however_often_it_is_cleared() {
        let mut table = Table::new(1).unwrap();
        (0..4).for_each(|key| table.put(key, Entry::new(3, 50, 10, 99, EXACT)));
        table.clear();
        (4..8).for_each(|key| table.put(key, Entry::new(3, 50, 10, 1, EXACT)));
        assert!((0..8).all(|key| table.get(key).is_some() == (key >= 4)));
        for _ in 0..=u16::MAX {
            table.clear();
            assert_eq!((table.get(0), table.get(4), table.permille()), (None, None, 0));
        }
    }
}
