//! The transposition table of meta-positions.
//!
//! It starts small and doubles in place up to its limit, so an easy problem stays in the cache and
//! clearing costs next to nothing. At the limit, the entry that took the least work gives way.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use bytemuck::{Pod, Zeroable};
use kiban_game::memory::prefer_huge_pages;

use crate::seqlock::SeqLock;

/// Each has a lock. One thread needs only one shard.
const SHARDS_FOR_THREADS: usize = 64;
const WAYS: usize = 4;
const FIRST_CLUSTERS: usize = 512;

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

/// An [`Entry`] in words that one thread may read while another writes them. The key comes first.
type Slot = [AtomicU64; WORDS];
type Cluster = [Slot; WAYS];

#[inline]
fn read(slot: &Slot) -> Entry {
    bytemuck::cast(slot.each_ref().map(|word| word.load(Relaxed)))
}

#[inline]
fn write(slot: &Slot, entry: Entry) {
    let words: [u64; WORDS] = bytemuck::cast(entry);
    slot.iter().zip(words).for_each(|(word, value)| word.store(value, Relaxed));
}

#[inline]
fn index(key: u64, len: usize) -> usize {
    ((u128::from(key) * len as u128) >> 64) as usize
}

#[inline]
fn find(cluster: &Cluster, key: u64) -> Option<&Slot> {
    cluster.iter().find(|slot| slot[0].load(Relaxed) == key)
}

/// It has a cache line to itself.
#[derive(Default)]
#[repr(align(64))]
struct Shard {
    lock: SeqLock,
    /// The clusters in use.
    len: AtomicUsize,
    entries: AtomicUsize,
}

impl Shard {
    fn clear(&self, clusters: &[Cluster]) {
        let len = clusters.len() >> (clusters.len() / FIRST_CLUSTERS).max(1).ilog2();
        clusters[..len].as_flattened().iter().for_each(|slot| write(slot, Entry::zeroed()));
        self.len.store(len, Relaxed);
        self.entries.store(0, Relaxed);
    }

    #[inline]
    fn cluster<'a>(&self, clusters: &'a [Cluster], key: u64) -> &'a Cluster {
        &clusters[index(key, self.len.load(Relaxed))]
    }

    /// The slot for `key` and its entry, which is blank if it is new. The caller holds the lock.
    #[inline]
    fn entry<'a>(&self, clusters: &'a [Cluster], key: u64) -> (&'a Slot, Entry) {
        let (len, entries) = (self.len.load(Relaxed), self.entries.load(Relaxed));
        if entries > len && 2 * len <= clusters.len() {
            self.double(clusters);
        }
        let cluster = self.cluster(clusters, key);
        if let Some(slot) = find(cluster, key) {
            return (slot, read(slot));
        }
        let slot = cluster.iter().min_by_key(|slot| read(slot).worth()).unwrap_or(&cluster[0]);
        self.entries.store(entries + usize::from(read(slot).key == 0), Relaxed);
        (slot, Entry { key, ..Entry::zeroed() })
    }

    /// Cluster `i` splits into `2i` and `2i + 1`, so going downwards overwrites nothing unread.
    #[cold]
    fn double(&self, clusters: &[Cluster]) {
        let len = 2 * self.len.load(Relaxed);
        for old in (0..len / 2).rev() {
            for (way, entry) in clusters[old].iter().map(read).enumerate() {
                let half = index(entry.key, len) % 2;
                write(&clusters[2 * old + half][way], entry);
                write(&clusters[2 * old + 1 - half][way], Entry::zeroed());
            }
        }
        self.len.store(len, Relaxed);
    }
}

pub struct Table {
    /// Zeroed memory costs nothing until it is used, but only at the allocator's own alignment.
    words: Box<[AtomicU64]>,
    /// The first word of a cache line.
    first: usize,
    /// The clusters of each shard.
    share: usize,
    shards: Vec<Shard>,
}

impl Table {
    pub fn new(bytes: usize, threads: usize) -> std::io::Result<Self> {
        let count = if threads > 1 { SHARDS_FOR_THREADS } else { 1 };
        let share = (bytes / count / size_of::<Cluster>()).max(1);
        let words: Box<[AtomicU64]> =
            bytemuck::try_zeroed_slice_box((count * share + 1) * WAYS * WORDS)
                .map_err(|()| std::io::ErrorKind::OutOfMemory)?;
        prefer_huge_pages(&words);
        let first = words.as_ptr().align_offset(size_of::<Cluster>()) % (WAYS * WORDS);
        let shards = (0..count).map(|_| Shard::default()).collect();
        let mut table = Self { words, first, share, shards };
        table.clear();
        Ok(table)
    }

    /// Empties it for a new search.
    pub fn clear(&mut self) {
        let parts = (0..self.shards.len()).map(|number| self.part(number as u64));
        parts.for_each(|(shard, clusters)| shard.clear(clusters));
    }

    /// The shard of `key`, and its memory.
    #[inline(always)]
    fn part(&self, key: u64) -> (&Shard, &[Cluster]) {
        let number = key as usize & (self.shards.len() - 1);
        let clusters = self.words[self.first..].as_chunks().0.as_chunks().0;
        (&self.shards[number], &clusters[number * self.share..][..self.share])
    }

    /// Starts loading the cluster for `key` into the cache.
    #[inline]
    pub fn prefetch(&self, key: u64) {
        let (shard, clusters) = self.part(key);
        shard.cluster(clusters, key).iter().step_by(2).for_each(kiban_game::simd::prefetch);
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<Entry> {
        let (shard, clusters) = self.part(key);
        shard.lock.read(|| find(shard.cluster(clusters, key), key).map(read))
    }

    /// Hands `change` the entry for `key`, blank if it is new.
    #[inline]
    pub fn update(&self, key: u64, change: impl FnOnce(&mut Entry)) {
        let (shard, clusters) = self.part(key);
        let _writing = shard.lock.write();
        let (slot, mut entry) = shard.entry(clusters, key);
        change(&mut entry);
        write(slot, entry);
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::mix;

    use super::*;

    #[test]
    fn a_reader_never_sees_half_an_entry_while_others_write_and_the_table_grows() {
        let table = Table::new(32 << 20, 2).unwrap();
        let seen = kiban_tsume::team::run(3, |thread| {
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
        assert!(seen.iter().all(|&seen| seen > 119_000), "{seen:?}");
    }
}
