//! The search for a win by threats: depth-first proof numbers over a graph of positions.
//!
//! The defender's moves are all those that stop the line of fours that the attacker threatens, so a
//! proof covers every defence. The attacker's moves may be narrowed, and then a failure proves nothing.

use kiban_game::{MoveCode, Player};
use rustc_hash::FxHashMap;

use super::line::Fives;
use super::{Points, Shape, Threat, ThreatBoard, VcfLimits, VcfSearch, completed, refutations};
use crate::Point;

const INFINITE: u32 = u32::MAX / 2;
const UNSEEN: u32 = u32::MAX;
/// The proof and the disproof number of an average new move.
const UNIT: u32 = 8;
/// What each ply from the root adds to the proof number of a new move, so that short wins come first.
const DEPTH_COST: u32 = 4;

/// Which of the attacker's moves are tried.
#[derive(Clone, Copy, Debug)]
pub struct Breadth {
    /// Those that make this; every point for `None`.
    pub least: Option<Threat>,
    /// The most fours in a line that is threatened.
    pub fours: u8,
    /// The most nodes in the search for a line of fours.
    pub nodes: u64,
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
    guess: [u8; 2],
    node: u32,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    numbers: Numbers,
    first_edge: u32,
    edges: u16,
    /// About how many more plies the attacker needs, once its win is proved.
    plies: u16,
}

pub struct Graph<'a> {
    threat_board: &'a mut ThreatBoard,
    fours: &'a mut VcfSearch,
    attacker: Player,
    breadth: Breadth,
    should_stop: &'a dyn Fn() -> bool,
    most_bytes: usize,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    known: FxHashMap<u64, u32>,
    /// By point, the positions that a move there has won. Their neighbours are often won alike.
    wins: Vec<u32>,
    is_stopped: bool,
}

