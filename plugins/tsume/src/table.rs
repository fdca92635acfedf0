//! The transposition table. All the hands seen with one board lie together, so that one look-up
//! finds whatever a better or a worse hand says of this one.
//!
//! It is split into shards, each of which locks, grows and collects its garbage on its own.

use bytemuck::{Pod, Zeroable};
use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::Hand;
use memmap2::MmapMut;

use crate::team::Locked;
use crate::value::{Plies, UNBOUNDED, Value};

/// Threads get more shards, so that one that is making room seldom holds the others up.
const SHARDS: usize = 32;
const SHARDS_FOR_THREADS: usize = 256;
const FIRST_SLOTS: usize = 128;
const NOT_DISPROVED: Plies = Plies::MIN;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// 0 in a free slot.
    key: u64,
    /// The attacker's hand, with [`Entry::LOOPS`] in its unused low byte.
    hand: u64,
    /// 0 if the numbers are not known for this hand.
    pn: u32,
    dn: u32,
    /// A mate within this many plies is proved.
    upper: Plies,
    /// No mate is shorter than this.
    lower: Plies,
    /// The least depth at which the node was met.
    depth: u16,
    /// The nodes searched below it.
    work: u16,
}

impl Entry {
    /// The node has a disproof that holds only on some path, stored under that path's key.
    const LOOPS: u64 = 1;

    #[inline]
    fn hand(&self) -> Hand {
        Hand(self.hand & !Self::LOOPS)
    }

    /// From 0 to 63. Proofs stay longest, since the answer is read from them.
    fn worth(&self) -> usize {
        let class =
            (u32::from(self.work) + 1).ilog2() + if self.upper == UNBOUNDED { 0 } else { 2 };
        (3 * class + (self.key >> 8) as u32 % 3) as usize
    }
}

/// What a look-up found.
#[derive(Clone, Copy)]
pub struct Probe {
    pub value: Option<Value>,
    /// Lower bounds on the numbers, from better and worse hands.
    pub floor: (u32, u32),
    /// Of an open value, the least depth at which the node was met.
    pub depth: u16,
    pub loops: bool,
    /// Whether the numbers are only a first estimate.
    pub is_unsearched: bool,
}

pub struct Shard {
    memory: MmapMut,
    /// The slots in use, and how many of them are taken.
    len: usize,
    taken: usize,
}

impl Shard {
    #[inline]
    fn slots(&self) -> &[Entry] {
        &bytemuck::cast_slice(&self.memory)[..self.len]
    }

    #[inline]
    fn slots_mut(&mut self) -> &mut [Entry] {
        &mut bytemuck::cast_slice_mut(&mut self.memory)[..self.len]
    }

    #[inline]
    fn home(&self, key: u64) -> usize {
        ((u128::from(key) * self.len as u128) >> 64) as usize
    }

    #[inline]
    fn next(&self, index: usize) -> usize {
        if index + 1 == self.len { 0 } else { index + 1 }
    }

    fn reset(&mut self, len: usize) {
        (self.len, self.taken) = (len.min(self.memory.len() / size_of::<Entry>()), 0);
        #[cfg(target_os = "linux")]
        if self.len * size_of::<Entry>() >= 1 << 20 {
            let _ = self.memory.advise(memmap2::Advice::HugePage);
        }
        self.slots_mut().fill(Entry::zeroed());
    }

    /// Starts loading the slot for `key` into the cache.
    #[inline]
    pub fn prefetch(&self, key: u64) {
        kiban_game::simd::prefetch(&self.slots()[self.home(key)]);
    }

    /// What is known of the node with this board and hand, under `bound`.
    #[inline(always)]
    pub fn look_up(&self, key: u64, hand: Hand, bound: Plies, depth: u16) -> Probe {
        let mut found = Probe {
            value: None,
            floor: (0, 0),
            depth: u16::MAX,
            loops: false,
            is_unsearched: false,
        };
        let mut proof: Option<Value> = None;
        let (slots, mut index) = (self.slots(), self.home(key));
        while slots[index].key != 0 {
            let entry = &slots[index];
            index = self.next(index);
            if entry.key != key {
                continue;
            }
            let theirs = entry.hand();
            let (at_least, at_most) = (hand.covers(theirs), theirs.covers(hand));
            if at_least
                && entry.upper <= bound
                && entry.upper < proof.map_or(UNBOUNDED, |best| best.plies)
            {
                proof = Some(Value::proved(theirs, entry.upper));
            } else if at_most && (entry.lower > bound || entry.lower == UNBOUNDED) {
                return Probe {
                    value: Some(Value::disproved(theirs, entry.lower)),
                    depth: entry.depth,
                    ..found
                };
            } else if at_least && at_most {
                found.value = (entry.pn != 0).then_some(Value::open(entry.pn, entry.dn));
                found.is_unsearched = entry.work == 0;
                (found.depth, found.loops) = (entry.depth, entry.hand & Entry::LOOPS != 0);
            } else if depth <= entry.depth {
                // Numbers from further up the path would feed on their own.
                found.floor.0 = found.floor.0.max(if at_most { entry.pn } else { 0 });
                found.floor.1 = found.floor.1.max(if at_least { entry.dn } else { 0 });
            }
        }
        Probe { value: proof.or(found.value), ..found }
    }

