//! The transposition table of meta-positions.
//!
//! It starts small and doubles in place up to its limit, so an easy problem stays in the cache and
//! clearing costs next to nothing. At the limit, the entry that took the least work gives way.

use bytemuck::{Pod, Zeroable};
use kiban_tsume::team::Locked;
use memmap2::MmapMut;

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

type Cluster = [Entry; WAYS];

pub struct Shard {
    memory: MmapMut,
    /// The clusters in use.
    len: usize,
    entries: usize,
}

impl Shard {
    fn new(bytes: usize) -> std::io::Result<Self> {
        let memory = MmapMut::map_anon(
            bytes.max(size_of::<Cluster>()) / size_of::<Cluster>() * size_of::<Cluster>(),
        )?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        let mut shard = Self { memory, len: 0, entries: 0 };
        shard.clear();
        Ok(shard)
    }

    #[inline]
    fn clusters(&self) -> &[Cluster] {
        bytemuck::cast_slice(&self.memory)
    }

    #[inline]
    fn clusters_mut(&mut self) -> &mut [Cluster] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    fn clear(&mut self) {
        let most = self.clusters().len();
        let len = most >> (most / FIRST_CLUSTERS).max(1).ilog2();
        self.clusters_mut()[..len].fill(Cluster::zeroed());
        (self.len, self.entries) = (len, 0);
    }

    #[inline]
    fn index(key: u64, len: usize) -> usize {
        ((u128::from(key) * len as u128) >> 64) as usize
    }

    #[inline]
    fn get(&self, key: u64) -> Option<&Entry> {
        self.clusters()[Self::index(key, self.len)].iter().find(|entry| entry.key == key)
    }

    /// The entry for `key`, blank if it is new.
    #[inline]
    fn entry(&mut self, key: u64) -> &mut Entry {
        if self.entries > self.len && 2 * self.len <= self.clusters().len() {
            self.double();
        }
        let cluster = &mut bytemuck::cast_slice_mut::<u8, Cluster>(&mut self.memory)
            [Self::index(key, self.len)];
        let way = cluster.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
            let way = (0..WAYS).min_by_key(|&way| cluster[way].worth()).unwrap_or(0);
            self.entries += usize::from(cluster[way].key == 0);
            cluster[way] = Entry { key, ..Entry::zeroed() };
            way
        });
        &mut cluster[way]
    }

    /// Cluster `i` splits into `2i` and `2i + 1`, so going downwards overwrites nothing unread.
    fn double(&mut self) {
        let len = 2 * self.len;
        let clusters = self.clusters_mut();
        for old in (0..len / 2).rev() {
            let mut halves = [Cluster::zeroed(); 2];
            for (way, entry) in clusters[old].into_iter().enumerate() {
                halves[Self::index(entry.key, len) % 2][way] = entry;
            }
            clusters[2 * old..2 * old + 2].copy_from_slice(&halves);
        }
        self.len = len;
    }
}

pub struct Table(Vec<Locked<Shard>>);

impl Table {
    pub fn new(bytes: usize, threads: usize) -> std::io::Result<Self> {
        let shards = if threads > 1 { SHARDS_FOR_THREADS } else { 1 };
        let shard = |_| Shard::new(bytes / shards).map(Locked::new);
        Ok(Self((0..shards).map(shard).collect::<std::io::Result<_>>()?))
    }

    /// Empties it for a new search.
    pub fn cleared(&mut self) -> TableAccess<'_> {
        self.0.iter_mut().for_each(|shard| shard.own().clear());
        match &mut self.0[..] {
            [shard] => TableAccess::Alone(shard.own()),
            shards => TableAccess::Shared(shards),
        }
    }
}

pub enum TableAccess<'a> {
    Alone(&'a mut Shard),
    Shared(&'a [Locked<Shard>]),
}

impl TableAccess<'_> {
    #[inline]
    pub fn get(&self, key: u64) -> Option<Entry> {
        match self {
            Self::Alone(shard) => shard.get(key).copied(),
            Self::Shared(shards) => {
                shards[key as usize % SHARDS_FOR_THREADS].lock().get(key).copied()
            }
        }
    }

    /// Hands `change` the entry for `key`, blank if it is new.
    #[inline]
    pub fn update(&mut self, key: u64, change: impl FnOnce(&mut Entry)) {
        let mut guard;
        change(match self {
            Self::Alone(shard) => shard.entry(key),
            Self::Shared(shards) => {
                guard = shards[key as usize % SHARDS_FOR_THREADS].lock();
                guard.entry(key)
            }
        });
    }
}
