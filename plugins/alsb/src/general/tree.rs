//! The tree of a GDL search. Where roles move at once, each keeps its own counts (decoupled UCT).

use std::ops::Range;

use kiban_game::{Rng, mix};
use kiban_gdl::Turn;
use rustc_hash::FxHashMap;

use super::MoveStats;

pub type Index = u32;
pub const NONE: Index = Index::MAX;
pub const ROOT: Index = 0;

/// Roles that move at once pick at random now and then. With equal counts they would otherwise
/// keep picking in step, and never meet the other pairs of moves.
const RANDOM_MOVE_PERIOD: usize = 10;

/// One role's move in one node.
#[derive(Clone, Copy)]
struct Edge {
    /// The sum of that role's goals.
    goals: u64,
    finished: u32,
    /// Playouts under way count too, which spreads them over the moves.
    begun: u32,
    /// Where a single role moves: the node that follows, and the goals that are certain there.
    child: Index,
    proof: Index,
}

/// A role with a choice, and its edges.
#[derive(Clone)]
struct Mover {
    role: u32,
    edges: Range<Index>,
}

#[derive(Clone)]
struct Node {
    /// Where no role has a choice the first stands in, so there is at least one.
    movers: Range<Index>,
    begun: u32,
    finished: u32,
    /// The sum of the first role's goals.
    goals: u64,
}

/// The way from a node to its child.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Link {
    Edge(Index),
    /// The node, and a hash of its movers' edges.
    Joint(Index, u64),
}

/// One edge of a playout's way down.
#[derive(Clone, Copy)]
pub struct Step {
    node: Index,
    role: u32,
    edge: Index,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    movers: Vec<Mover>,
    edges: Vec<Edge>,
    joint: FxHashMap<(Index, u64), Index>,
    /// Lists of a goal for each role.
    proofs: Vec<u8>,
    roles: usize,
    pub is_settled: bool,
}

