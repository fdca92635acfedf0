//! The search for a win by threats: depth-first proof numbers over a graph of positions.
//!
//! The defender's moves are all those that stop the line of fours that the attacker threatens, so a
//! proof covers every defence. The attacker's moves may be narrowed, and then a failure proves nothing.

mod collect;

use kiban_game::{MoveCode, Player};
use rustc_hash::FxHashMap;

use super::line::Fives;
use super::{
    Guide, Points, Shape, Threat, ThreatBoard, VcfLimits, VcfSearch, completed, refutations,
};
use crate::Point;

const INFINITE: u32 = u32::MAX / 2;
const UNSEEN: u32 = u32::MAX;
/// The proof and the disproof number of an average new move.
const UNIT: u32 = 8;
/// What each ply from the root adds to the proof number of a new move, so that short wins come first.
const DEPTH_COST: u32 = 4;
/// The guide's log-odds for the attacker at which a guess stands as it is, and how fast the guess
/// falls as they rise.
const USUAL_LOG_ODDS: f32 = 2.0;
const LOG_ODDS_WEIGHT: f32 = 0.6;
/// Guesses are scaled up by this, so that the guide can lower them without rounding to nothing.
const GUESS_SCALE: f32 = 4.0;

/// Which of the attacker's moves are tried.
#[derive(Clone, Copy, Debug)]
pub struct Breadth {
    /// Those that make this; every point for `None`.
    pub least: Option<Threat>,
    /// The most fours in a line that is threatened.
    pub fours: u8,
    /// The most nodes in the search for a line of fours.
    pub nodes: u64,
    /// Whether each four in such a line must share a line with the one before.
    pub is_connected: bool,
}

/// The work that it would take for the side to move to win, and to lose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Numbers {
    win: u32,
    loss: u32,
}

const WON: Numbers = Numbers { win: 0, loss: INFINITE };
const LOST: Numbers = Numbers { win: INFINITE, loss: 0 };

#[derive(Clone, Copy, Debug)]
struct Edge {
    point: Point,
    /// The guess at the numbers after it, until it has a node.
    guess: [u16; 2],
    node: u32,
}

impl Edge {
    fn new(point: Point, guess: [u32; 2]) -> Self {
        Self { point, guess: guess.map(|work| work as u16), node: UNSEEN }
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    numbers: Numbers,
    first_edge: u32,
    edges: u16,
    /// About how many more plies the attacker needs, once its win is proved.
    plies: u16,
    /// What the guide's view of it multiplies the guesses at the attacker's work by.
    hardness: f32,
}

/// All that the search of one breadth has found. The search can pause and go on from it.
pub struct Graph {
    pub breadth: Breadth,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    known: FxHashMap<u64, u32>,
    /// By point, the positions that a move there has won. Their neighbours are often won alike.
    wins: Vec<u32>,
}

impl Graph {
    pub fn new(breadth: Breadth) -> Self {
        let (nodes, edges, known) = Default::default();
        Self { breadth, nodes, edges, known, wins: vec![0; Point::LIMIT] }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    fn edges_of(&self, node: u32) -> std::ops::Range<usize> {
        let Node { first_edge, edges, .. } = self.nodes[node as usize];
        first_edge as usize..first_edge as usize + usize::from(edges)
    }

    /// In a proof, the attacker's quickest move or the defender's slowest.
    fn proved_edge(&self, node: u32, is_attackers: bool) -> Option<Edge> {
        let edges = self.edges[self.edges_of(node)].iter().copied();
        let child = |edge: &Edge| self.nodes.get(edge.node as usize);
        let plies = |edge: &Edge| child(edge).map(|node| node.plies);
        if is_attackers {
            edges.filter(|edge| child(edge).is_some_and(|it| it.numbers == LOST)).min_by_key(plies)
        } else {
            edges.max_by_key(plies)
        }
    }

    /// Lists and maps hold up to twice what they use, and for a moment more while they grow.
    pub fn bytes(&self) -> usize {
        3 * (size_of_val(&self.edges[..])
            + self.size() * (size_of::<Node>() + size_of::<(u64, u32)>()))
    }
}

/// One spell of work on a graph.
pub struct VctSearch<'a> {
    pub graph: &'a mut Graph,
    pub threat_board: &'a mut ThreatBoard,
    pub fours: &'a mut VcfSearch,
    pub guide: &'a mut dyn Guide,
    pub attacker: Player,
    pub should_stop: &'a dyn Fn() -> bool,
    /// The spell ends once the search for fours has had this many nodes in all.
    pub last_node: u64,
    /// It also ends once the graph takes this much memory.
    pub most_bytes: usize,
    pub is_stopped: bool,
}

impl VctSearch<'_> {
    /// Whether the attacker wins; `None` if the spell ended first.
    pub fn settle(&mut self) -> Option<bool> {
        let root = self.node_for(self.attacker, 0, 1.0);
        self.search(root, self.attacker, Numbers { win: INFINITE, loss: INFINITE }, 0);
        let numbers = self.graph.nodes[0].numbers;
        [WON, LOST].contains(&numbers).then_some(numbers == WON)
    }

