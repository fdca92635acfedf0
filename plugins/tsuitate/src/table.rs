//! The transposition table of meta-positions.
//!
//! It starts small and doubles in place up to its limit, so an easy problem stays in the cache and
//! clearing costs next to nothing. At the limit, the entry that took the least work gives way.
//!
//! Reading and writing take no lock. When threads collide, an entry may be lost, which costs only
//! the work of finding it again.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use bytemuck::{Pod, Zeroable};
use kiban_game::memory::prefer_huge_pages;
use kiban_game::threads::locked;

/// Each doubles on its own. One thread needs only one shard.
const SHARDS_FOR_THREADS: usize = 64;
/// One new entry in this many is counted for all, so that threads seldom meet at the counter.
const SAMPLE: usize = 16;
const WAYS: usize = 4;
/// For all the shards together.
const FIRST_CLUSTERS: usize = 1024;
/// The low bits of a stored key, which are not mixed with the entry's checksum.
const PLAIN_BITS: u32 = 20;

/// The latest proof, disproof and proof numbers of one node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    key: u64,
    pub pn: u32,
    pub dn: u32,
    /// The cost of a proof; 0 for none.
    pub upper: u32,
    /// The cost of a disproof; 0 for none.
    pub lower: u32,
    /// The proof's first move.
    pub best: u16,
    pub lower_cap: u16,
    pub upper_fouls: u8,
    pub lower_fouls: u8,
    /// Tells the question that `pn` and `dn` belong to; 0 for none.
    pub tag: u8,
    /// The logarithm of the work done here, in the low seven bits.
    effort: u8,
}

impl Entry {
    const LOOPS: u8 = 0x80;

    pub fn add_work(&mut self, work: u64) {
        // Proofs stay longest, since the answer is read from them.
        let worth = (work | 1).ilog2() as u8 + if self.upper == 0 { 1 } else { 8 };
        self.effort = self.effort & Self::LOOPS | self.worth().max(worth);
    }

    fn worth(&self) -> u8 {
        self.effort & !Self::LOOPS
    }

    /// Whether the node has a disproof that holds only on some path, stored under another key.
    pub fn loops(&self) -> bool {
        self.effort & Self::LOOPS != 0
    }

    pub fn mark_loop(&mut self) {
        self.effort |= Self::LOOPS;
    }
}

const WORDS: usize = size_of::<Entry>() / size_of::<u64>();

/// An [`Entry`] in words that one thread may read while another writes them. The first is the key
/// mixed with a checksum of the others, so parts of two entries match no key.
type Slot = [AtomicU64; WORDS];
type Cluster = [Slot; WAYS];