fn span(range: &Range<Index>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Tree {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.movers[..])
            + size_of_val(&self.edges[..])
            + 48 * self.joint.len()
            + self.proofs.len()
    }

    /// The most moves that a role has at the root.
    pub fn width(&self) -> usize {
        let movers = self.nodes.first().map_or(&[][..], |root| &self.movers[span(&root.movers)]);
        movers.iter().map(|mover| mover.edges.len()).max().unwrap_or(1)
    }

    /// Adds the node for `turn`, at the end of `link` or else as the root.
    pub fn grow(&mut self, link: Option<Link>, turn: &impl Turn, roles: usize) -> Index {
        const FRESH: Edge = Edge { goals: 0, finished: 0, begun: 0, child: NONE, proof: NONE };
        let (node, first) = (self.nodes.len() as Index, self.movers.len());
        let is_forced = (0..roles).all(|role| turn.count(role) == 1);
        for role in (0..roles).filter(|&role| turn.count(role) > 1 || (is_forced && role == 0)) {
            let start = self.edges.len();
            self.edges.resize(start + turn.count(role), FRESH);
            self.movers.push(Mover {
                role: role as u32,
                edges: start as Index..self.edges.len() as Index,
            });
        }
        let movers = first as Index..self.movers.len() as Index;
        self.nodes.push(Node { movers, begun: 0, finished: 0, goals: 0 });
        self.roles = roles;
        match link {
            Some(Link::Edge(edge)) => self.edges[edge as usize].child = node,
            Some(Link::Joint(parent, hash)) => drop(self.joint.insert((parent, hash), node)),
            None => {}
        }
        node
    }

    /// The node at the end of `link`, or [`NONE`].
    pub fn child(&self, link: Link) -> Index {
        match link {
            Link::Edge(edge) => self.edges[edge as usize].child,
            Link::Joint(parent, hash) => self.joint.get(&(parent, hash)).copied().unwrap_or(NONE),
        }
    }

    /// The goals that are certain at the end of `link`.
    pub fn proof(&self, link: Link) -> Option<&[u8]> {
        let Link::Edge(edge) = link else { return None };
        self.proved(&self.edges[edge as usize])
    }

    fn proved(&self, edge: &Edge) -> Option<&[u8]> {
        (edge.proof != NONE).then(|| &self.proofs[edge.proof as usize..][..self.roles])
    }

    /// Picks each mover's move in `node` by UCB1, and adds them to `path`. Returns the way on, and
    /// whether any of the moves is tried for the first time.
    #[inline(always)]
    pub fn select(
        &mut self,
        node: Index,
        exploration: f32,
        rng: &mut Rng,
        picks: &mut [usize],
        path: &mut Vec<Step>,
    ) -> (Link, bool) {
        self.nodes[node as usize].begun += 1;
        let Node { movers, begun, .. } = self.nodes[node as usize].clone();
        let bonus = 100.0 * exploration * (begun as f32).ln().sqrt();
        let (mut hash, mut chosen, mut is_new) = (0, 0, false);
        picks.fill(0);
        for Mover { role, edges } in &self.movers[span(&movers)] {
            let own = &self.edges[span(edges)];
            let (mut pick, mut highest) = (0, f32::NEG_INFINITY);
            // The noise breaks ties.
            let mut noise = rng.bits();
            for (place, edge) in own.iter().enumerate() {
                noise = noise.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
                let score = match self.proved(edge) {
                    Some(goals) => f32::from(goals[*role as usize]),
                    None if edge.begun == 0 => 2000.0 + (noise >> 54) as f32,
                    None => {
                        let mean = (edge.goals as f32 + 0.5) / (edge.finished as f32 + 0.01);
                        mean + bonus / (edge.begun as f32).sqrt() + (noise >> 54) as f32 * 1e-5
                    }
                };
                if score > highest {
                    (pick, highest) = (place, score);
                }
            }
            if movers.len() > 1 && rng.below(RANDOM_MOVE_PERIOD) == 0 {
                pick = rng.below(own.len());
            }
            (picks[*role as usize], chosen) = (pick, edges.start + pick as Index);
            is_new |= self.edges[chosen as usize].begun == 0;
            self.edges[chosen as usize].begun += 1;
            path.push(Step { node, role: *role, edge: chosen });
            hash = mix(hash ^ u64::from(chosen));
        }
        (if movers.len() == 1 { Link::Edge(chosen) } else { Link::Joint(node, hash) }, is_new)
    }

    pub fn back_up(&mut self, path: &[Step], goals: &[u8]) {
        let mut previous = NONE;
        for step in path {
            let edge = &mut self.edges[step.edge as usize];
            edge.finished += 1;
            edge.goals += u64::from(goals[step.role as usize]);
            if std::mem::replace(&mut previous, step.node) != step.node {
                let node = &mut self.nodes[step.node as usize];
                node.finished += 1;
                node.goals += u64::from(goals[0]);
            }
        }
    }

    /// Notes that the game ends with `goals` right after `path`, and carries that towards the root
    /// for as long as a single role moves and has a sure 100 or no open move.
    pub fn prove(&mut self, path: &[Step], goals: &[u8]) {
        let mut proof = self.proofs.len() as Index;
        self.proofs.extend_from_slice(goals);
        for step in path.iter().rev() {
            let [mover] = &self.movers[span(&self.nodes[step.node as usize].movers)] else {
                return;
            };
            self.edges[step.edge as usize].proof = proof;
            let own = &self.edges[span(&mover.edges)];
            let goal = |edge: &&Edge| self.proved(edge).map(|goals| goals[step.role as usize]);
            let Some(best) = own.iter().max_by_key(goal) else { return };
            if goal(&best) != Some(100) && own.iter().any(|edge| edge.proof == NONE) {
                return;
            }
            proof = best.proof;
        }
        self.is_settled = true;
    }

    /// What the root says of each move of `role`; nothing if it has no choice.
    pub fn move_stats(&self, role: usize) -> Vec<MoveStats> {
        let Some(root) = self.nodes.first() else { return Vec::new() };
        let own =
            self.movers[span(&root.movers)].iter().filter(|mover| mover.role as usize == role);
        let stats = |edge: &Edge| MoveStats {
            visits: edge.finished.into(),
            goals: edge.goals,
            proved: self.proved(edge).map(|goals| goals[role]),
        };
        own.flat_map(|mover| &self.edges[span(&mover.edges)]).map(stats).collect()
    }

    /// The first role's mean goal after `picks` at the root. Where roles move at once, or the game
    /// ends there, it is the mean at the root.
    pub fn value_after(&self, picks: &[usize]) -> f32 {
        let Some(root) = self.nodes.first() else { return 50.0 };
        let (mut goals, mut finished) = (root.goals, root.finished);
        if let [Mover { role, edges }] = &self.movers[span(&root.movers)] {
            let edge = &self.edges[edges.start as usize + picks[*role as usize]];
            match self.nodes.get(edge.child as usize) {
                _ if *role == 0 => (goals, finished) = (edge.goals, edge.finished),
                Some(child) => (goals, finished) = (child.goals, child.finished),
                None => {}
            }
        }
        goals as f32 / finished.max(1) as f32
    }
}
