//! The search tree, and the PUCT rule by which it grows.

use kiban_game::Rng;
use kiban_go::Point;

use crate::value::{Utility, Value};

/// No child. The root is nobody's.
const NONE: u32 = 0;

/// The constants of the search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    pub cpuct: f32,
    /// How much worse than its parent a move is taken to be before its first visit.
    pub fpu_reduction: f32,
    pub score_weight: f32,
    /// The standard errors that a move's value loses when the move to play is chosen.
    pub lcb_stdevs: f32,
}

/// What is special at the root.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    /// By point: whether it may be played. At least one may.
    pub allowed: &'a [bool],
    /// A prior is raised to this power, and then multiplied by the factor.
    pub prior_shape: (f32, f32),
    /// The usual size of a random bonus for each move's value.
    pub noise: f32,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub point: Point,
    pub prior: f32,
    child: u32,
}

/// Its values are those of the side to move.
#[derive(Default)]
pub struct Node {
    /// The likeliest first, which is also the order of their first visits. A finished game has none.
    pub edges: Vec<Edge>,
    /// 0 while it is being evaluated.
    pub visits: u32,
    /// The visits that are under way, which count as virtual losses.
    pending: u32,
    /// The network's value, or the score of a finished game.
    pub own: Value,
    pub mean: Value,
    /// The mean square of the results.
    square: f32,
}

impl Node {
    /// The standard error of its mean result.
    pub fn standard_error(&self) -> f32 {
        let visits = self.visits as f32;
        // The second term keeps a few visits that happen to agree from looking sure.
        let variance = (self.square - self.mean.result.powi(2)).max(0.0) + 1.0 / visits.powi(2);
        (variance / visits).sqrt()
    }
}

/// Where a way down the tree ends.
pub enum Leaf {
    /// It needs an evaluation.
    New,
    /// The game is over there.
    Finished,
    /// Another thread is evaluating it.
    Busy,
}

/// The nodes from the root to a leaf, and the moves between them.
#[derive(Default)]
pub struct Path {
    nodes: Vec<u32>,
    pub moves: Vec<Point>,
}

pub struct Tree {
    nodes: Vec<Node>,
    edges: usize,
}

impl Tree {
    pub fn new(priors: &[(Point, f32)], value: Value) -> Self {
        let mut tree = Self { nodes: vec![Node { pending: 1, ..Node::default() }], edges: 0 };
        tree.finish(&Path { nodes: vec![0], moves: Vec::new() }, Some((priors, value)));
        tree
    }

    pub fn root(&self) -> &Node {
        &self.nodes[0]
    }

    /// The node that `edge` leads to, once it has a value.
    pub fn child(&self, edge: &Edge) -> Option<&Node> {
        Some(&self.nodes[edge.child as usize]).filter(|node| edge.child != NONE && node.visits > 0)
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.edges * size_of::<Edge>()
    }

    /// The part of it below `moves`, if the game goes on there.
    pub fn after(mut self, moves: &[Point]) -> Option<Self> {
        let root = moves.iter().try_fold(0, |node: u32, &point| {
            let edge = self.nodes[node as usize].edges.iter().find(|edge| edge.point == point)?;
            (edge.child != NONE).then_some(edge.child)
        })?;
        let mut kept =
            Self { nodes: vec![std::mem::take(&mut self.nodes[root as usize])], edges: 0 };
        let mut done = 0;
        while let Some(node) = kept.nodes.get_mut(done) {
            let mut edges = std::mem::take(&mut node.edges);
            for edge in edges.iter_mut().filter(|edge| edge.child != NONE) {
                kept.nodes.push(std::mem::take(&mut self.nodes[edge.child as usize]));
                edge.child = kept.nodes.len() as u32 - 1;
            }
            kept.edges += edges.len();
            (kept.nodes[done].edges, done) = (edges, done + 1);
        }
        (!kept.root().edges.is_empty()).then_some(kept)
    }

    /// Goes down by the PUCT rule.
    pub fn descend(
        &mut self,
        path: &mut Path,
        root: Root,
        mut utility: Utility,
        tuning: &Tuning,
    ) -> Leaf {
        path.nodes.clear();
        path.moves.clear();
        let mut at = 0;
        loop {
            path.nodes.push(at);
            let node = &mut self.nodes[at as usize];
            node.pending += 1;
            match (node.visits, node.pending) {
                (0, 1) => return Leaf::New,
                (0, _) => return Leaf::Busy,
                _ if node.edges.is_empty() => return Leaf::Finished,
                _ => {}
            }
            let (place, fresh) =
                (self.select(at, (at == 0).then_some(root), utility, tuning), self.nodes.len());
            let edge = &mut self.nodes[at as usize].edges[place];
            path.moves.push(edge.point);
            if edge.child == NONE {
                edge.child = fresh as u32;
            }
            (at, utility) = (edge.child, utility.for_opponent());
            self.nodes.resize_with(fresh.max(at as usize + 1), Node::default);
        }
    }

