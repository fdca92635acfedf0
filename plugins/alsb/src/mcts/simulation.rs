//! One simulation: down the tree, through a playout, and back up.

use kiban_game::{Game, MoveCode, Player, Rng};

use super::chunk::{ChunkId, Edge, LANES, NONE, Proof, VisitStats, Weights};
use super::tree::Tree;
use super::update_buffer::UpdateBuffer;
use crate::{Amaf, Policy, Tuning};

/// Past this many visits a node's RAVE values hardly move, so only one simulation in
/// [`RAVE_SAMPLING`] updates them. That also keeps threads from fighting over the top of the tree.
const RAVE_SETTLED: u32 = 2048;
const RAVE_SAMPLING: usize = 8;

struct Step<'a> {
    node: ChunkId,
    node_visits: u32,
    edge: Edge<'a>,
    visits: u32,
    mover: Player,
}

/// One thread's working state.
pub struct Simulator<'a, G: Game, P> {
    tree: &'a Tree,
    policy: &'a P,
    tuning: Tuning,
    game: G,
    rng: Rng,
    path: Vec<Step<'a>>,
    buffer: UpdateBuffer<'a>,
    amaf: Amaf,
    moves: Vec<G::Move>,
    weights: Vec<f32>,
    coded: Vec<(u32, f32)>,
    ids: Vec<ChunkId>,
}

impl<'a, G: Game, P: Policy<G>> Simulator<'a, G, P> {
    pub fn new(tree: &'a Tree, policy: &'a P, tuning: Tuning, root: &G, seed: u64) -> Self {
        Self {
            tree,
            policy,
            tuning,
            game: root.clone(),
            rng: Rng::new(seed),
            path: Vec::new(),
            buffer: UpdateBuffer::new(),
            amaf: Amaf::new(),
            moves: Vec::new(),
            weights: Vec::new(),
            coded: Vec::new(),
            ids: Vec::new(),
        }
    }

    /// Runs one simulation. Returns false once the root's result is certain.
    #[inline(never)]
    pub fn simulate(&mut self, root: &G, root_visits: u32) -> bool {
        self.game.clone_from(root);
        self.path.clear();
        self.amaf = Amaf::new();
        let reward = self.descend(root_visits);
        self.back_up(reward);
        self.back_up_proof()
    }

    /// Walks to a leaf and returns Black's reward from there.
    fn descend(&mut self, root_visits: u32) -> f32 {
        let (mut node, mut node_visits) = (self.tree.root, root_visits);
        loop {
            if self.tree.chunk(node).claim_widening(node_visits) {
                self.widen(node);
            }
            let (edge, mover) = (self.select(node, node_visits), self.game.to_move());
            let visits = edge.tally().count();
            if !UpdateBuffer::covers(visits) {
                // Until its reward comes the visit reads as a loss, which steers others elsewhere.
                edge.add(VisitStats::VISIT);
            }
            self.path.push(Step { node, node_visits, edge, visits, mover });
            if edge.proof() != Proof::Open {
                return for_black(mover, edge.value());
            }
            self.game.play(G::Move::from_code(edge.code()));
            node = match edge.child() {
                Some(child) => child,
                None => {
                    if let Some(outcome) = self.game.outcome() {
                        let proof = |won| if won { Proof::Win(1) } else { Proof::Loss(1) };
                        edge.prove(outcome.winner.map_or(Proof::Open, |who| proof(who == mover)));
                        return outcome.reward(Player::BLACK);
                    }
                    self.expand(edge, visits)
                }
            };
            if node == NONE {
                let Self { policy, game, rng, amaf, moves, .. } = self;
                return policy.playout(game, rng, amaf, moves);
            }
            node_visits = visits;
        }
    }