    /// Stores the value of the node with this board and `hand`.
    #[inline]
    pub fn store(&mut self, key: u64, hand: Hand, value: Value, depth: u16, work: u64) {
        let entry = self.entry(key, hand, if value.is_open() { hand } else { value.hand });
        entry.work = u64::from(entry.work).saturating_add(work).min(u16::MAX.into()) as u16;
        entry.depth = entry.depth.min(depth);
        if value.is_open() {
            (entry.pn, entry.dn) = (value.pn, value.dn);
        } else if value.is_proved() {
            (entry.upper, entry.pn, entry.dn) = (entry.upper.min(value.plies), 0, 0);
        } else {
            (entry.lower, entry.pn, entry.dn) = (entry.lower.max(value.plies), 0, 0);
        }
    }

    pub fn mark_loop(&mut self, key: u64, hand: Hand) {
        self.entry(key, hand, hand).hand |= Entry::LOOPS;
    }

    /// The entry for `wanted`. A result takes over the slot of the `searched` hand, if that holds
    /// nothing but the numbers that led to it.
    #[inline]
    fn entry(&mut self, key: u64, searched: Hand, wanted: Hand) -> &mut Entry {
        if 2 * self.taken >= self.len {
            self.make_room();
        }
        let (mut index, mut spare) = (self.home(key), None);
        loop {
            let entry = &self.slots()[index];
            if entry.key == 0 {
                break;
            } else if entry.key == key && entry.hand() == wanted {
                return &mut self.slots_mut()[index];
            } else if entry.key == key
                && entry.hand() == searched
                && (entry.upper, entry.lower) == (UNBOUNDED, NOT_DISPROVED)
            {
                spare = Some(index);
            }
            index = self.next(index);
        }
        self.taken += usize::from(spare.is_none());
        let entry = &mut self.slots_mut()[spare.unwrap_or(index)];
        *entry = Entry {
            key,
            hand: wanted.0,
            pn: 0,
            dn: 0,
            upper: UNBOUNDED,
            lower: NOT_DISPROVED,
            depth: u16::MAX,
            work: entry.work,
        };
        entry
    }

    /// Grows, or at full size drops the two fifths of the entries that took the least work.
    #[cold]
    fn make_room(&mut self) {
        let live = self.slots().iter().filter(|entry| entry.key != 0);
        let mut least_worth = 0;
        if self.len == self.memory.len() / size_of::<Entry>() {
            let mut counts = [0; 64];
            live.clone().for_each(|entry| counts[entry.worth()] += 1);
            let mut dropped = 0;
            while 5 * dropped < 2 * self.taken {
                dropped += counts[least_worth];
                least_worth += 1;
            }
        }
        let mut kept: Vec<Entry> = Vec::with_capacity(self.taken);
        kept.extend(live.filter(|entry| entry.worth() >= least_worth));
        self.reset(4 * self.len);
        self.taken = kept.len();
        for entry in kept {
            let mut index = self.home(entry.key);
            while self.slots()[index].key != 0 {
                index = self.next(index);
            }
            self.slots_mut()[index] = entry;
        }
    }
}

pub struct Table(Vec<Locked<Shard>>);

impl Table {
    /// A shard's worth of `bytes` for each thread is left for the copies that making room needs.
    pub fn new(bytes: usize, threads: usize) -> std::io::Result<Self> {
        let shards = if threads > 1 { SHARDS_FOR_THREADS } else { SHARDS };
        let slots = (bytes / (shards + threads) / size_of::<Entry>()).max(FIRST_SLOTS);
        let shard = |_| {
            let memory = MmapMut::map_anon(slots * size_of::<Entry>())?;
            Ok(Locked::new(Shard { memory, len: 0, taken: 0 }))
        };
        let mut table = Self((0..shards).map(shard).collect::<std::io::Result<_>>()?);
        table.clear();
        Ok(table)
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|shard| shard.own().reset(FIRST_SLOTS));
    }

    /// Access for one thread, without locking.
    pub fn alone(&mut self) -> TableAccess<'_> {
        TableAccess::Alone(&mut self.0)
    }

    pub fn shared(&self) -> TableAccess<'_> {
        TableAccess::Shared(&self.0)
    }
}

pub enum TableAccess<'a> {
    Alone(&'a mut [Locked<Shard>]),
    Shared(&'a [Locked<Shard>]),
}

impl TableAccess<'_> {
    /// Runs `work` on the shard that holds `key`.
    #[inline(always)]
    pub fn with<R>(&mut self, key: u64, work: impl FnOnce(&mut Shard) -> R) -> R {
        let mut guard;
        work(match self {
            Self::Alone(shards) => shards[key as usize & (shards.len() - 1)].own(),
            Self::Shared(shards) => {
                guard = shards[key as usize & (shards.len() - 1)].lock();
                &mut guard
            }
        })
    }
}
