//! One thread's state during a search, and the small steps that every node takes.

use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use kiban_game::{memory, mix};

use super::correction::{Corrections, Places};
use super::history::{History, MoveIndex, Rows};
use super::move_picker::MovePicker;
use super::score::{MAX_EVALUATION, MAX_PLY};
use super::table::{NO_EVALUATION, Table};
use super::{Monitor, Move, NO_MOVE, SearchOptions, SearchPosition, Techniques, Tuning};

/// The nodes between two looks at the clock.
const POLL_NODES: u64 = 256;
/// More than a thread's tables and lists take.
const THREAD_BYTES: usize = 32 << 20;
/// Reductions count in parts, of which a ply has this many.
pub const PLY: i32 = 1024;

/// The natural logarithm, times [`PLY`].
static LOGARITHMS: LazyLock<[i32; 256]> =
    LazyLock::new(|| std::array::from_fn(|n| (f64::from(PLY) * (n.max(1) as f64).ln()) as i32));

/// The state at one distance from the root.
#[derive(Clone, Default)]
pub struct Ply {
    pub picker: MovePicker,
    /// As the game gave it.
    pub raw_evaluation: i32,
    /// With its correction.
    pub evaluation: i32,
    /// Those of the node's corrections.
    pub places: Places,
    /// Those of the node's moves.
    pub rows: Rows,
    /// Whether the node is on the principal variation, or has been.
    pub was_pv: bool,
    /// How many nodes at this ply have been cut off since their grandparent was entered.
    pub cut_offs: u32,
    /// The move that this search of the node must leave out.
    pub excluded: Move,
    /// The move being searched.
    pub played: MoveIndex,
    /// Its place in the node's order, from 1.
    pub count: i32,
    /// The plies by which it is reduced.
    pub reduction: i32,
    pub line: Vec<Move>,
}

/// A win for the side to move that the solver has proved.
pub struct Proof {
    pub key: u64,
    pub line: Vec<Move>,
}

/// What a thread keeps from move to move.
pub struct ThreadData {
    history: History,
    corrections: Corrections,
    plies: Vec<Ply>,
}

impl ThreadData {
    pub fn new<A: SearchPosition>() -> Result<Self, String> {
        memory::require(THREAD_BYTES, "another thread")?;
        let ply = Ply {
            raw_evaluation: NO_EVALUATION.into(),
            evaluation: NO_EVALUATION.into(),
            excluded: NO_MOVE,
            played: MoveIndex::none(A::PIECE_TO_COUNT),
            ..Ply::default()
        };
        Ok(Self {
            history: History::new::<A>()?,
            corrections: Corrections::new(),
            plies: vec![ply; MAX_PLY + 3],
        })
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.corrections.clear();
    }
}

/// What the threads of one search share.
pub struct SharedState<'a> {
    pub table: &'a Table,
    pub options: SearchOptions,
    pub threads: usize,
    pub stop: AtomicBool,
    pub nodes: AtomicU64,
}

pub struct Worker<'a, A> {
    pub pos: A,
    pub table: &'a Table,
    pub history: &'a mut History,
    pub corrections: &'a mut Corrections,
    pub plies: &'a mut [Ply],
    pub tuning: Tuning,
    pub shared: &'a SharedState<'a>,
    /// Only the first thread has one.
    pub monitor: Option<&'a mut dyn Monitor>,
    pub root_depth: i32,
    pub selective_depth: usize,
    pub is_stopped: bool,
    pub proofs: Vec<Proof>,
    pub nodes_at_last_solve: u64,
    /// Those of this thread.
    pub own_nodes: u64,
    /// Those of them that the shared count holds.
    shared_nodes: u64,
    logarithms: &'static [i32; 256],
}

impl<'a, A: SearchPosition> Worker<'a, A> {
    pub fn new(
        mut pos: A,
        memory: &'a mut ThreadData,
        shared: &'a SharedState,
        monitor: Option<&'a mut dyn Monitor>,
    ) -> Self {
        pos.mark_root();
        memory.plies.iter_mut().for_each(|ply| ply.cut_offs = 0);
        let tuning = pos.adapt(shared.options.tuning.unwrap_or(A::TUNING));
        Self {
            pos,
            table: shared.table,
            history: &mut memory.history,
            corrections: &mut memory.corrections,
            plies: &mut memory.plies,
            tuning,
            shared,
            monitor,
            root_depth: 0,
            selective_depth: 0,
            is_stopped: false,
            proofs: Vec::new(),
            nodes_at_last_solve: 0,
            own_nodes: 0,
            shared_nodes: 0,
            logarithms: &LOGARITHMS,
        }
    }

    #[inline]
    pub fn uses(&self, technique: Techniques) -> bool {
        self.tuning.uses(technique)
    }

    /// The nodes of all threads so far.
    pub fn nodes(&mut self) -> u64 {
        let fresh = self.own_nodes - std::mem::replace(&mut self.shared_nodes, self.own_nodes);
        self.shared.nodes.fetch_add(fresh, Relaxed) + fresh
    }

    #[cold]
    pub fn poll(&mut self) {
        // A count of nodes never cuts the first iteration short, which would leave no choice made.
        let is_spent = self.nodes() >= self.shared.options.nodes && self.root_depth > 1;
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
        self.make_indexed(mv, MoveIndex::of(&self.pos, mv), ply);
    }

    /// Plays the move, which counts as a node.
    #[inline(always)]
    pub fn make_indexed(&mut self, mv: Move, index: MoveIndex, ply: usize) {
        self.own_nodes += 1;
        if self.own_nodes.is_multiple_of(POLL_NODES) {
            self.poll();
        }
        self.plies[ply].played = index;
        self.pos.make(mv);
    }

    #[inline]
    pub fn pass(&mut self, ply: usize) {
        self.plies[ply].played = MoveIndex::none(A::PIECE_TO_COUNT);
        self.pos.make(NO_MOVE);
    }

    /// The piece-to index of the move that was played `back` plies before `ply`.
    #[inline]
    pub fn earlier_slot(&self, ply: usize, back: usize) -> usize {
        ply.checked_sub(back)
            .map_or(A::PIECE_TO_COUNT, |ply| self.plies[ply].played.piece_to.into())
    }

    /// Gets the picker of `ply` ready, and notes the rows of history that apply there.
    #[inline]
    pub fn start_picking(&mut self, table_move: Move, ply: usize) {
        let found = self.history.rows(self.pos.side(), |back| self.earlier_slot(ply, back));
        let Ply { picker, rows, .. } = &mut self.plies[ply];
        *rows = found;
        picker.start(self.pos.is_forced(), table_move, found, &self.tuning);
    }

    #[inline]
    pub fn pick(&mut self, ply: usize) -> Option<Move> {
        self.plies[ply].picker.next(&mut self.pos, self.history)
    }

    /// The parts of a [`PLY`] that the `count`th move of a node loses for coming late.
    #[inline]
    pub fn base_reduction(&self, depth: i32, count: i32, is_worsening: bool) -> i32 {
        let [depth, count] = [depth, count].map(|n| self.logarithms[n.clamp(0, 255) as usize]);
        let percent = 100 + i32::from(is_worsening) * self.tuning.worsening_reduction;
        depth * count / PLY * self.tuning.reduction * percent / 10_000 + self.tuning.least_reduction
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
