//! The search for a win by continuous fours.
//!
//! It plays on the bare board. A four can only appear on a line through the attacker's last stone,
//! so each node inherits its parent's fours and looks along those lines for more.

use kiban_game::simd::fastest;
use kiban_game::{Player, Rng, mix};

use super::line::{Fives, is_foul};
use super::threat_board::stone_key;
use super::{Shape, ShapeTable, Threat, ThreatBoard};
use crate::shape::Reading;
use crate::{Board, Point};

/// The nodes before an unlimited search first starts again.
const FIRST_TRY_NODES: u64 = 20_000;
/// What a four must build in its tries, which take turns. Only the last leaves no four out.
const LEAST_BUILT: [Shape; 3] = [Shape::ClosedThree, Shape::ClosedTwo, Shape::Dead];
/// Most searches end within this many nodes, and are sooner done than looked up.
const UNRECORDED_NODES: u64 = 12;

/// How far a search goes.
#[derive(Clone, Copy)]
pub struct VcfLimits<'a> {
    /// The most fours in a line.
    pub fours: u8,
    /// The most nodes.
    pub nodes: u64,
    /// Whether each four must share a line with the one before. That misses some wins.
    pub is_connected: bool,
    /// Asked now and then.
    pub should_stop: &'a dyn Fn() -> bool,
}

impl VcfLimits<'_> {
    /// No limit.
    pub const ALL: VcfLimits<'static> =
        VcfLimits { fours: u8::MAX, nodes: u64::MAX, is_connected: false, should_stop: &|| false };
}

/// A point that may make a four.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    point: Point,
    /// Its block, if it may be played.
    block: Option<Point>,
    /// Whether that holds until a stone comes near on one of its lines.
    is_lasting: bool,
}

impl From<Point> for Candidate {
    fn from(point: Point) -> Self {
        Self { point, block: None, is_lasting: false }
    }
}

/// The searcher, with what it remembers between searches.
#[derive(Clone, Debug)]
pub struct VcfSearch {
    /// A hash's high bits, and in the low byte the fours within which that position has no win.
    failures: Vec<u64>,
    /// The fours of every node on the path.
    stack: Vec<Candidate>,
    /// The win, last four first while the search unwinds.
    line: Vec<Point>,
    nodes: u64,
    /// Whether the last search, if it failed, proved that there is no win of any length.
    pub(super) is_whole: bool,
    /// While it is set, fours are tried in a random order.
    shuffler: Option<Rng>,
    /// A four that builds less than this is not played. That misses some wins, but spares every
    /// combination of such idle fours.
    least_built: Shape,
}

struct Run<'a> {
    fours: &'a mut VcfSearch,
    board: &'a mut Board,
    attacker: Player,
    /// The attacker's and the defender's.
    shape_tables: [&'static ShapeTable; 2],
    reach: VcfLimits<'a>,
    first_node: u64,
    last_node: u64,
}

impl VcfSearch {
    /// One that remembers about this many failed positions, or none for 0.
    pub fn new(failures: usize) -> Self {
        Self {
            failures: vec![0; failures],
            stack: Vec::new(),
            line: Vec::new(),
            nodes: 0,
            is_whole: true,
            shuffler: None,
            least_built: Shape::Dead,
        }
    }

