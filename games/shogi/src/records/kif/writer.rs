//! Writes a KIF file.

use std::fmt::Write;
use std::time::Duration;

use kiban_game::text::{decode, encode_shift_jis};
use kiban_game::{Game, Player, SetupError};
use kiban_records::{GameTree, Node, NodeId};

use super::words::SUMMARY;
use crate::Shogi;
use crate::records::layout::{Layout, Square};
use crate::records::notation::describe;
use crate::records::record::{BOOKMARK, ENDING, NAME_KEYS, add_ending};

/// Ends the main line of `tree` with the word for `reason`, which is an
/// [`Outcome`](kiban_game::Outcome)'s, `resignation`, `time` or `adjudication`. Any other win is
/// recorded as a foul, and any other draw as an impasse.
pub fn add_result(tree: &mut GameTree, reason: &str) {
    let last = tree.line_from(GameTree::ROOT).last().unwrap_or_default();
    let to_move = tree[last].mv.as_ref().map_or(tree.turn, |(mover, _)| mover.opponent());
    let word = match reason {
        // Readers take the winner from a resignation, and many cannot from a mate.
        "checkmate" | "resignation" => "投了",
        "repetition" => "千日手",
        "declaration" => "入玉勝ち",
        "time" => "切れ負け",
        _ if tree.winner.is_none() => "持将棋",
        _ if tree.winner == Some(to_move) => "反則勝ち",
        "adjudication" => "投了",
        _ => "反則負け",
    };
    add_ending(tree, last, word);
}

/// A line that is still to be written: the node before it, and which child of that starts it.
#[derive(Clone)]
struct Branch {
    parent: NodeId,
    child: usize,
    number: usize,
    game: Shogi,
    last: Option<Square>,
    /// The time that each player has used.
    used: [Duration; 2],
}

/// The file is in Shift_JIS, unless it has a character that Shift_JIS lacks: then it is in UTF-8,
/// and its first line says so.
pub fn write(tree: &GameTree) -> Result<Vec<u8>, SetupError> {
    let game = Shogi::from_setup(&tree.setup)?;
    let (mut text, names) = head(tree, &game);
    write_notes(&mut text, &tree[GameTree::ROOT]);
    let first = Branch {
        parent: GameTree::ROOT,
        child: 0,
        number: 1,
        game,
        last: None,
        used: [Duration::ZERO; 2],
    };
    // Readers hang a variation on the latest move with its number, so the deepest come first.
    let mut pending = vec![first];
    while let Some(mut at) = pending.pop() {
        let is_main_line = at.child == 0;
        if !is_main_line {
            let _ = writeln!(text, "\n変化：{}手", at.number);
        }
        while let Some(&id) = tree[at.parent].children.get(at.child) {
            let has_other = at.child + 1 < tree[at.parent].children.len();
            pending.extend(has_other.then(|| Branch { child: at.child + 1, ..at.clone() }));
            text += &row(&tree[id], &mut at)?;
            // ShogiHome would take the mark for a part of an ending that has no time.
            let is_marked = has_other && (tree[id].mv.is_some() || tree[id].time.is_some());
            text += if is_marked { "+\n" } else { "\n" };
            write_notes(&mut text, &tree[id]);
            (at.parent, at.child, at.number) = (id, 0, at.number + 1);
        }
        if is_main_line {
            text.extend(summary(tree, &tree[at.parent], names).map(|line| line + "\n"));
        }
    }
    let bytes = encode_shift_jis(&text);
    if decode(&bytes, Some(b"shift_jis")).lines().eq(text.lines()) {
        return Ok(bytes);
    }
    Ok(format!("#KIF version=2.0 encoding=UTF-8\n{text}").into_bytes())
}

/// All that comes before the moves, and what the two sides are called.
fn head(tree: &GameTree, game: &Shogi) -> (String, [&'static str; 2]) {
    let handicap = Layout::of(game.position()).as_handicap();
    let names = NAME_KEYS[usize::from(handicap.is_some_and(|it| !it.1.is_empty()))];
    let headers = tree[GameTree::ROOT].properties.iter().map(|(key, value)| (&**key, value));
    let is_name = |key: &str| NAME_KEYS.as_flattened().contains(&key);
    let has_names = headers.clone().any(|(key, _)| is_name(key));
    let players = names.into_iter().zip(&tree.players).filter(|it| !has_names && !it.1.is_empty());
    let mut text = String::new();
    for (key, value) in headers.filter(|(key, _)| ![SUMMARY, BOOKMARK].contains(key)).chain(players)
    {
        let _ = writeln!(text, "{}", format!("{key}：{value}").replace(char::is_control, " "));
    }
    text += &handicap.map_or_else(|| format!("{game}\n"), |it| format!("手合割：{}\n", it.0));
    (text + "手数----指手---------消費時間--\n", names)
}

/// The row of a move or an ending. It plays the move.
fn row(node: &Node, at: &mut Branch) -> Result<String, SetupError> {
    let side = at.game.to_move().side();
    let what = match &node.mv {
        Some((_, text)) if text != "win" => {
            let mv = describe(&at.game, text)?;
            at.game.play(mv.mv);
            mv.spelled(at.last.replace(mv.to))
        }
        _ => node.get(ENDING).unwrap_or("入玉勝ち").into(),
    };
    let Some(time) = node.time else {
        return Ok(format!("{:4} {what}", at.number));
    };
    at.used[side] = at.used[side].saturating_add(time);
    let width: usize = what.chars().map(|mark| if mark.is_ascii() { 1 } else { 2 }).sum();
    let gap = " ".repeat(13_usize.saturating_sub(width));
    let (seconds, used) = (time.as_secs(), at.used[side].as_secs());
    let total = format!("{:02}:{:02}:{:02}", used / 3600, used / 60 % 60, used % 60);
    Ok(format!("{:4} {what}{gap}({:2}:{:02}/{total})", at.number, seconds / 60, seconds % 60))
}

/// The score is written as Kifu for Windows writes it, which ShogiHome draws too.
fn write_notes(text: &mut String, node: &Node) {
    text.extend(node.comment.lines().map(|line| format!("*{line}\n")));
    if let Some(evaluation) = &node.evaluation {
        let source = if evaluation.is_movers { "対局" } else { "解析" };
        let _ = writeln!(text, "**{source} 0 評価値 {} ", evaluation.centipawns);
    }
    let bookmarks = node.properties.iter().filter(|(key, _)| key == BOOKMARK);
    text.extend(bookmarks.map(|(_, name)| format!("&{name}\n")));
}

/// Readers take the winner from this line, and those that know no variations stop at it.
fn summary(tree: &GameTree, last: &Node, names: [&str; 2]) -> Option<String> {
    let winner = tree.winner.map(|winner: Player| format!("{}の勝ち", names[winner.side()]));
    let result = winner.or(last.get(ENDING).map(Into::into));
    let made = result.map(|result| format!("まで{}手で{result}", tree.main_line().len() - 1));
    tree[GameTree::ROOT].get(SUMMARY).map(Into::into).or(made)
}