    fn select(&self, node: ChunkId, visits: u32) -> Edge<'a> {
        let weights = Weights::new(&self.tuning, visits);
        let mut best = None;
        let mut highest = f32::NEG_INFINITY;
        for chunk in self.tree.chunks(node) {
            let selection_scores = chunk.selection_scores(weights);
            if best.is_none()
                || selection_scores.iter().fold(false, |any, &score| any | (score > highest))
            {
                let lane = (1..LANES).fold(0, |top, lane| {
                    if selection_scores[lane] > selection_scores[top] { lane } else { top }
                });
                (best, highest) = (Some(Edge { chunk, lane }), selection_scores[lane]);
            }
        }
        best.expect("a node has at least one chunk")
    }

    /// Grows the node after `edge` if it is due. The fuller the tree, the more visits that takes,
    /// so a long search spends its last memory on the lines that matter.
    fn expand(&mut self, edge: Edge, visits: u32) -> ChunkId {
        if visits < self.tuning.expand_after {
            return NONE;
        }
        let fullness = self.tree.fullness();
        let doublings = ((fullness - 0.5) * 24.0) as u32;
        if fullness >= 1.0 || visits < self.tuning.expand_after << doublings || !edge.claim() {
            return NONE;
        }
        let child = self.grow(None);
        edge.set_child(child);
        child
    }

    /// Makes the node for the present game. It has exactly the given moves, or else the first of
    /// the policy's.
    pub fn grow(&mut self, moves: Option<Vec<G::Move>>) -> ChunkId {
        let width = if moves.is_some() { usize::MAX } else { self.policy.first_children() };
        self.weigh(moves);
        let is_cut = self.keep_best(width);
        let node = self.tree.add_node(&self.coded, &mut self.ids);
        if is_cut && node != NONE {
            self.tree.chunk(node).widen_at(self.policy.widens_after(width));
        }
        node
    }

    /// Doubles the moves of the present game's node, if there are that many and memory allows.
    #[cold]
    fn widen(&mut self, node: ChunkId) {
        let known: Vec<u32> = self.tree.edges(node).map(|edge| edge.code()).collect();
        self.weigh(None);
        self.coded.retain(|(code, _)| !known.contains(code));
        let is_cut = self.keep_best(known.len());
        let more = self.tree.add_node(&self.coded, &mut self.ids);
        self.tree.chunks(node).last().into_iter().for_each(|last| last.append(more));
        if is_cut && more != NONE {
            self.tree.chunk(node).widen_at(self.policy.widens_after(2 * known.len()));
        }
    }

    /// Cuts `coded` down to the `count` highest priors, and says whether any move was dropped.
    fn keep_best(&mut self, count: usize) -> bool {
        let is_cut = self.coded.len() > count;
        if is_cut {
            self.coded.sort_by(|one, other| other.1.total_cmp(&one.1));
            self.coded.truncate(count);
        }
        is_cut
    }

    /// Fills `coded` with these moves, or else the policy's, and their priors.
    fn weigh(&mut self, moves: Option<Vec<G::Move>>) {
        self.moves.clear();
        match moves {
            Some(moves) => self.moves = moves,
            None => self.policy.candidates(&self.game, &mut self.moves),
        }
        // Ties go to the first move, so the order must favour none.
        self.rng.shuffle(&mut self.moves);
        self.weights.clear();
        self.weights.resize(self.moves.len(), 1.0);
        self.policy.priors(&self.game, &self.moves, &mut self.weights);
        let scale = 1.0 / self.weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        self.coded.clear();
        self.coded
            .extend(self.moves.iter().zip(&self.weights).map(|(mv, w)| (mv.code(), w * scale)));
    }

    fn back_up(&mut self, black_reward: f32) {
        let sampled = self.rng.below(RAVE_SAMPLING) == 0;
        for (depth, step) in self.path.iter().enumerate().rev() {
            let reward = for_black(step.mover, black_reward);
            if UpdateBuffer::covers(step.visits) {
                self.buffer.add(step.edge, depth, step.visits, reward);
            } else {
                step.edge.add(VisitStats::reward(reward));
            }
            if self.tuning.rave > 0.0 && (step.node_visits < RAVE_SETTLED || sampled) {
                self.amaf.prepend(step.mover, step.edge.code());
                for chunk in self.tree.chunks(step.node) {
                    chunk.add_rave(&self.amaf, step.mover, reward);
                }
            }
        }
    }

    /// Carries a certain result towards the root. Returns false if it gets there.
    fn back_up_proof(&self) -> bool {
        for (depth, step) in self.path.iter().enumerate().rev() {
            let (won, plies) = match step.edge.proof() {
                Proof::Open => return true,
                Proof::Win(plies) => (true, plies),
                Proof::Loss(_) => match self.slowest_loss(step.node) {
                    Some(plies) => (false, plies),
                    None => return true,
                },
            };
            if let Some(parent) = depth.checked_sub(1).map(|above| &self.path[above]) {
                let proof =
                    if won == (parent.mover == step.mover) { Proof::Win } else { Proof::Loss };
                parent.edge.prove(proof(plies.saturating_add(1)));
            }
        }
        false
    }

    /// The plies of the longest defence, if every move of `node` loses.
    fn slowest_loss(&self, node: ChunkId) -> Option<i16> {
        self.tree.edges(node).try_fold(0, |slowest, edge| match edge.proof() {
            Proof::Loss(plies) => Some(plies.max(slowest)),
            _ => None,
        })
    }
}

/// Turns `player`'s reward into Black's, or Black's into `player`'s.
fn for_black(player: Player, reward: f32) -> f32 {
    if player == Player::BLACK { reward } else { 1.0 - reward }
}
