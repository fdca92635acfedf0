//! Adds a review to its record. All that the record had stays, but for an earlier review's verdicts.

use kiban_game::score;
use kiban_records::{Evaluation, GameTree, Node, NodeId, sgf};

use crate::review::{DECLARATION, Review};
use crate::text;

/// The score of a game that is decided, at which GUIs' graphs end.
const DECIDED: i32 = 30_000;

fn evaluation((win_rate, lead): (f64, Option<f64>)) -> Option<Evaluation> {
    let centipawns = match win_rate {
        0.0 => -DECIDED,
        1.0 => DECIDED,
        _ => score::centipawns(win_rate),
    };
    Some(Evaluation { win_rate, centipawns, lead: lead.map(|it| it as f32), is_movers: false })
}

/// Takes out the verdict, its mark and the score that an earlier review has left.
fn clear(node: &mut Node) {
    if let Some(mark) = node.comment.lines().find_map(text::label_in).map(sgf::mark) {
        node.properties.retain(|(key, value)| (key.as_str(), value.as_str()) != mark);
    }
    let is_own =
        |line: &str| text::label_in(line).is_some() || kiban_shogi::records::is_review_score(line);
    node.comment = Vec::from_iter(node.comment.split('\n').filter(|it| !is_own(it))).join("\n");
}

/// Whether a variation already starts where `line` leaves the `main` line, below `parent`.
fn is_begun(tree: &GameTree, main: &[NodeId], parent: NodeId, line: &[String]) -> bool {
    let Some((first, rest)) = line.split_first() else { return false };
    let is_first = |&&child: &&NodeId| tree[child].mv.as_ref().is_some_and(|mv| mv.1 == *first);
    let child = tree[parent].children.iter().find(is_first);
    child.is_some_and(|&child| !main.contains(&child) || is_begun(tree, main, child, rest))
}

pub fn annotate(tree: &mut GameTree, review: &Review) {
    let nodes = tree.main_line();
    let has_verdict = |node: &Node| node.comment.lines().any(|it| text::label_in(it).is_some());
    let judged_before = Vec::from_iter(nodes.iter().copied().filter(|&it| has_verdict(&tree[it])));
    nodes.iter().for_each(|&node| clear(&mut tree[node]));
    tree[nodes[0]].evaluation = evaluation(review.start);
    for (verdict, &[before, node]) in review.moves.iter().zip(nodes.array_windows()) {
        tree[node].evaluation = evaluation((verdict.win_rate, verdict.lead));
        tree[node].label = verdict.label;
        let (Some(comment), Some((mover, _))) =
            (text::verdict(review, verdict), tree[node].mv.clone())
        else {
            continue;
        };
        tree[node].add_comment(&comment);
        let mut add_line = |parent: NodeId, player, line: &[String]| {
            // Two searches seldom agree to the end of a line, so each review would add a branch.
            let is_there = is_begun(tree, &nodes, parent, line);
            if !(is_there && judged_before.contains(&node)) {
                tree.add_line(parent, player, line.iter().take_while(|it| *it != DECLARATION));
            }
        };
        add_line(before, mover, &verdict.line);
        // After the last move it would become the main line, and the game would seem to go on.
        if let Some(line) =
            verdict.allowed_win.as_ref().filter(|_| verdict.ply < review.moves.len())
        {
            add_line(node, mover.opponent(), line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::review::Verdict;

    #[test]
    fn a_line_that_starts_as_the_game_did_is_not_yet_there() {
        let black = kiban_game::Player::BLACK;
        let mut tree = GameTree::of_line("go", String::new(), black, ["A1", "B1", "C1"]);
        let (main, line) = (tree.main_line(), ["A1", "B1", "E5"].map(String::from));
        assert!(!is_begun(&tree, &main, GameTree::ROOT, &line));
        tree.add_line(GameTree::ROOT, black, &line);
        assert!(is_begun(&tree, &main, GameTree::ROOT, &line));
    }

    #[test]
    fn a_later_review_adds_no_second_line_for_the_same_better_move() {
        let mut tree = GameTree::of_line("go", String::new(), kiban_game::Player::BLACK, ["A1"]);
        for (line, nodes) in [(["E5", "C3"], 4), (["E5", "G7"], 4), (["D4", "G7"], 6)] {
            let (line, label) =
                (line.map(String::from).into(), Some(kiban_records::Label::Blunder));
            let moves = vec![Verdict { ply: 1, line, label, ..Verdict::default() }];
            annotate(&mut tree, &Review { moves, ..Review::default() });
            assert_eq!((tree.nodes().len(), tree[1].comment.lines().count()), (nodes, 1));
        }
    }
}
