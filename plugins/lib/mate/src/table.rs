//! The transposition table. All the hands seen with one board lie together, so that one look-up
//! finds whatever a better or a worse hand says of this one.
//!
//! Threads share it without locks. It cannot change its size under them, so they stop when it
//! [is crowded](Table::is_crowded), and go on once [room is made](Table::make_room).

mod shard;
mod slot;

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::memory::prefer_huge_pages;
use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::Hand;

use self::shard::{FIRST_SLOTS, Shard, home, next};
use self::slot::{Facts, Hints, PackedHand, Slot};
use crate::history::History;
use crate::threads;
use crate::value::{Plies, UNBOUNDED, Value};

const SHARDS: usize = 32;
/// A shard that grows from this size is large enough for huge pages to pay.
const SLOTS_FOR_HUGE_PAGES: usize = 1 << 14;
/// Each of the threads that make room needs a copy of one shard's entries.
const MOST_MAKING_ROOM: usize = 4;

/// What a look-up found.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    pub value: Option<Value>,
    /// Lower bounds on the numbers, from better and worse hands.
    pub floor: (u32, u32),
    /// Whether the node has been searched, and at a smaller depth than now.
    pub was_higher: bool,
    /// Whether it has a [disproof on some path](Table::look_up_loop).
    pub loops: bool,
    /// Whether the numbers are only a first estimate.
    pub is_unsearched: bool,
}

pub struct Table {
    /// An equal share for each shard. Only what they use is touched.
    memory: Box<[Slot]>,
    shards: [Shard; SHARDS],
    is_crowded: AtomicBool,
    /// It lasts as long as the entries do.
    pub history: History,
}

impl Table {
    /// Part of `bytes` is left for the copies that making room needs.
    pub fn new(bytes: usize, threads: usize) -> std::io::Result<Self> {
        let share = bytes / (SHARDS + threads.min(MOST_MAKING_ROOM)) / size_of::<Slot>();
        let memory = bytemuck::try_zeroed_slice_box(SHARDS * share.max(FIRST_SLOTS))
            .map_err(|()| std::io::ErrorKind::OutOfMemory)?;
        let (shards, is_crowded, history) = Default::default();
        let mut table = Self { memory, shards, is_crowded, history };
        table.clear();
        Ok(table)
    }

    fn parts(&mut self) -> impl Iterator<Item = (&mut Shard, &mut [Slot])> {
        let share = self.memory.len() / SHARDS;
        self.shards.iter_mut().zip(self.memory.chunks_exact_mut(share))
    }

    pub fn clear(&mut self) {
        self.parts().for_each(|(shard, memory)| shard.reset(memory, FIRST_SLOTS));
        self.history.clear();
    }

    /// Whether a value has been refused since room was last made.
    pub fn is_crowded(&self) -> bool {
        self.is_crowded.load(Relaxed)
    }

    /// Makes room in every shard that will soon need it, or in as many as there is time for.
    pub fn make_room(&mut self, threads: usize, should_stop: impl Fn() -> bool + Sync) {
        self.prepare_to_grow();
        let parts = Mutex::new(self.parts().filter(|(shard, _)| shard.is_nearly_full()));
        let take = || parts.lock().ok()?.next().filter(|_| !should_stop());
        threads::run(threads.min(MOST_MAKING_ROOM), |_| {
            std::iter::from_fn(take).for_each(|(shard, memory)| shard.make_room(memory));
        });
    }

    #[cold]
    fn make_room_for(&mut self, key: u64) {
        self.prepare_to_grow();
        if let Some((shard, memory)) = self.parts().nth(key as usize % SHARDS) {
            shard.make_room(memory);
        }
    }

    fn prepare_to_grow(&mut self) {
        *self.is_crowded.get_mut() = false;
        if self.shards.iter().all(|shard| shard.len >= SLOTS_FOR_HUGE_PAGES) {
            prefer_huge_pages(&self.memory);
        }
    }

    /// The slots in use in the shard of `key`.
    #[inline(always)]
    fn slots(&self, key: u64) -> &[Slot] {
        let shard = key as usize % SHARDS;
        &self.memory[shard * (self.memory.len() / SHARDS)..][..self.shards[shard].len]
    }

    /// Starts loading the first slots for `key` into the cache. A probe often runs into a second line.
    #[inline(always)]
    pub fn prefetch(&self, key: u64) {
        let slots = self.slots(key);
        let first = home(key, slots);
        kiban_game::simd::prefetch(&slots[first]);
        kiban_game::simd::prefetch(&slots[(first + 3).min(slots.len() - 1)]);
    }

    /// Hands `visit` the slots with `key` until it has a result. Otherwise it returns the index of
    /// the free slot that ends the probe.
    #[inline(always)]
    fn find<'a, R>(
        &'a self,
        key: u64,
        mut visit: impl FnMut(&'a Slot) -> Option<R>,
    ) -> Result<R, usize> {
        let slots = self.slots(key);
        let mut index = home(key, slots);
        loop {
            let slot = &slots[index];
            let found = slot.key();
            if found == 0 {
                return Err(index);
            } else if found == key
                && let Some(result) = visit(slot)
            {
                return Ok(result);
            }
            index = next(index, slots);
        }
    }