impl<'a> Graph<'a> {
    pub fn new(
        threat_board: &'a mut ThreatBoard,
        fours: &'a mut VcfSearch,
        attacker: Player,
        breadth: Breadth,
        most_bytes: usize,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        let (nodes, edges, known) = Default::default();
        Self {
            threat_board,
            fours,
            attacker,
            breadth,
            should_stop,
            most_bytes,
            nodes,
            edges,
            known,
            wins: vec![0; Point::LIMIT],
            is_stopped: false,
        }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the attacker wins; `None` if time or memory ran out.
    pub fn settle(&mut self) -> Option<bool> {
        let root = self.node_for(self.attacker, 0);
        self.search(root, self.attacker, Numbers { win: INFINITE, loss: INFINITE }, 0);
        [(WON, true), (LOST, false)]
            .into_iter()
            .find(|it| it.0 == self.nodes[0].numbers)
            .map(|it| it.1)
    }

    fn edges_of(&self, node: u32) -> std::ops::Range<usize> {
        let Node { first_edge, edges, .. } = self.nodes[node as usize];
        first_edge as usize..first_edge as usize + usize::from(edges)
    }

    fn search(&mut self, node: u32, mover: Player, bounds: Numbers, depth: u32) {
        loop {
            if [WON, LOST].contains(&self.nodes[node as usize].numbers) {
                return;
            }
            let (numbers, best, second) = self.gather(node, mover);
            if numbers.win >= bounds.win || numbers.loss >= bounds.loss || self.is_stopped {
                return;
            }
            let edge = self.edges[best];
            // A quarter more than the runner-up needs keeps the search from changing its mind often.
            let next = Numbers {
                win: bounds.loss - (numbers.loss - self.after(edge).win),
                loss: bounds.win.min(second.saturating_add(second / 4 + 1)),
            };
            self.threat_board.place(mover, edge.point);
            if edge.node == UNSEEN {
                self.edges[best].node = self.node_for(mover.opponent(), depth + 1);
            }
            self.search(self.edges[best].node, mover.opponent(), next, depth + 1);
            self.threat_board.undo();
        }
    }

    #[inline]
    fn after(&self, edge: Edge) -> Numbers {
        let [win, loss] = edge.guess.map(u32::from);
        self.nodes.get(edge.node as usize).map_or(Numbers { win, loss }, |node| node.numbers)
    }

    /// Updates the node from its moves. Also gives the best edge, and the work of the runner-up.
    fn gather(&mut self, node: u32, mover: Player) -> (Numbers, usize, u32) {
        let (mut numbers, mut best, mut second) = (LOST, 0, INFINITE);
        for place in self.edges_of(node) {
            let after = self.after(self.edges[place]);
            numbers.loss = (numbers.loss + after.win).min(INFINITE - 1);
            if after.loss < numbers.win {
                (second, numbers.win, best) = (numbers.win, after.loss, place);
            } else {
                second = second.min(after.loss);
            }
        }
        if numbers.win == 0 {
            numbers = WON;
        }
        if numbers == if mover == self.attacker { WON } else { LOST } {
            let edge = self.proved_edge(node, mover);
            if let Some(edge) = edge.filter(|_| mover == self.attacker) {
                self.wins[edge.point.code() as usize] += 1;
            }
            let next = edge.map_or(0, |edge| self.nodes[edge.node as usize].plies);
            self.nodes[node as usize].plies = next + 1;
        }
        self.nodes[node as usize].numbers = numbers;
        (numbers, best, second)
    }

    /// In a proof, the attacker's quickest move or the defender's slowest.
    fn proved_edge(&self, node: u32, mover: Player) -> Option<Edge> {
        let edges = self.edges[self.edges_of(node)].iter().copied();
        let plies = |edge: &Edge| self.nodes[edge.node as usize].plies;
        if mover == self.attacker {
            edges.filter(|&edge| self.after(edge) == LOST).min_by_key(plies)
        } else {
            edges.max_by_key(plies)
        }
    }

    /// The node of the present position, which is expanded if it is new.
    fn node_for(&mut self, mover: Player, depth: u32) -> u32 {
        let node = self.nodes.len() as u32;
        let known = *self.known.entry(self.threat_board.key()).or_insert(node);
        if known != node {
            return known;
        }
        let first_edge = self.edges.len();
        let settled = if mover == self.attacker { self.attacks(depth) } else { self.defences() };
        let (numbers, plies) = settled.unwrap_or((Numbers { win: 1, loss: 1 }, 0));
        self.nodes.push(Node {
            numbers,
            first_edge: first_edge as u32,
            edges: (self.edges.len() - first_edge) as u16,
            plies: plies as u16,
        });
        // Lists and maps hold up to twice what they use, and for a moment more while they grow.
        let bytes = 3
            * (size_of_val(&self.edges[..])
                + self.nodes.len() * (size_of::<Node>() + size_of::<(u64, u32)>()));
        self.is_stopped |=
            node.is_multiple_of(16) && (bytes > self.most_bytes || (self.should_stop)());
        node
    }

    fn line_of_fours(&mut self, player: Player, fours: u8) -> Option<&[Point]> {
        let reach = VcfLimits {
            fours,
            nodes: self.breadth.nodes,
            is_connected: false,
            should_stop: self.should_stop,
        };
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
                self.edges.push(Edge { point, guess: [UNIT as u8; 2], node: UNSEEN });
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
        let mut points = self.breadth.least.map_or_else(
            || threat_board.board().empties().collect(),
            |least| *threat_board.points(attacker, least),
        );
        if let Some(guards) =
            threat_board.guards(attacker.opponent()).filter(|_| self.breadth.least.is_some())
        {
            points = points & (guards | *threat_board.points(attacker, Threat::Four));
        }
        for point in points.iter().filter(|&point| threat_board.allows(attacker, point)) {
            let fame = (self.wins[point.code() as usize] + 1).ilog2();
            let work = (effort(threat_board.crosses(point)[attacker.side()].shapes()) / (1 + fame)
                + depth * DEPTH_COST)
                .clamp(1, 255);
            self.edges.push(Edge { point, guess: [UNIT as u8, work as u8], node: UNSEEN });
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
        for &point in &points {
            let work = if self.threat_board.makes(defender, point, Threat::Four) {
                UNIT / 2
            } else {
                UNIT
            };
            self.edges.push(Edge { point, guess: [work as u8, UNIT as u8], node: UNSEEN });
        }
        // A defender without any legal move has a draw.
        let can_move = || {
            self.threat_board
                .board()
                .empties()
                .any(|point| self.threat_board.allows(defender, point))
        };
        points.is_empty().then(|| (if can_move() { LOST } else { WON }, 2 * threat + 2))
    }

    /// The attacker's line of fours if the defender passed. A short one has few defences.
    fn threat(&mut self) -> Option<Vec<Point>> {
        let mut line = self.line_of_fours(self.attacker, self.breadth.fours)?.to_vec();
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
        while let Some(edge) = self.proved_edge(node, mover) {
            self.threat_board.place(mover, edge.point);
            moves.push(edge.point);
            (node, mover) = (edge.node, mover.opponent());
        }
        if mover != self.attacker {
            // Every move loses: take the point that the attacker wants most.
            let wanted: Points = *self.threat_board.points(self.attacker, Threat::Five)
                | self.proved_threat()?.into_iter().collect();
            let legal = self
                .threat_board
                .board()
                .empties()
                .filter(|&point| self.threat_board.allows(mover, point));
            let reply = legal.min_by_key(|&point| {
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
        shape if shape >= Shape::Four => 40,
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
