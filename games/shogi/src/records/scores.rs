//! The scores that GUIs and servers leave in a record's comments. All are Black's.

use kiban_records::Node;

/// What follows `start` and then `key` on some line of the comment, up to the next space.
fn number(node: &Node, (start, key): (&str, &str)) -> Option<i32> {
    let on = |line: &str| {
        line.strip_prefix(start)?.split_once(key)?.1.split_whitespace().next()?.parse().ok()
    };
    node.comment.lines().find_map(on)
}

/// The score of the position between two nodes of a line: that of the engine which chose the `next`
/// move, or else the one that an analysis left on the `last`.
///
/// ```
/// use kiban_shogi::records::{stated_score, trees};
///
/// let tree = trees("PI\n+\n+7776FU\n'** 47 -3334FU\n-3334FU\n").remove(0)?;
/// let line = tree.main_line();
/// assert_eq!(stated_score(&tree[line[0]], &tree[line[1]]), Some(47));
/// assert_eq!(stated_score(&tree[line[1]], &tree[line[2]]), None);
/// # Ok::<(), kiban_shogi::records::RecordError>(())
/// ```
pub fn stated_score(last: &Node, next: &Node) -> Option<i32> {
    // As CSA, Kifu for Windows and ShogiHome write them.
    let movers = [("* ", ""), ("*対局", "評価値 "), ("*評価値", "=")];
    let analysed = [("*解析", "評価値 "), ("#評価値", "=")];
    let found = movers.into_iter().find_map(|form| number(next, form));
    found.or_else(|| analysed.into_iter().find_map(|form| number(last, form)))
}

/// Whether a line of a comment is just the score that Kiban writes for a review.
pub fn is_review_score(line: &str) -> bool {
    line.strip_prefix("*解析 0 評価値 ").is_some_and(|score| score.trim().parse::<i32>().is_ok())
}