    /// What is known of the node with this board and hand, under `bound`.
    #[inline(always)]
    pub fn look_up(&self, key: u64, hand: Hand, bound: Plies, depth: u16) -> Probe {
        let (mut found, ours) = (Probe::default(), PackedHand::of(hand));
        let (mut proof, mut has_own_entry) = (Facts::none(ours), false);
        let disproof = self.find(
            key,
            #[inline(always)]
            |slot| {
                let (facts, hints) = (slot.facts(), slot.hints());
                let (at_least, at_most) = (ours.covers(facts.hand), facts.hand.covers(ours));
                if at_least && facts.upper <= bound && facts.upper < proof.upper {
                    proof = facts;
                } else if at_most && facts.refutes(bound) {
                    return Some(facts);
                } else if at_least && at_most {
                    // Two threads may both add an entry, and then only the first is kept up.
                    if !std::mem::replace(&mut has_own_entry, true) {
                        found.value = (hints.pn != 0).then_some(Value::open(hints.pn, hints.dn));
                        (found.is_unsearched, found.loops) = (hints.work == 0, hints.loops);
                        found.was_higher = hints.work > 0 && hints.depth < depth;
                    }
                } else if depth <= hints.depth {
                    // Numbers from further up the path would feed on their own.
                    found.floor.0 = found.floor.0.max(if at_most { hints.pn } else { 0 });
                    found.floor.1 = found.floor.1.max(if at_least { hints.dn } else { 0 });
                }
                None
            },
        );
        if let Ok(facts) = disproof {
            found.value = Some(Value::disproved(facts.hand.unpack(), facts.lower));
        } else if proof.upper != UNBOUNDED {
            found.value = Some(Value::proved(proof.hand.unpack(), proof.upper));
        }
        found
    }

    /// The disproof of the node with `hand` at the end of the path with this key.
    pub fn look_up_loop(&self, path_key: u64, hand: Hand, bound: Plies) -> Option<Value> {
        let facts = self.find(path_key, |slot| Some(slot.facts()).filter(|it| it.refutes(bound)));
        let Facts { hand: PackedHand(loop_depth), lower, .. } = facts.ok()?;
        Some(Value { loop_depth: loop_depth as u16, ..Value::disproved(hand, lower) })
    }

    /// The slot for `wanted` and what it holds, if there is room. A result takes over the slot of
    /// the `searched` hand, if that holds nothing but the numbers that led to it.
    #[inline(always)]
    fn entry(
        &self,
        key: u64,
        searched: PackedHand,
        wanted: PackedHand,
    ) -> Option<(&Slot, Facts, Hints)> {
        loop {
            let mut spare = None;
            let found = self.find(key, |slot| {
                let facts = slot.facts();
                spare = spare.or((facts == Facts::none(searched)).then_some(slot));
                (facts.hand == wanted).then(|| (slot, facts, slot.hints()))
            });
            let slot = match (found, spare) {
                (Ok(entry), _) => return Some(entry),
                (_, Some(spare)) => spare,
                (Err(index), None) if self.shards[key as usize % SHARDS].admits(index) => {
                    let free = &self.slots(key)[index];
                    if !free.claim(key) {
                        continue;
                    }
                    free
                }
                _ => {
                    self.is_crowded.store(true, Relaxed);
                    return None;
                }
            };
            let hints = Hints { work: slot.hints().work, ..Hints::NONE };
            return Some((slot, Facts::none(wanted), hints));
        }
    }
}

/// A search's way to the table. A thread that has it alone makes room as it goes.
pub enum TableAccess<'a> {
    Alone(&'a mut Table),
    Shared(&'a Table),
}

impl std::ops::Deref for TableAccess<'_> {
    type Target = Table;

    #[inline(always)]
    fn deref(&self) -> &Table {
        match self {
            Self::Alone(table) => table,
            Self::Shared(table) => table,
        }
    }
}

impl TableAccess<'_> {
    /// Lets `change` edit the [entry](Table::entry) for `wanted`, unless the table is crowded.
    #[inline(always)]
    fn update(
        &mut self,
        key: u64,
        (searched, wanted): (PackedHand, PackedHand),
        change: impl FnOnce(&mut Facts, &mut Hints),
    ) {
        loop {
            if let Some((slot, mut facts, mut hints)) = self.entry(key, searched, wanted) {
                change(&mut facts, &mut hints);
                slot.set_facts(facts);
                return slot.set_hints(hints);
            }
            let Self::Alone(table) = self else { return };
            table.make_room_for(key);
        }
    }

    /// Stores the value of the node with this board and `hand`.
    #[inline]
    pub fn store(&mut self, key: u64, hand: Hand, value: Value, depth: u16, work: u64) {
        let searched = PackedHand::of(hand);
        let wanted = if value.is_open() { searched } else { PackedHand::of(value.hand) };
        self.update(key, (searched, wanted), |facts, hints| {
            hints.add_work(work);
            (hints.depth, hints.pn, hints.dn) = (hints.depth.min(depth), 0, 0);
            if value.is_open() {
                (hints.pn, hints.dn) = (value.pn, value.dn);
            } else if value.is_proved() {
                facts.upper = facts.upper.min(value.plies);
            } else {
                facts.lower = facts.lower.max(value.plies);
            }
        });
    }

    /// Stores a disproof that holds only at the end of the path with `path_key`.
    pub fn store_loop(&mut self, (key, path_key): (u64, u64), value: Value, work: u64) {
        let (hand, loop_depth) = (PackedHand::of(value.hand), PackedHand(value.loop_depth.into()));
        self.update(key, (hand, hand), |_, hints| hints.loops = true);
        self.update(path_key, (loop_depth, loop_depth), |facts, hints| {
            facts.lower = facts.lower.max(value.plies);
            hints.add_work(work);
        });
    }
}
