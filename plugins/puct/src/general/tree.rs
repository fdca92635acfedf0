//! A tree for any number of roles, which several visits go down before any is evaluated.

use std::ops::Range;

use kiban_encoding::LegalMove;
use kiban_game::Player;
use kiban_sdk::Line;

/// Room for the nodes of most visits.
const USUAL_DEPTH: usize = 16;

#[derive(Clone, Copy)]
pub struct Constants {
    pub cpuct: f32,
    /// How much worse than its parent a move is taken to be before its first visit.
    pub fpu_reduction: f32,
}

/// A move, and the position that it leads to.
#[derive(Clone)]
struct Node {
    /// The root has none.
    mv: Option<LegalMove>,
    prior: f32,
    visits: u32,
    /// The visits that wait for an evaluation.
    pending: u32,
    /// The mean value for whoever made the move, and for the side to move after it.
    means: [f32; 2],
    mover: Player,
    /// There are none before the first visit has ended, or if the game is over.
    children: Range<u32>,
}

impl Node {
    fn new(mv: Option<LegalMove>, prior: f32) -> Self {
        let mover = Player::BLACK;
        Self { mv, prior, visits: 0, pending: 0, means: [0.0; 2], mover, children: 0..0 }
    }
}

/// A visit under way: its nodes from the root down.
pub struct Path(Vec<usize>);

#[derive(Default)]
pub struct Tree(Vec<Node>);

impl Tree {
    /// Empties it, and begins the first visit of a new search. The memory is used again.
    pub fn restart(&mut self) -> Path {
        self.0.clear();
        self.0.push(Node { pending: 1, ..Node::new(None, 1.0) });
        Path(vec![0])
    }

    pub fn visits(&self) -> u32 {
        self.0[0].visits
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    fn children(&self, node: &Node) -> &[Node] {
        &self.0[node.children.start as usize..node.children.end as usize]
    }

    pub fn root_moves(&self) -> usize {
        self.0[0].children.len()
    }

    /// Replaces a `share` of the root's priors by `others`.
    pub fn mix_priors(&mut self, share: f32, others: &[f32]) {
        for (child, other) in self.0[1..].iter_mut().zip(others) {
            child.prior += share * (other - child.prior);
        }
    }

    /// Begins a visit, unless the PUCT rule leads to a position that already waits.
    pub fn descend(&mut self, constants: Constants) -> Option<Path> {
        let (mut path, mut node) = (Vec::with_capacity(USUAL_DEPTH), &self.0[0]);
        path.push(0);
        while !node.children.is_empty() {
            path.push(node.children.start as usize + self.select(node, constants));
            node = &self.0[path[path.len() - 1]];
        }
        if node.pending > 0 {
            return None;
        }
        path.iter().for_each(|&at| self.0[at].pending += 1);
        Some(Path(path))
    }

    fn select(&self, node: &Node, Constants { cpuct, fpu_reduction }: Constants) -> usize {
        let (children, total) = (self.children(node), (node.visits + node.pending) as f32);
        let explore_scaling = (cpuct + 0.45 * (total / 500.0).ln_1p()) * total.sqrt();
        let tried: f32 = children.iter().filter(|it| it.visits > 0).map(|it| it.prior).sum();
        let first_play = node.means[1] - fpu_reduction * tried.sqrt();
        let priority = |child: &Node| {
            // A visit under way counts as a loss, so that the rest of the batch goes elsewhere.
            let (visits, pending) = (child.visits as f32, child.pending as f32);
            let mean = match visits + pending {
                0.0 => first_play,
                all => (visits * child.means[0] - pending) / all,
            };
            mean + explore_scaling * child.prior / (1.0 + visits + pending)
        };
        let priorities = children.iter().map(priority).enumerate();
        priorities.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
    }

    pub fn moves_to(&self, path: &Path) -> impl Iterator<Item = LegalMove> {
        path.0.iter().filter_map(|&at| self.0[at].mv)
    }

    /// Gives the leaf of `path` its moves. Their `priors` are by index, and are scaled to add up to 1.
    pub fn expand(&mut self, path: &Path, mover: Player, moves: &[LegalMove], priors: &[f32]) {
        // The small constant keeps every move possible, and makes priors of 0 alike.
        let weight = |mv: &LegalMove| f64::from(priors[mv.index as usize]) + 1e-30;
        let (scale, first) = (moves.iter().map(weight).sum::<f64>().recip(), self.0.len() as u32);
        self.0.extend(moves.iter().map(|mv| Node::new(Some(*mv), (weight(mv) * scale) as f32)));
        let node = &mut self.0[path.0[path.0.len() - 1]];
        (node.mover, node.children) = (mover, first..first + moves.len() as u32);
    }

    /// Ends a visit, whose `value` for each role is from -1 to 1.
    pub fn back_up(&mut self, path: &Path, value: impl Fn(Player) -> f32) {
        let mut last_mover = Player::BLACK;
        for &at in &path.0 {
            let node = &mut self.0[at];
            (node.visits, node.pending) = (node.visits + 1, node.pending - 1);
            for (mean, role) in node.means.iter_mut().zip([last_mover, node.mover]) {
                *mean += (value(role) - *mean) / node.visits as f32;
            }
            last_mover = node.mover;
        }
    }

    /// The root's moves that have been tried, or else the likeliest, with the best first. Each comes
    /// with the most visited moves after it, and with a line that lacks their texts.
    pub fn lines(&self) -> Vec<(Vec<LegalMove>, Line)> {
        let by_merit = |a: &&Node, b: &&Node| {
            (b.visits.cmp(&a.visits))
                .then(b.means[0].total_cmp(&a.means[0]))
                .then(b.prior.total_cmp(&a.prior))
        };
        let mut ranked = Vec::from_iter(self.children(&self.0[0]));
        ranked.sort_by(by_merit);
        ranked.truncate(ranked.partition_point(|child| child.visits > 0).max(1));
        let line = |child: &Node| {
            let next = |node: &&Node| {
                self.children(node).iter().min_by(by_merit).filter(|it| it.visits > 0)
            };
            let moves =
                std::iter::successors(Some(child), next).filter_map(|node| node.mv).collect();
            let mean = if child.visits > 0 { child.means[0] } else { self.0[0].means[1] };
            let (win_rate, prior) = (Some(f64::from(mean).midpoint(1.0)), Some(child.prior.into()));
            (moves, Line { visits: child.visits.into(), win_rate, prior, ..Line::default() })
        };
        ranked.into_iter().map(line).collect()
    }
}