/// Mixes the checksum into the key, or takes it out again.
#[inline]
fn toggle_checksum([key, a, b, c]: [u64; WORDS]) -> [u64; WORDS] {
    let stir =
        |sum: u64, word: u64| (sum ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    [key ^ stir(stir(stir(0, a), b), c) << PLAIN_BITS, a, b, c]
}

#[inline]
fn read(slot: &Slot) -> Entry {
    bytemuck::cast(toggle_checksum(slot.each_ref().map(|word| word.load(Relaxed))))
}

#[inline]
fn write(slot: &Slot, entry: Entry) {
    let words = toggle_checksum(bytemuck::cast(entry));
    slot.iter().zip(words).for_each(|(word, value)| word.store(value, Relaxed));
}

#[inline]
fn index(key: u64, len: usize) -> usize {
    ((u128::from(key) * len as u128) >> 64) as usize
}

#[inline]
fn find(cluster: &Cluster, key: u64) -> Option<(&Slot, Entry)> {
    let is_alike = |slot: &&Slot| (slot[0].load(Relaxed) ^ key).trailing_zeros() >= PLAIN_BITS;
    cluster.iter().filter(is_alike).map(|slot| (slot, read(slot))).find(|it| it.1.key == key)
}

/// About the number of a shard's entries, locked while it doubles. It has a cache line to itself.
#[derive(Default)]
#[repr(align(64))]
struct Entries(Mutex<usize>);

pub struct Table {
    /// Zeroed memory costs nothing until it is used, but only at the allocator's own alignment.
    words: Box<[AtomicU64]>,
    /// The first word of a cache line.
    first: usize,
    /// The most clusters in a shard.
    share: usize,
    /// By shard: the clusters in use.
    lens: Vec<AtomicUsize>,
    entries: Vec<Entries>,
}

impl Table {
    pub fn new(bytes: usize, threads: usize) -> std::io::Result<Self> {
        let shards = if threads > 1 { SHARDS_FOR_THREADS } else { 1 };
        let share = (bytes / shards / size_of::<Cluster>()).max(1);
        let words: Box<[AtomicU64]> =
            bytemuck::try_zeroed_slice_box((shards * share + 1) * WAYS * WORDS)
                .map_err(|()| std::io::ErrorKind::OutOfMemory)?;
        prefer_huge_pages(&words);
        let first = words.as_ptr().align_offset(size_of::<Cluster>()) % (WAYS * WORDS);
        let (lens, entries) = (0..shards).map(|_| <(AtomicUsize, Entries)>::default()).unzip();
        let mut table = Self { words, first, share, lens, entries };
        table.clear();
        Ok(table)
    }

    /// Empties it for a new search.
    pub fn clear(&mut self) {
        let shards = self.lens.len();
        let len = self.share >> (self.share * shards / FIRST_CLUSTERS).max(1).ilog2();
        self.words[self.first..][..shards * len * WAYS * WORDS].fill_with(AtomicU64::default);
        self.lens.fill_with(|| len.into());
        self.entries.fill_with(Entries::default);
    }

    #[inline(always)]
    fn shard(&self, key: u64) -> usize {
        key as usize & (self.lens.len() - 1)
    }

    /// The shards take turns in memory, so that all that is in use lies together.
    #[inline(always)]
    fn cluster(&self, shard: usize, index: usize) -> &Cluster {
        &self.words[self.first..].as_chunks().0.as_chunks().0[index * self.lens.len() + shard]
    }

    #[inline(always)]
    fn home(&self, key: u64) -> &Cluster {
        let shard = self.shard(key);
        self.cluster(shard, index(key, self.lens[shard].load(Relaxed)))
    }

    /// Starts loading the cluster for `key` into the cache.
    #[inline]
    pub fn prefetch(&self, key: u64) {
        self.home(key).iter().step_by(2).for_each(|it| kiban_game::simd::prefetch(it));
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<Entry> {
        find(self.home(key), key).map(|(_, entry)| entry)
    }

    /// Hands `change` the entry for `key`, blank if it is new.
    #[inline]
    pub fn update(&self, key: u64, change: impl FnOnce(&mut Entry)) {
        let (cluster, mut was_empty) = (self.home(key), false);
        let (slot, mut entry) = find(cluster, key).unwrap_or_else(|| {
            let slot = cluster.iter().min_by_key(|slot| read(slot).worth()).unwrap_or(&cluster[0]);
            was_empty = read(slot).key == 0;
            (slot, Entry { key, ..Entry::zeroed() })
        });
        change(&mut entry);
        write(slot, entry);
        if was_empty && (key as usize / SHARDS_FOR_THREADS).is_multiple_of(SAMPLE) {
            self.count_sample(self.shard(key));
        }
    }

    fn count_sample(&self, shard: usize) {
        let mut entries = locked(&self.entries[shard].0);
        *entries += SAMPLE;
        let len = self.lens[shard].load(Relaxed);
        if *entries > len && 2 * len <= self.share {
            self.double(shard, len);
        }
    }

    /// Cluster `i` splits into `2i` and `2i + 1`, so going downwards overwrites nothing unread.
    #[cold]
    fn double(&self, shard: usize, len: usize) {
        for old in (0..len).rev() {
            for (way, entry) in self.cluster(shard, old).iter().map(read).enumerate() {
                let half = index(entry.key, 2 * len) % 2;
                write(&self.cluster(shard, 2 * old + half)[way], entry);
                write(&self.cluster(shard, 2 * old + 1 - half)[way], Entry::zeroed());
            }
        }
        self.lens[shard].store(2 * len, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::mix;

    use super::*;

    #[test]
    fn a_reader_never_sees_half_an_entry_while_others_write_and_the_table_grows() {
        let table = Table::new(32 << 20, 2).unwrap();
        let seen = kiban_mate::threads::run(3, |thread| {
            let mut seen = 0;
            for round in 1..60_000_u32 {
                let (hot, new) =
                    (mix(u64::from(round % 4)), mix(u64::from(round) << 8 | thread as u64));
                for key in [hot | 1 << 32, new] {
                    table.update(key, |entry| (entry.pn, entry.lower) = (round, round));
                    let entry = table.get(key).inspect(|entry| assert_eq!(entry.pn, entry.lower));
                    seen += usize::from(entry.is_some());
                }
            }
            seen
        });
        assert!(seen.iter().all(|&seen| seen > 100_000), "{seen:?}");
    }
}
