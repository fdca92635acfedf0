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

/// Whether `line` is worth adding after the first node of `main`, which is the rest of the game.
/// At the game's end it would become the main line, and the game would seem to go on. With
/// `is_again`, an earlier review may have added it, though two searches seldom agree to the end.
fn is_wanted(tree: &GameTree, main: &[NodeId], line: &[String], is_again: bool) -> bool {
    let ([parent, next, ..], [first, rest @ ..]) = (main, line) else { return false };
    let is_first = |&node: &NodeId| tree[node].mv.as_ref().is_some_and(|mv| mv.1 == *first);
    if is_first(next) {
        return is_wanted(tree, &main[1..], rest, is_again);
    }
    !(is_again && tree[*parent].children.iter().any(is_first))
}

pub fn annotate(tree: &mut GameTree, review: &Review) {
    let nodes = tree.main_line();
    let has_verdict = |node: &Node| node.comment.lines().any(|it| text::label_in(it).is_some());
    let judged_before = Vec::from_iter(nodes.iter().copied().filter(|&it| has_verdict(&tree[it])));
    nodes.iter().for_each(|&node| clear(&mut tree[node]));
    tree[nodes[0]].evaluation = evaluation(review.start);
    for (before, (verdict, &node)) in review.moves.iter().zip(&nodes[1..]).enumerate() {
        tree[node].evaluation = evaluation((verdict.win_rate, verdict.lead));
        tree[node].label = verdict.label;
        let (Some(comment), Some((mover, _))) =
            (text::verdict(review, verdict), tree[node].mv.clone())
        else {
            continue;
        };
        tree[node].add_comment(&comment);
        let mut add_line = |ply: usize, player, line: &[String]| {
            if is_wanted(tree, &nodes[ply..], line, judged_before.contains(&node)) {
                tree.add_line(nodes[ply], player, line.iter().take_while(|it| *it != DECLARATION));
            }
        };
        add_line(before, mover, &verdict.line);
        add_line(before + 1, mover.opponent(), verdict.allowed_win.as_deref().unwrap_or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::review::Verdict;

    #[test]
    fn a_line_is_added_where_it_leaves_the_game_and_never_prolongs_it() {
        let black = kiban_game::Player::BLACK;
        let mut tree = GameTree::of_line("go", String::new(), black, ["A1", "B1", "C1"]);
        let (main, line) = (tree.main_line(), ["A1", "B1", "E5"].map(String::from));
        assert!(is_wanted(&tree, &main, &line, true));
        tree.add_line(GameTree::ROOT, black, &line);
        assert!(!is_wanted(&tree, &main, &line, true));
        assert!(!is_wanted(&tree, &main, &["A1", "B1", "C1", "D1"].map(String::from), false));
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