    /// Those of all its searches.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Like [`find`](Self::find) without any limit. One bad choice early on can cost millions of
    /// nodes, so it starts again now and then with other fours in another order. It keeps the failures that it has seen.
    pub fn find_any(
        &mut self,
        threat_board: &mut ThreatBoard,
        attacker: Player,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<Point>> {
        let (mut nodes, mut tries) = (FIRST_TRY_NODES, Vec::from(LEAST_BUILT));
        let line = loop {
            self.least_built = tries.remove(0);
            let reach = VcfLimits { nodes, should_stop, ..VcfLimits::ALL };
            let line = self.find(threat_board, attacker, reach).map(<[_]>::to_vec);
            let is_exhausted = self.is_whole;
            self.is_whole &= self.least_built == Shape::Dead;
            if line.is_some() || self.is_whole || should_stop() {
                break line;
            } else if !is_exhausted {
                tries.push(self.least_built);
                nodes += nodes / 2;
                self.shuffler = Some(Rng::new(nodes));
            }
        };
        self.least_built = Shape::Dead;
        self.shuffler = None;
        line
    }

    /// The fours of a win for `attacker`, who is to move; none if it has a five to make.
    pub fn find(
        &mut self,
        threat_board: &mut ThreatBoard,
        attacker: Player,
        reach: VcfLimits,
    ) -> Option<&[Point]> {
        self.line.clear();
        self.is_whole = true;
        if !threat_board.points(attacker, Threat::Five).is_empty() {
            return Some(&[]);
        }
        let starts = threat_board.points(attacker, Threat::Four);
        if starts.is_empty() {
            return None;
        }
        self.stack.clear();
        self.stack.extend(starts.iter().map(Candidate::from));
        if threat_board.can_foul(attacker) {
            // A block can turn a double four into a legal four.
            let fouls = threat_board.points(attacker, Threat::Suspect).iter();
            self.stack.extend(fouls.filter(|&point| !starts.contains(point)).map(Candidate::from));
        }
        self.is_whole = !reach.is_connected;
        let key = threat_board.key()
            ^ mix(u64::MAX - u64::from(attacker.0) - 2 * self.least_built as u64);
        let shape_tables =
            [attacker, attacker.opponent()].map(|player| threat_board.shape_tables[player.side()]);
        let (first_node, last_node) = (self.nodes, self.nodes.saturating_add(reach.nodes));
        let owed = Fives::standing(threat_board, attacker.opponent());
        let (fours, board) = (&mut *self, &mut threat_board.board);
        let mut run = Run { fours, board, attacker, shape_tables, reach, first_node, last_node };
        let wins = run.attack(key, 0, owed, reach.fours);
        self.line.reverse();
        wins.then_some(&self.line)
    }
}

impl Run<'_> {
    /// Whether the attacker wins within `left` fours, which are among those on the stack from `start`.
    fn attack(&mut self, key: u64, start: usize, owed: Fives, left: u8) -> bool {
        fastest(
            #[inline(always)]
            || self.attack_node(key, start, owed, left),
        )
    }

    #[inline(always)]
    fn attack_node(&mut self, key: u64, start: usize, owed: Fives, left: u8) -> bool {
        self.fours.nodes += 1;
        if self.fours.nodes.is_multiple_of(4096) && (self.reach.should_stop)() {
            self.last_node = 0;
        }
        if owed == Fives::Several {
            return false;
        }
        let is_long = self.fours.nodes > self.first_node + UNRECORDED_NODES;
        let home = || ((u128::from(key) * self.fours.failures.len() as u128) >> 64) as usize;
        let slot = if is_long { home() } else { usize::MAX };
        if let Some(&known) = self.fours.failures.get(slot)
            && (known ^ key << 8) >> 8 == 0
            && known as u8 >= left
        {
            self.fours.is_whole &= known as u8 == u8::MAX;
            return false;
        }
        if self.sift(start, owed) {
            return true;
        }
        let end = self.fours.stack.len();
        if let Some(rng) = &mut self.fours.shuffler {
            rng.shuffle(&mut self.fours.stack[start..end]);
        }
        let was_whole = std::mem::replace(&mut self.fours.is_whole, true);
        for place in (start..end).rev() {
            let Candidate { point: four, block: Some(block), .. } = self.fours.stack[place] else {
                continue;
            };
            if self.fours.nodes >= self.last_node {
                self.fours.is_whole = false;
                return false;
            }
            if self.press(key, start..end, (four, block), left, owed) {
                self.fours.line.push(four);
                return true;
            }
        }
        let is_sound = !self.reach.is_connected && self.fours.nodes < self.last_node;
        if let Some(known) = self.fours.failures.get_mut(slot).filter(|_| is_sound) {
            *known = key << 8
                | u64::from(if self.fours.is_whole { u8::MAX } else { left.min(u8::MAX - 1) });
        }
        self.fours.is_whole &= was_whole;
        false
    }