    fn select(&self, at: u32, root: Option<Root>, utility: Utility, tuning: &Tuning) -> usize {
        let node = &self.nodes[at as usize];
        let is_allowed = |point: Point| root.is_none_or(|root| root.allowed[point.index()]);
        let shape = root.map(|root| root.prior_shape).filter(|&(power, _)| power != 1.0);
        let prior = |edge: &Edge| {
            shape.map_or(edge.prior, |(power, factor)| factor * edge.prior.powf(power))
        };
        // Half of the moves get none.
        let bonus = |place: usize| match root.filter(|root| root.noise > 0.0) {
            Some(root) => {
                let draw = Rng::stream(node.visits.into(), &[place as u64]).fraction();
                root.noise * (3.2 * draw - 1.6).max(0.0)
            }
            None => 0.0,
        };
        let total = (node.visits + node.pending - 2) as f32;
        let explore_scaling =
            (tuning.cpuct + 0.45 * (total / 500.0).ln_1p()) * (total + 0.01).sqrt();
        let (mut best, mut visited_mass, mut untried) = ((f32::MIN, 0), 0.0_f32, None);
        for (place, edge) in
            node.edges.iter().enumerate().filter(|(_, edge)| is_allowed(edge.point))
        {
            if edge.child == NONE {
                untried = untried.or(Some(place));
                continue;
            }
            let child = &self.nodes[edge.child as usize];
            // A visit that is under way counts as a loss, so that other threads go elsewhere.
            let (visits, pending) = (child.visits as f32, child.pending as f32);
            let mean = (visits * utility.of(child.mean.for_opponent()) - pending)
                / (visits + pending).max(1.0);
            let priority =
                mean + bonus(place) + explore_scaling * prior(edge) / (1.0 + visits + pending);
            visited_mass += edge.prior;
            if priority > best.0 {
                best = (priority, place);
            }
        }
        // The less has been tried, the more the network's own value is to be trusted.
        let parent = utility.of(node.own.towards(node.mean, visited_mass.powi(2).min(1.0)));
        let reduction = tuning.fpu_reduction * if at == 0 { 0.5 } else { 1.0 };
        let fpu_value = parent - reduction * visited_mass.sqrt();
        let is_best = |&place: &usize| {
            fpu_value + bonus(place) + explore_scaling * prior(&node.edges[place]) > best.0
        };
        untried.filter(is_best).unwrap_or(best.1)
    }

    /// Ends a visit that found nothing.
    pub fn abandon(&mut self, path: &Path) {
        path.nodes.iter().for_each(|&node| self.nodes[node as usize].pending -= 1);
    }

    /// Ends a visit, with the moves and the value of its leaf if that is new.
    pub fn finish(&mut self, path: &Path, new: Option<(&[(Point, f32)], Value)>) {
        let leaf = &mut self.nodes[path.nodes[path.nodes.len() - 1] as usize];
        if let Some((priors, value)) = new {
            let edge = |&(point, prior)| Edge { point, prior, child: NONE };
            (leaf.edges, leaf.own) = (priors.iter().map(edge).collect(), value);
            self.edges += priors.len();
        }
        let mut value = leaf.own;
        for &node in path.nodes.iter().rev() {
            let node = &mut self.nodes[node as usize];
            (node.visits, node.pending) = (node.visits + 1, node.pending - 1);
            let share = (node.visits as f32).recip();
            node.mean = node.mean.towards(value, share);
            node.square += share * (value.result * value.result - node.square);
            value = value.for_opponent();
        }
    }

    /// The `allowed` moves of the root that have been tried, the best first. That is the most
    /// visited, unless one with a fair share of its visits has a higher lower confidence bound.
    pub fn ranked(
        &self,
        allowed: &[bool],
        utility: Utility,
        tuning: &Tuning,
    ) -> Vec<(&Edge, &Node)> {
        let edges = self.root().edges.iter().filter(|edge| allowed[edge.point.index()]);
        let mut tried: Vec<_> = edges.filter_map(|edge| Some((edge, self.child(edge)?))).collect();
        tried.sort_by_key(|(_, child)| std::cmp::Reverse(child.visits));
        let lcb = |(_, child): &(&Edge, &Node)| {
            utility.of(child.mean.for_opponent()) - tuning.lcb_stdevs * child.standard_error()
        };
        let rivals = tried.iter().take_while(|(_, child)| 6 * child.visits >= tried[0].1.visits);
        let bounds = Vec::from_iter(rivals.map(lcb));
        if let Some(best) = (0..bounds.len()).rev().max_by(|&a, &b| bounds[a].total_cmp(&bounds[b]))
        {
            tried[..=best].rotate_right(1);
        }
        tried
    }

    /// `edge`, and the most visited ones after it.
    pub fn line<'a>(&'a self, edge: &'a Edge) -> impl Iterator<Item = &'a Edge> {
        let next = |edge: &&Edge| {
            let replies = self.child(edge)?.edges.iter().rev();
            let visited = replies.filter_map(|reply| Some((self.child(reply)?.visits, reply)));
            Some(visited.max_by_key(|&(visits, _)| visits)?.1)
        };
        std::iter::successors(Some(edge), next)
    }
}
