//! The line that a composer means: the longest that leaves the attacker no piece in hand.
//!
//! The attacker always mates as soon as it can, and with a piece to spare if that is as quick. The
//! defender takes the longest defence after which that play leaves nothing over.

use std::collections::HashMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand, Kind};

use crate::line::{self, Line};
use crate::node::{Node, Step};
use crate::search::Search;

/// The tidy line of a proved node if it has one, and whether that answer is certain. It is not if
/// some question on the way took more than `nodes_per_test`.
pub fn line(search: &mut Search, node: &Node, nodes_per_test: u64) -> (Option<Line>, bool) {
    let mut finder = Finder { search, nodes_per_test, is_certain: true, lines: HashMap::new() };
    let line = finder.line(node);
    let is_whole = !finder.search.is_halted();
    (line.filter(|_| is_whole), finder.is_certain && is_whole)
}

struct Finder<'a, 'b> {
    search: &'a mut Search<'b>,
    nodes_per_test: u64,
    is_certain: bool,
    lines: HashMap<(u64, Hand), Option<Line>>,
}

impl Finder<'_, '_> {
    fn mates(&mut self, node: &Node) -> bool {
        let value = self.search.decide_within(node, self.nodes_per_test);
        self.is_certain &= !value.is_open();
        value.is_proved()
    }

    fn line(&mut self, node: &Node) -> Option<Line> {
        let key = (node.key(), node.hand());
        if let Some(line) = self.lines.get(&key) {
            return line.clone();
        }
        let line = if node.side == ATTACKER { self.attack(node) } else { self.defend(node) };
        self.lines.insert(key, line.clone());
        line
    }

    fn attack(&mut self, node: &Node) -> Option<Line> {
        let (node, is_least) = self.search.tighten(node, self.nodes_per_test)?;
        self.is_certain &= is_least;
        let hands = [ATTACKER, DEFENDER].map(|side| node.board.hand(side));
        for piece in Kind::IN_HAND.map(Hand::one).into_iter().filter(|&it| hands[0].covers(it)) {
            let mut poorer = node.clone();
            poorer.board.set_hands([hands[0].minus(piece), hands[1].plus(piece)]);
            if self.mates(&poorer) {
                return None;
            }
        }
        let (first, _) = line::quickest(self.search, &node)?;
        let mut best = self.line(&node.child(first))?.after(first.mv());
        for other in node.steps(true).into_iter().filter(|&other| other != first) {
            if self.mates(&node.child(other)) {
                let line = self.line(&node.child(other))?.after(other.mv());
                best = std::cmp::min_by_key(best, line, Line::plies);
            }
        }
        Some(best)
    }

    fn defend(&mut self, node: &Node) -> Option<Line> {
        if line::is_over(self.search, node) {
            return (node.hand() == Hand::EMPTY).then(|| Line::end(node));
        }
        let mut defences = Vec::new();
        for step in node.steps(true) {
            let plies = self.search.decide(&node.child(step)).proved_plies()?;
            // A drop that is mated in time only by leaving it out is futile.
            let real = node.child(Step::Play(step.mv())).within(plies);
            if plies > 0 && self.mates(&real) {
                defences.push((step.mv(), real));
            }
        }
        defences.sort_by_key(|(_, real)| std::cmp::Reverse(real.bound));
        let mut best: Option<Line> = None;
        for (mv, real) in defences {
            if best.as_ref().is_some_and(|best| best.plies() > real.bound as usize) {
                break;
            }
            let line = self.line(&real).map(|line| line.after(mv));
            best = line.into_iter().chain(best).max_by_key(Line::plies);
        }
        best
    }
}