    fn search(&mut self, node: u32, mover: Player, bounds: Numbers, depth: u32) {
        loop {
            if [WON, LOST].contains(&self.graph.nodes[node as usize].numbers) {
                return;
            }
            let (numbers, best, second) = self.gather(node, mover);
            if numbers.win >= bounds.win || numbers.loss >= bounds.loss || self.is_stopped {
                return;
            }
            let edge = self.graph.edges[best];
            // A third more than the runner-up needs keeps the search from changing its mind often.
            let next = Numbers {
                win: bounds.loss - (numbers.loss - self.after(edge).win),
                loss: bounds.win.min(second.saturating_add(second / 3 + 1)),
            };
            self.threat_board.place(mover, edge.point);
            if edge.node == UNSEEN {
                let hardness = self.graph.nodes[node as usize].hardness;
                self.graph.edges[best].node = self.node_for(mover.opponent(), depth + 1, hardness);
            }
            self.search(self.graph.edges[best].node, mover.opponent(), next, depth + 1);
            self.threat_board.undo();
        }
    }

    #[inline]
    fn after(&self, edge: Edge) -> Numbers {
        let [win, loss] = edge.guess.map(u32::from);
        let known = self.graph.nodes.get(edge.node as usize);
        known.map_or(Numbers { win, loss }, |node| node.numbers)
    }

    /// Updates the node from its moves. Also gives the best edge, and the work of the runner-up.
    fn gather(&mut self, node: u32, mover: Player) -> (Numbers, usize, u32) {
        let (mut numbers, mut best, mut second) = (LOST, 0, INFINITE);
        let mut most = 0;
        for place in self.graph.edges_of(node) {
            let after = self.after(self.graph.edges[place]);
            numbers.loss = (numbers.loss + after.win).min(INFINITE - 1);
            most = most.max(after.win);
            if after.loss < numbers.win {
                (second, numbers.win, best) = (numbers.win, after.loss, place);
            } else {
                second = second.min(after.loss);
            }
        }
        // Most defences fall to the same attack, so all but the hardest count for only a part.
        if mover != self.attacker && numbers.loss > most {
            numbers.loss = most + (numbers.loss - most) / 3;
        }
        if numbers.win == 0 {
            numbers = WON;
        }
        if numbers == if mover == self.attacker { WON } else { LOST } {
            let edge = self.graph.proved_edge(node, mover == self.attacker);
            if let Some(edge) = edge.filter(|_| mover == self.attacker) {
                self.graph.wins[edge.point.code() as usize] += 1;
            }
            let next = edge.map_or(0, |edge| self.graph.nodes[edge.node as usize].plies);
            self.graph.nodes[node as usize].plies = next + 1;
        }
        self.graph.nodes[node as usize].numbers = numbers;
        (numbers, best, second)
    }