    /// Drops the stack's points that make no four, and works out the blocks of those that may be
    /// played. Says whether one of them wins at once, which is then the line.
    #[inline(always)]
    fn sift(&mut self, start: usize, owed: Fives) -> bool {
        let mut kept = start;
        for place in start..self.fours.stack.len() {
            let candidate @ Candidate { point, is_lasting, .. } = self.fours.stack[place];
            if is_lasting && owed == Fives::None {
                self.fours.stack[kept] = candidate;
                kept += 1;
                continue;
            }
            let lines = self.shape_tables[0].lines(self.board, self.attacker, point);
            let fives = Fives::of(lines, point);
            if fives == Fives::None || !self.board.is_empty(point) {
                continue;
            }
            let is_playable = [Fives::None, Fives::One(point)].contains(&owed)
                && !is_foul(self.board, self.shape_tables[0], self.attacker, point, lines);
            let block = match fives {
                _ if !is_playable => None,
                Fives::One(block) => Some(block),
                _ => {
                    self.fours.line.push(point);
                    return true;
                }
            };
            let is_lasting = block.is_some() && !self.shape_tables[0].is_suspect(lines);
            self.fours.stack[kept] = Candidate { point, block, is_lasting };
            kept += 1;
        }
        self.fours.stack.truncate(kept);
        false
    }

    /// Whether a blocked four with these `lines` builds too little, and its block no two that could
    /// become a foul.
    #[inline]
    fn is_idle(&self, lines: [Reading; 4], block: [Reading; 4]) -> bool {
        let has = |lines: [Reading; 4], least| lines.iter().any(|line| line.shape() >= least);
        !(has(lines, self.fours.least_built)
            || self.shape_tables[1].is_restricted() && has(block, Shape::Two))
    }

    /// Whether this four wins.
    #[inline(always)]
    fn press(
        &mut self,
        key: u64,
        others: std::ops::Range<usize>,
        (four, block): (Point, Point),
        left: u8,
        owed: Fives,
    ) -> bool {
        let (attacker, defender) = (self.attacker, self.attacker.opponent());
        self.board.toggle(attacker, four);
        let answer = self.shape_tables[1].lines(self.board, defender, block);
        let mut wins = is_foul(self.board, self.shape_tables[1], defender, block, answer);
        if !wins && left <= 1 {
            self.fours.is_whole = false;
        } else if !wins {
            self.board.toggle(defender, block);
            let lines = self.shape_tables[0].lines(self.board, attacker, four);
            if owed == Fives::None && self.is_idle(lines, answer) {
                self.board.toggle(defender, block);
                self.board.toggle(attacker, four);
                return false;
            }
            let start = others.end;
            // The last on the stack are tried first: those that the new stone has touched.
            for is_touched in [false, true].into_iter().skip(self.reach.is_connected.into()) {
                for place in others.clone() {
                    let mut candidate @ Candidate { point, .. } = self.fours.stack[place];
                    if point != four && point != block && point.shares_five_with(four) == is_touched
                    {
                        candidate.is_lasting &=
                            !point.is_in_line_with(four, 5) & !point.is_in_line_with(block, 5);
                        self.fours.stack.push(candidate);
                    }
                }
            }
            for (direction, line) in lines.into_iter().enumerate() {
                for point in line.sequels(four, direction) {
                    if self.fours.stack[start..].iter().all(|known| known.point != point) {
                        self.fours.stack.push(point.into());
                    }
                }
            }
            let key = key ^ stone_key(attacker, four) ^ stone_key(defender, block);
            let left = if left == u8::MAX { left } else { left - 1 };
            wins = self.attack(key, start, Fives::of(answer, block), left);
            self.fours.stack.truncate(start);
            self.board.toggle(defender, block);
        }
        self.board.toggle(attacker, four);
        wins
    }
}
