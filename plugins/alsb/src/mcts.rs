//! The search: one tree, shared without locks by every thread and kept from move to move.

mod chunk;
mod simulation;
mod tree;
mod update_buffer;

use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use kiban_game::threads::{STACK_BYTES, cores, with_helpers};
use kiban_game::{Game, MoveCode, Rng};

pub use self::chunk::Proof;
use self::chunk::{Edge, VisitStats};
use self::simulation::Simulator;
use self::tree::Tree;
use crate::{Policy, Tuning};

static CORES: LazyLock<usize> = LazyLock::new(cores);

/// What the tree says of one move at the root, for the side to move.
#[derive(Clone, Debug)]
pub struct Candidate<M> {
    /// The move.
    pub mv: M,
    /// The simulations that began with it.
    pub visits: u32,
    /// Their mean reward, or the exact one if the move is settled.
    pub value: f32,
    /// Its share of the policy's weights.
    pub prior: f32,
    /// Whether it is settled.
    pub proof: Proof,
}

/// A search in progress, or its result.
pub struct TreeView<'a, G> {
    tree: &'a Tree,
    game: &'a G,
    /// The playouts of this run, not counting those of a reused tree.
    pub playouts: u64,
}

impl<G: Game> TreeView<'_, G> {
    /// The root's moves, best first.
    pub fn candidates(&self) -> Vec<Candidate<G::Move>> {
        let mut edges: Vec<Edge> = self.tree.edges(self.tree.root).collect();
        edges.sort_by_cached_key(|edge| std::cmp::Reverse(edge.rank()));
        let candidate = |edge: Edge| Candidate {
            mv: G::Move::from_code(edge.code()),
            visits: edge.tally().count(),
            value: edge.value(),
            prior: edge.prior(),
            proof: edge.proof(),
        };
        edges.into_iter().map(candidate).collect()
    }

    /// The line of best replies that starts with the root's move `first`.
    pub fn line(&self, first: G::Move) -> Vec<String> {
        let mut game = self.game.clone();
        let start = self.tree.edges(self.tree.root).find(|edge| edge.code() == first.code());
        let best_reply = |edge: &Edge| {
            let replies = self.tree.edges(edge.child()?);
            replies.max_by_key(Edge::rank).filter(|reply| reply.tally().count() > 0)
        };
        let text = |edge: Edge| {
            let mv = G::Move::from_code(edge.code());
            let text = game.move_text(mv);
            game.play(mv);
            text
        };
        std::iter::successors(start, best_reply).map(text).collect()
    }

    /// How full the tree's memory is, from 0 to 1.
    pub fn fullness(&self) -> f32 {
        self.tree.fullness()
    }
}

/// The limits of one run.
#[derive(Clone, Copy, Debug)]
pub struct RunLimits {
    /// The constants.
    pub tuning: Tuning,
    /// The threads, the caller's included.
    pub threads: usize,
    /// The most playouts.
    pub playouts: u64,
}

/// A tree, which one policy must grow until it is cleared.
pub struct Mcts {
    tree: Tree,
    /// The source of all its randomness.
    pub rng: Rng,
}

/// Stops the other threads when one panics.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}

impl Mcts {
    /// An empty tree of at most `megabytes`. Memory is touched only as the tree grows.
    pub fn new(megabytes: usize, rng: Rng) -> Result<Self, String> {
        Ok(Self { tree: Tree::new(megabytes)?, rng })
    }

    /// Forgets the tree.
    pub fn clear(&mut self) {
        self.tree.clear();
    }

    /// Keeps only the part of the tree after `mv`, in constant time.
    pub fn advance(&mut self, mv: impl MoveCode) {
        self.tree.advance(mv.code());
    }

    /// Starts a new tree whose root has exactly these moves, or else those of the policy.
    pub fn restart<G: Game>(
        &mut self,
        policy: &impl Policy<G>,
        game: &G,
        moves: Option<Vec<G::Move>>,
    ) {
        self.tree.clear();
        let root =
            Simulator::new(&self.tree, policy, policy.tuning(), game, self.rng.bits()).grow(moves);
        self.tree.root = root;
    }

    /// Searches `game`, which the tree's root must stand for, until the playouts are done, the
    /// root is settled, or `keep_going` says no. That is asked on this thread after every playout.
    pub fn run<'a, G: Game>(
        &'a mut self,
        policy: &impl Policy<G>,
        game: &'a G,
        run: RunLimits,
        mut keep_going: impl FnMut(&TreeView<G>) -> bool,
    ) -> TreeView<'a, G> {
        if self.tree.is_empty() {
            self.restart(policy, game, None);
        }
        let (tree, rng, tuning) = (&self.tree, &mut self.rng, policy.adapt(game, run.tuning));
        let reused: u64 = tree.edges(tree.root).map(|edge| u64::from(edge.tally().count())).sum();
        let limit = run.playouts.min(u64::from(VisitStats::MOST).saturating_sub(reused));
        let (stop, claimed, done) =
            (AtomicBool::new(tree.is_empty()), AtomicU64::new(0), AtomicU64::new(0));

        // With every core searching, the threads that bring a stop would wait out a time slice.
        let crowded = run.threads > 1 && run.threads >= *CORES;

        // Playouts are claimed in batches, so that threads seldom meet at the counter.
        const BATCH: u64 = 16;
        let work = |seed, keep_going: &mut dyn FnMut(u64) -> bool| {
            let _guard = StopOnPanic(&stop);
            let mut simulator = Simulator::new(tree, policy, tuning, game, seed);
            let mut count = 0;
            'run: loop {
                if crowded {
                    std::thread::yield_now();
                }
                let first = claimed.fetch_add(BATCH, Relaxed);
                for number in first..first + BATCH {
                    if number >= limit || stop.load(Relaxed) {
                        break 'run;
                    }
                    let unsettled = simulator.simulate(game, (reused + number) as u32);
                    count += 1;
                    if !unsettled || !keep_going(number + 1) {
                        stop.store(true, Relaxed);
                    }
                }
            }
            done.fetch_add(count, Relaxed);
        };
        let seeds = Vec::from_iter((1..run.threads).map(|_| rng.bits()));
        let helpers = seeds.into_iter().map(|seed| move || work(seed, &mut |_| true));
        with_helpers(STACK_BYTES, helpers, || {
            work(rng.bits(), &mut |playouts| keep_going(&TreeView { tree, game, playouts }));
        });
        TreeView { tree, game, playouts: done.into_inner() }
    }
}
