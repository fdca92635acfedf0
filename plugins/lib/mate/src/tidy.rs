//! The line that a composer means: the longest that leaves the attacker no piece in hand.
//!
//! The attacker always mates as soon as it can, and with a piece to spare if that is as quick. The
//! defender takes the longest defence after which that play leaves nothing over.

use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand, Kind};

use crate::line::{self, Line, LineFinder};
use crate::node::{Node, Step};
use crate::search::Search;

/// The tidy line of a proved node if it has one, and whether that answer is certain. It is not if
/// some question on the way took more than `nodes_per_test`.
pub fn line(search: &mut Search, node: &Node, nodes_per_test: u64) -> (Option<Line>, bool) {
    let mut finder = LineFinder::new(search, nodes_per_test);
    let line = finder.line(node, attack, defend);
    let is_whole = !finder.search.is_halted();
    (line.filter(|_| is_whole), finder.is_certain && is_whole)
}

fn attack(finder: &mut LineFinder, node: &Node) -> Option<Line> {
    let (node, is_least) = finder.search.tighten(node, finder.nodes_per_test)?;
    finder.is_certain &= is_least;
    let hands = [ATTACKER, DEFENDER].map(|side| node.board.hand(side));
    for piece in Kind::IN_HAND.map(Hand::one).into_iter().filter(|&it| hands[0].covers(it)) {
        let mut poorer = node.clone();
        poorer.board.set_hands([hands[0].minus(piece), hands[1].plus(piece)]);
        if finder.mates(&poorer) {
            return None;
        }
    }
    let (first, _) = line::quickest(finder.search, &node)?;
    let mut best = finder.line(&node.child(first), attack, defend)?.after(first.mv());
    for other in node.steps(true).into_iter().filter(|&other| other != first) {
        if finder.mates(&node.child(other)) {
            let line = finder.line(&node.child(other), attack, defend)?.after(other.mv());
            best = std::cmp::min_by_key(best, line, Line::plies);
        }
    }
    Some(best)
}

fn defend(finder: &mut LineFinder, node: &Node) -> Option<Line> {
    if node.board.is_mated(finder.search.ignore_futile) {
        return (node.hand() == Hand::EMPTY).then(|| Line::end(node));
    }
    let mut defences = Vec::new();
    for step in node.steps(true) {
        let plies = finder.search.decide(&node.child(step)).proved_plies()?;
        // A drop that is mated in time only by leaving it out is futile.
        let real = node.child(Step::Play(step.mv())).within(plies);
        if plies > 0 && finder.mates(&real) {
            defences.push((step.mv(), real));
        }
    }
    defences.sort_by_key(|(_, real)| std::cmp::Reverse(real.bound));
    let mut best: Option<Line> = None;
    for (mv, real) in defences {
        if best.as_ref().is_some_and(|best| best.plies() > real.bound as usize) {
            break;
        }
        let line = finder.line(&real, attack, defend).map(|line| line.after(mv));
        best = line.into_iter().chain(best).max_by_key(Line::plies);
    }
    best
}
