//! The tree in a fixed pool of chunks.
//!
//! A discarded subtree is only noted as garbage, and taken apart one chunk at a time as new nodes
//! need memory. So no move starts with a pause, however large the tree.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use kiban_game::threads::locked;

use super::chunk::{Chunk, ChunkId, Edge, LANES, NONE};

struct Pool {
    /// Chunks that nothing leads to, each with all that hangs from it.
    garbage: Vec<ChunkId>,
    /// The first chunk never used.
    fresh: ChunkId,
}

/// What growing a node writes, apart from the fields that every descent reads.
#[repr(align(128))]
struct Allocator {
    pool: Mutex<Pool>,
    /// The chunks in the tree; an estimate after `advance`.
    live: AtomicU32,
}

pub struct Tree {
    chunks: Box<[Chunk]>,
    pub root: ChunkId,
    allocator: Allocator,
}

impl Tree {
    pub fn new(megabytes: usize) -> Result<Self, String> {
        let count = (megabytes.saturating_mul(1 << 20) / size_of::<Chunk>()).min(1 << 31);
        let chunks = bytemuck::try_zeroed_slice_box(count)
            .map_err(|()| format!("cannot allocate hash_mb = {megabytes} MiB"))?;
        let pool = Mutex::new(Pool { garbage: Vec::new(), fresh: NONE + 1 });
        Ok(Self { chunks, root: NONE, allocator: Allocator { pool, live: AtomicU32::new(0) } })
    }

    pub fn is_empty(&self) -> bool {
        self.root == NONE
    }

    pub fn fullness(&self) -> f32 {
        self.allocator.live.load(Relaxed) as f32 / self.chunks.len() as f32
    }

    #[inline]
    pub fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id as usize]
    }

    #[inline]
    pub fn chunks(&self, node: ChunkId) -> impl Iterator<Item = &Chunk> {
        let chunk = |id: ChunkId| (id != NONE).then(|| self.chunk(id));
        std::iter::successors(chunk(node), move |previous| chunk(previous.next()))
    }

    pub fn edges(&self, node: ChunkId) -> impl Iterator<Item = Edge<'_>> {
        self.chunks(node).flat_map(Chunk::edges)
    }

    fn pool(&mut self) -> &mut Pool {
        self.allocator.pool.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn clear(&mut self) {
        self.root = NONE;
        *self.allocator.live.get_mut() = 0;
        let pool = self.pool();
        pool.garbage.clear();
        pool.fresh = NONE + 1;
    }

    /// Makes the node after the move `code` the root, or empties the tree if there is none.
    pub fn advance(&mut self, code: u32) {
        let taken = self.edges(self.root).find(|edge| edge.code() == code);
        let Some((edge, child)) = taken.and_then(|edge| Some((edge, edge.child()?))) else {
            return self.clear();
        };
        edge.set_child(NONE);
        let visits: f64 = self.edges(self.root).map(|edge| f64::from(edge.tally().count())).sum();
        let share = f64::from(edge.tally().count()) / visits;
        let live = self.allocator.live.get_mut();
        *live = (f64::from(*live) * share) as u32;
        let old_root = std::mem::replace(&mut self.root, child);
        self.pool().garbage.push(old_root);
    }

    /// A new node with these move codes and priors; [`NONE`] if there is no room or no move.
    /// `ids` is scratch space.
    pub fn add_node(&self, moves: &[(u32, f32)], ids: &mut Vec<ChunkId>) -> ChunkId {
        if !self.allocate(moves.len().div_ceil(LANES), ids) {
            return NONE;
        }
        let link = |next, (&id, moves): (&ChunkId, &[(u32, f32)])| {
            self.chunks[id as usize].fill(moves.iter().copied(), next);
            id
        };
        ids.iter().zip(moves.chunks(LANES)).rev().fold(NONE, link)
    }

    fn allocate(&self, count: usize, ids: &mut Vec<ChunkId>) -> bool {
        ids.clear();
        let mut pool = locked(&self.allocator.pool);
        while ids.len() < count {
            if let Some(id) = pool.garbage.pop() {
                pool.garbage.extend(self.chunks[id as usize].take_links());
                ids.push(id);
            } else if self.chunks.len() - pool.fresh as usize >= count - ids.len() {
                let first = pool.fresh;
                pool.fresh += (count - ids.len()) as ChunkId;
                ids.extend(first..pool.fresh);
            } else {
                pool.garbage.append(ids);
                self.allocator.live.store(self.chunks.len() as u32, Relaxed);
                return false;
            }
        }
        let live = self.allocator.live.load(Relaxed) + count as u32;
        self.allocator.live.store(live.min(self.chunks.len() as u32 - 1), Relaxed);
        true
    }
}
