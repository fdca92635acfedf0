//! Between SGF and a [`GameTree`]. A node keeps its properties with their escapes.

use std::fmt::Write;

use kiban_game::Player;
use kiban_game::text::escape_sgf;

use super::scan::Game;
use crate::tree::{GameTree, Label, Node, NodeId};

const PLAYER_KEYS: [&str; 2] = ["PB", "PW"];

fn move_key(player: Player) -> &'static str {
    ["B", "W"][player.side()]
}

/// The text that a value stands for.
fn unescaped(value: &str) -> String {
    let (mut text, mut marks) = (String::new(), value.chars());
    while let Some(mark) = marks.next() {
        // A backslash at the end of a line joins it to the next.
        text.extend(if mark == '\\' { marks.next().filter(|&it| it != '\n') } else { Some(mark) });
    }
    text
}

/// `value` with the escapes that servers leave out.
fn with_all_escapes(value: &str) -> String {
    let (mut text, mut is_escaped) = (String::new(), false);
    for mark in value.chars() {
        text.extend((mark == ']' && !is_escaped).then_some('\\').into_iter().chain([mark]));
        is_escaped = mark == '\\' && !is_escaped;
    }
    text
}

/// Gives a `tree` without moves the nodes of `game`. `move_text` reads the value of a move. The
/// tree's setup is the position before the last `moves` of the main line.
pub fn fill(
    tree: &mut GameTree,
    game: &Game,
    moves: usize,
    move_text: impl Fn(&str) -> Option<String>,
) {
    for &parent in &game.parents {
        tree.add(parent, Node::default());
    }
    for property in &game.properties {
        let (node, key) = (&mut tree[property.node], property.key());
        if key == "C" {
            node.add_comment(&unescaped(property.untrimmed));
            continue;
        } else if let Some(player) = Player::BOTH.into_iter().find(|&it| move_key(it) == key) {
            node.mv = move_text(property.value).map(|text| (player, text));
        }
        node.properties.push((key, with_all_escapes(property.untrimmed)));
    }
    // Some programs put a move in the root, or two in one node. Each gets a node of its own.
    for id in Vec::from_iter(tree.line_from(GameTree::ROOT)) {
        let is_move = |(key, _): &(String, String)| key == "B" || key == "W";
        let kept = usize::from(id != GameTree::ROOT);
        let places = tree[id].properties.iter().enumerate().filter(|(_, it)| is_move(it));
        for place in Vec::from_iter(places.map(|(place, _)| place).skip(kept)).into_iter().rev() {
            let (property, children) =
                (tree[id].properties.remove(place), std::mem::take(&mut tree[id].children));
            tree.add(id, Node { properties: vec![property], children, ..Node::default() });
        }
    }
    let line = Vec::from_iter(tree.line_from(GameTree::ROOT));
    for &id in &line {
        let written = |player| Some((player, move_text(tree[id].get(move_key(player))?.trim())?));
        tree[id].mv = Player::BOTH.into_iter().find_map(written);
    }
    let mut with_moves = line.iter().enumerate().filter(|&(_, &id)| tree[id].mv.is_some()).rev();
    let first = moves.checked_sub(1).and_then(|last| with_moves.nth(last));
    tree.start = line[first.map_or(line.len(), |(place, _)| place) - 1];
    if tree[GameTree::ROOT].get("FF").is_none() {
        tree[GameTree::ROOT].add("FF", 4);
    }
    let text = |key| game.get(key).map(|it| unescaped(it.value)).unwrap_or_default();
    (tree.players, tree.date) = (PLAYER_KEYS.map(text), text("DT"));
}

/// `tree` as SGF. `move_value` spells a move. A tree that was not read from SGF has no `FF`, and
/// gets `board`, which starts with `GM`, before the names and `stones` after them.
pub fn write(
    tree: &GameTree,
    [board, stones]: [Vec<(&str, String)>; 2],
    move_value: impl Fn(&str) -> Option<String>,
) -> String {
    let own = &tree[GameTree::ROOT];
    let is_from_sgf = own.get("FF").is_some();
    let mut headers = vec![("FF", "4".to_owned())];
    headers.extend(board.iter().take(1).cloned().chain([("CA", "UTF-8".into())]));
    if is_from_sgf {
        let others = own.properties.iter().filter(|(key, _)| !["FF", "GM", "CA"].contains(&&**key));
        headers.extend(others.map(|(key, value)| (key.as_str(), value.clone())));
    } else {
        let winner = tree.winner.map_or("?".into(), |it| format!("{}+", move_key(it)));
        headers.extend(board.into_iter().skip(1));
        headers.extend(PLAYER_KEYS.into_iter().zip(tree.players.iter().map(|it| escape_sgf(it))));
        headers.extend((!tree.date.is_empty()).then(|| ("DT", escape_sgf(&tree.date))));
        headers.extend(own.get("RE").is_none().then_some(("RE", winner)));
        headers.extend(own.properties.iter().map(|(key, value)| (key.as_str(), value.clone())));
        headers.extend(stones);
    }
    let mut text = "(;".to_owned();
    write_properties(&mut text, own, headers);
    let mut pending = Vec::new();
    push_children(&mut pending, own);
    while let Some(step) = pending.pop() {
        let Step::Node(id, opening) = step else {
            text.push(')');
            continue;
        };
        let node = &tree[id];
        let added = node.mv.iter().filter(|(player, _)| node.get(move_key(*player)).is_none());
        let added = added.filter_map(|(player, mv)| Some((move_key(*player), move_value(mv)?)));
        let properties = node.properties.iter().map(|(key, value)| (key.as_str(), value.clone()));
        text += opening;
        write_properties(&mut text, node, added.chain(properties).collect());
        push_children(&mut pending, node);
    }
    text + ")\n"
}

/// What is still to be written.
enum Step {
    /// A node, and the text that opens it.
    Node(NodeId, &'static str),
    EndOfVariation,
}

fn push_children(pending: &mut Vec<Step>, node: &Node) {
    if let [only] = node.children[..] {
        return pending.push(Step::Node(only, "\n;"));
    }
    for &child in node.children.iter().rev() {
        pending.extend([Step::EndOfVariation, Step::Node(child, "\n(;")]);
    }
}

/// The key and the value by which SGF marks a move with `label`.
pub fn mark(label: Label) -> (&'static str, &'static str) {
    match label {
        Label::Inaccuracy => ("DO", ""),
        Label::Mistake => ("BM", "1"),
        Label::Blunder => ("BM", "2"),
    }
}

/// Writes `properties` and the node's notes, in the properties that Sabaki draws.
fn write_properties(text: &mut String, node: &Node, mut properties: Vec<(&str, String)>) {
    if let Some(evaluation) = &node.evaluation {
        properties.retain(|(key, _)| !["SBKV", "SBKS"].contains(key));
        properties.push(("SBKV", format!("{:.2}", 100.0 * evaluation.win_rate)));
        properties.extend(evaluation.lead.map(|lead| ("SBKS", format!("{lead:.2}"))));
    }
    // A node may have one mark of a move, and the user's own stays.
    let is_marked = properties.iter().any(|(key, _)| ["BM", "DO", "IT", "TE"].contains(key));
    let own = node.label.filter(|_| !is_marked).map(mark);
    properties.extend(own.map(|(key, value)| (key, value.into())));
    properties.extend((!node.comment.is_empty()).then(|| ("C", escape_sgf(&node.comment))));
    let mut last = "";
    for (key, value) in properties {
        let name = if std::mem::replace(&mut last, key) == key { "" } else { key };
        let _ = write!(text, "{name}[{value}]");
    }
}
