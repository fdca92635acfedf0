//! One thread's state during a search, and the small steps that every node takes.

use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use kiban_game::{memory, mix};

use super::history::{History, Rows};
use super::move_picker::MovePicker;
use super::score::{MAX_EVALUATION, MAX_PLY};
use super::table::{NO_EVALUATION, Table};
use super::{Limits, Monitor, Move, NO_MOVE, SearchOptions, SearchPosition, Techniques, Tuning};

/// The nodes between two looks at the clock.
const POLL_NODES: u64 = 256;
/// More than a thread's tables and lists take.
const THREAD_BYTES: usize = 32 << 20;

/// A thousand times the natural logarithm.
static LOGARITHMS: LazyLock<[i32; 64]> =
    LazyLock::new(|| std::array::from_fn(|n| (1000.0 * (n.max(1) as f64).ln()) as i32));

/// The state at one distance from the root.
#[derive(Clone)]
pub struct Ply {
    pub picker: MovePicker,
    pub killers: [Move; 2],
    pub evaluation: i32,
    /// The move that this search of the node must leave out.
    pub excluded: Move,
    /// That of the move being searched; one past the last for a pass.
    pub slot: usize,
    pub line: Vec<Move>,
}

/// What a thread keeps from move to move.
#[derive(Clone)]
pub struct ThreadData {
    history: History,
    plies: Vec<Ply>,
}

impl ThreadData {
    pub fn new(slots: usize) -> Result<Self, String> {
        memory::require(THREAD_BYTES, "another thread")?;
        let ply = Ply {
            picker: MovePicker::default(),
            killers: [NO_MOVE; 2],
            evaluation: NO_EVALUATION.into(),
            excluded: NO_MOVE,
            slot: slots,
            line: Vec::new(),
        };
        Ok(Self { history: History::new(slots)?, plies: vec![ply; MAX_PLY + 3] })
    }

    pub fn clear(&mut self) {
        self.history.clear();
    }
}

/// What the threads of one search share.
pub struct SharedState<'a> {
    pub table: &'a Table,
    pub limits: Limits,
    pub options: SearchOptions,
    pub stop: AtomicBool,
    pub nodes: AtomicU64,
}

pub struct Worker<'a, A> {
    pub pos: A,
    pub table: &'a Table,
    pub history: &'a mut History,
    pub plies: &'a mut [Ply],
    pub tuning: Tuning,
    pub shared: &'a SharedState<'a>,
    /// Only the first thread has one.
    pub monitor: Option<&'a mut dyn Monitor>,
    pub root_depth: i32,
    pub selective_depth: usize,
    pub is_stopped: bool,
    /// Those not yet added to the shared count.
    fresh_nodes: u64,
    logarithms: &'static [i32; 64],
}

impl<'a, A: SearchPosition> Worker<'a, A> {
    pub fn new(
        mut pos: A,
        memory: &'a mut ThreadData,
        shared: &'a SharedState,
        monitor: Option<&'a mut dyn Monitor>,
    ) -> Self {
        pos.mark_root();
        memory.plies.iter_mut().for_each(|ply| ply.killers = [NO_MOVE; 2]);
        let mut tuning = shared.options.tuning.unwrap_or(A::TUNING);
        tuning.unused.0 |= shared.options.without.0;
        Self {
            pos,
            table: shared.table,
            history: &mut memory.history,
            plies: &mut memory.plies,
            tuning,
            shared,
            monitor,
            root_depth: 0,
            selective_depth: 0,
            is_stopped: false,
            fresh_nodes: 0,
            logarithms: &LOGARITHMS,
        }
    }

    #[inline]
    pub fn uses(&self, technique: Techniques) -> bool {
        self.tuning.unused.0 & technique.0 == 0
    }

    /// Counts a node, and says whether the search has been stopped.
    #[inline]
    pub fn count_node(&mut self) -> bool {
        self.fresh_nodes += 1;
        if self.fresh_nodes >= POLL_NODES {
            self.poll();
        }
        self.is_stopped
    }

    /// The nodes of all threads so far.
    pub fn nodes(&mut self) -> u64 {
        let fresh = std::mem::take(&mut self.fresh_nodes);
        self.shared.nodes.fetch_add(fresh, Relaxed) + fresh
    }

    #[cold]
    fn poll(&mut self) {
        // A count of nodes never cuts the first iteration short, which would leave no choice made.
        let is_spent = self.nodes() >= self.shared.limits.nodes && self.root_depth > 1;
        if self.monitor.as_mut().is_some_and(|monitor| is_spent || monitor.should_stop()) {
            self.shared.stop.store(true, Relaxed);
        }
        self.is_stopped = self.shared.stop.load(Relaxed);
    }

    /// The game's evaluation, with noise added as the options ask. The same position always gets
    /// the same noise.
    #[inline]
    pub fn evaluate(&mut self) -> i32 {
        let SearchOptions { noise, salt, .. } = self.shared.options;
        let mut score = self.pos.evaluate();
        if noise > 0 {
            score += (mix(self.pos.key() ^ salt) % (2 * noise as u64 + 1)) as i32 - noise;
        }
        score.clamp(-MAX_EVALUATION, MAX_EVALUATION)
    }

    #[inline]
    pub fn make(&mut self, mv: Move, ply: usize) {
        self.plies[ply].slot = if mv == NO_MOVE { A::SLOTS } else { self.pos.slot(mv) };
        self.pos.make(mv);
    }

    /// Gets the picker of `ply` ready, and gives the rows of history that apply there.
    #[inline]
    pub fn start_picking(&mut self, table_move: Move, ply: usize) -> Rows {
        let before =
            [1, 2].map(|back| ply.checked_sub(back).map_or(A::SLOTS, |ply| self.plies[ply].slot));
        let (rows, exchanges) =
            (self.history.rows(self.pos.side(), before), self.uses(Techniques::EXCHANGE));
        let Ply { picker, killers, .. } = &mut self.plies[ply];
        picker.start(self.pos.is_forced(), table_move, *killers, rows, exchanges);
        rows
    }

    #[inline]
    pub fn pick(&mut self, ply: usize) -> Option<Move> {
        self.plies[ply].picker.next(&mut self.pos, self.history)
    }

    /// The plies that the `count`th move of a node loses for coming late.
    #[inline]
    pub fn late_reduction(&self, depth: i32, count: i32) -> i32 {
        let [depth, count] = [depth, count].map(|n| self.logarithms[n.clamp(0, 63) as usize]);
        (depth * count / 1000 * self.tuning.reduction + 50_000) / 100_000
    }

    /// Makes the line of `ply` the move, then the line below.
    pub fn extend_line(&mut self, mv: Move, ply: usize) {
        let (above, below) = self.plies.split_at_mut(ply + 1);
        let line = &mut above[ply].line;
        line.clear();
        line.push(mv);
        line.extend(&below[0].line);
    }
}