    /// The node of the present position, which is expanded if it is new. `hardness` is its parent's.
    fn node_for(&mut self, mover: Player, depth: u32, mut hardness: f32) -> u32 {
        let node = self.graph.nodes.len() as u32;
        let known = *self.graph.known.entry(self.threat_board.key()).or_insert(node);
        if known != node {
            return known;
        }
        let first_edge = self.graph.edges.len();
        let settled = if mover == self.attacker { self.attacks(depth) } else { self.defences() };
        let (numbers, plies) = settled.unwrap_or((Numbers { win: 1, loss: 1 }, 0));
        let is_forced = !self.threat_board.points(mover.opponent(), Threat::Five).is_empty();
        if settled.is_none() && !is_forced {
            let sign = if mover == self.attacker { 1.0 } else { -1.0 };
            let log_odds = sign * self.guide.log_odds(self.threat_board, mover);
            hardness = (LOG_ODDS_WEIGHT * (USUAL_LOG_ODDS - log_odds)).exp().clamp(0.125, 16.0);
        }
        for Edge { guess, .. } in &mut self.graph.edges[first_edge..] {
            let [proof, disproof] = if mover == self.attacker { [1, 0] } else { [0, 1] };
            guess[proof] = (f32::from(guess[proof]) * hardness * GUESS_SCALE).max(1.0) as u16;
            guess[disproof] *= GUESS_SCALE as u16;
        }
        self.graph.nodes.push(Node {
            numbers,
            first_edge: first_edge as u32,
            edges: (self.graph.edges.len() - first_edge) as u16,
            plies: plies as u16,
            hardness,
        });
        self.is_stopped |= node.is_multiple_of(16)
            && (self.fours.nodes() >= self.last_node
                || self.graph.bytes() > self.most_bytes
                || (self.should_stop)());
        node
    }

    fn line_of_fours(&mut self, player: Player, fours: u8) -> Option<&[Point]> {
        let Breadth { nodes, is_connected, .. } = self.graph.breadth;
        let reach = VcfLimits { fours, nodes, is_connected, should_stop: self.should_stop };
        self.fours.find(self.threat_board, player, reach)
    }

    /// Deals with standing fours. `None` if there is none; the inner value is as for `attacks`.
    fn answer_fours(&mut self, mover: Player) -> Option<Option<(Numbers, usize)>> {
        if Fives::standing(self.threat_board, mover) != Fives::None {
            return Some(Some((WON, 1)));
        }
        match Fives::standing(self.threat_board, mover.opponent()) {
            Fives::None => None,
            Fives::One(point) if self.threat_board.allows(mover, point) => {
                self.graph.edges.push(Edge::new(point, [UNIT; 2]));
                Some(None)
            }
            _ => Some(Some((LOST, 2))),
        }
    }

    /// Lists the attacker's moves, or gives the result and its plies.
    fn attacks(&mut self, depth: u32) -> Option<(Numbers, usize)> {
        let attacker = self.attacker;
        if let Some(forced) = self.answer_fours(attacker) {
            return forced;
        }
        if let Some(line) = self.line_of_fours(attacker, u8::MAX) {
            return Some((WON, 2 * line.len() + 1));
        }
        let threat_board = &*self.threat_board;
        let made = |threat| *threat_board.points(attacker, threat);
        let points = match self.graph.breadth.least {
            None => threat_board.board().empties().collect(),
            Some(least) => match threat_board.guards(attacker.opponent()) {
                Some(guards) => made(least) & (guards | made(Threat::Four)),
                None => made(least),
            },
        };
        for point in points.iter().filter(|&point| threat_board.allows(attacker, point)) {
            let past_wins = (self.graph.wins[point.code() as usize] + 1).ilog2();
            let shapes = threat_board.crosses(point)[attacker.side()].shapes();
            let work = (effort(shapes) / (1 + past_wins) + depth * DEPTH_COST).clamp(1, 255);
            self.graph.edges.push(Edge::new(point, [UNIT, work]));
        }
        None
    }

