//! What a CSA file holds beside its moves: names, headers, comments and times.

use std::time::Duration;

use kiban_records::GameTree;

use super::words::{HEADERS, ending_word};
use crate::records::record::{add_ending, add_header};

/// Adds what `lines` say to the `tree` of their moves.
pub fn annotate(tree: &mut GameTree, lines: &[&str]) {
    let (mut nodes, mut last) = (tree.main_line().into_iter().skip(1), GameTree::ROOT);
    for line in lines.iter().filter(|line| !line.starts_with("'CSA encoding=")) {
        if let Some(side) = ["N+", "N-"].iter().position(|key| line.starts_with(key)) {
            tree.players[side] = line[2..].into();
            continue;
        } else if let Some((key, value)) = line.strip_prefix('$').and_then(|it| it.split_once(':'))
        {
            add_header(tree, HEADERS.iter().find(|it| it.0 == key).map_or(key, |it| it.1), value);
            continue;
        }
        let (code, comment) = line.split_once('\'').map_or((*line, None), |it| (it.0, Some(it.1)));
        for statement in code.split(',').map(str::trim) {
            match statement.split_at_checked(1).unwrap_or_default() {
                ("+" | "-", "") => {}
                ("+" | "-", _) if let Some(node) = nodes.next() => last = node,
                // It is the illegal move that lost the game.
                ("+" | "-", _) => tree[last].add_comment(statement),
                ("T", seconds) if let Ok(seconds) = seconds.parse() => {
                    tree[last].time = Duration::try_from_secs_f64(seconds).ok();
                }
                ("%", ending) if let Some(word) = ending_word(ending) => {
                    last = add_ending(tree, last, word);
                }
                _ => {}
            }
        }
        comment.inspect(|text| tree[last].add_comment(text.strip_prefix('*').unwrap_or(text)));
    }
}