    /// Lists the defender's moves, or gives the result and its plies.
    fn defences(&mut self) -> Option<(Numbers, usize)> {
        let (attacker, defender) = (self.attacker, self.attacker.opponent());
        if let Some(forced) = self.answer_fours(defender) {
            return forced;
        }
        let threat = self.threat().filter(|_| self.line_of_fours(defender, u8::MAX).is_none());
        let Some((threat, points)) = threat
            .and_then(|line| Some((line.len(), refutations(self.threat_board, attacker, &line)?)))
        else {
            return Some((WON, 0));
        };
        self.graph.edges.extend(points.iter().map(|&point| Edge::new(point, [UNIT; 2])));
        // A defender without any legal move has a draw.
        let can_move = || self.threat_board.legal_points(defender).next().is_some();
        points.is_empty().then(|| (if can_move() { LOST } else { WON }, 2 * threat + 2))
    }

    /// The attacker's line of fours if the defender passed. A short one has few defences.
    fn threat(&mut self) -> Option<Vec<Point>> {
        let mut line = self.line_of_fours(self.attacker, self.graph.breadth.fours)?.to_vec();
        while line.len() > 1
            && let Some(shorter) = self.line_of_fours(self.attacker, line.len().min(255) as u8 - 1)
        {
            line = shorter.to_vec();
        }
        Some(line)
    }

    /// The line of fours that the proof has shown to be there. The limits that found it are tried
    /// first, since a search without them can take long.
    fn proved_threat(&mut self) -> Option<Vec<Point>> {
        self.threat().or_else(|| {
            let any = self.line_of_fours(self.attacker, u8::MAX).map(<[_]>::to_vec);
            any.or_else(|| self.fours.find_any(self.threat_board, self.attacker, &|| false))
        })
    }

    /// The main line of a proved win, up to the five.
    pub fn line(&mut self) -> Option<Vec<Point>> {
        let (mut node, mut mover, mut moves) = (0, self.attacker, Vec::new());
        while let Some(edge) = self.graph.proved_edge(node, mover == self.attacker) {
            self.threat_board.place(mover, edge.point);
            moves.push(edge.point);
            (node, mover) = (edge.node, mover.opponent());
        }
        if mover != self.attacker {
            // Every move loses: take the point that the attacker wants most.
            let wanted: Points = *self.threat_board.points(self.attacker, Threat::Five)
                | self.proved_threat()?.into_iter().collect();
            let reply = self.threat_board.legal_points(mover).min_by_key(|&point| {
                (!wanted.contains(point), moves.last().map(|&last| point.distance(last)))
            })?;
            self.threat_board.place(mover, reply);
            moves.push(reply);
        }
        let end = self
            .proved_threat()
            .map(|fours| completed(self.threat_board.board(), self.attacker, &fours));
        moves.iter().for_each(|_| self.threat_board.undo());
        Some([moves, end?].concat())
    }
}

/// A guess at the work of proving that a move with these shapes wins. Each further line on which
/// it builds makes that likelier.
fn effort(mut shapes: [Shape; 4]) -> u32 {
    shapes.sort_unstable();
    let base = match shapes[3] {
        shape if shape >= Shape::Three => 40,
        shape if shape >= Shape::ClosedThree => 90,
        _ => 80,
    };
    let help = |shape: Shape| match shape {
        shape if shape >= Shape::Three => 40,
        shape if shape >= Shape::ClosedThree => 20,
        shape if shape >= Shape::Two => 12,
        Shape::ClosedTwo => 4,
        _ => 0,
    };
    base * 16 / (16 + shapes[..3].iter().copied().map(help).sum::<u32>())
}
