//! Decodes and parses SGF files, for any game.

use kiban_game::SetupError;
use kiban_game::text::decode;
use sgf_parse::{GameTree, ParseOptions, SgfNode, SgfProp};

const MOST_NODES: usize = 1_000_000;
/// Some programs open a variation for every move.
const MOST_DEPTH: usize = 10_000;

/// Gives `read` the game trees of a file.
pub fn with_trees<T>(bytes: &[u8], read: impl FnOnce(&[GameTree]) -> T) -> Result<T, SetupError> {
    let declared = declared_encoding(bytes);
    let mut text = decode(bytes, declared);
    if declared.is_none() && str::from_utf8(bytes).is_err() {
        text = without_false_escapes(&text);
    }
    let start = text.find('(').ok_or_else(|| SetupError::new("not SGF: no game in it"))?;
    check_size(&text[start..])?;
    let options = ParseOptions { lenient: true, ..ParseOptions::default() };
    let trees = sgf_parse::parse_with_options(&text[start..], &options)
        .map_err(|error| SetupError(format!("not SGF: {error}")))?;
    let result = read(&trees);
    for tree in trees {
        match tree {
            GameTree::GoGame(root) => dismantle(root),
            GameTree::Unknown(root) => dismantle(root),
        }
    }
    Ok(result)
}

/// Refuses, before the parser spends time and memory on it, a file beyond the limits.
fn check_size(text: &str) -> Result<(), SetupError> {
    let (mut nodes, mut depth, mut is_in_value, mut bytes) = (0, 0_usize, false, text.bytes());
    while let Some(byte) = bytes.next() {
        match (byte, is_in_value) {
            (b'\\', true) => drop(bytes.next()),
            (b'[', false) | (b']', true) => is_in_value = !is_in_value,
            (b';', false) => nodes += 1,
            (b'(', false) => depth += 1,
            (b')', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        if nodes > MOST_NODES {
            return Err(SetupError(format!("it has more than {MOST_NODES} nodes")));
        } else if depth > MOST_DEPTH {
            return Err(SetupError(format!("its variations are more than {MOST_DEPTH} deep")));
        }
    }
    Ok(())
}

/// Dropping the nodes one by one keeps a long game from overflowing the stack.
fn dismantle<P: SgfProp>(root: SgfNode<P>) {
    let mut nodes = vec![root];
    while let Some(mut node) = nodes.pop() {
        nodes.append(&mut node.children);
    }
}

/// In GBK, Big5 and Shift_JIS a character can end in the byte of a backslash. Under a wrong guess
/// of the encoding that would escape the `]` after it, and the value would swallow the next move.
fn without_false_escapes(text: &str) -> String {
    let mut pieces = text.split("\\]");
    let mut mended = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let next = piece.trim_start().trim_start_matches(|c: char| c.is_ascii_uppercase());
        let ends_value =
            mended.ends_with(|c: char| !c.is_ascii()) && next.starts_with([';', '(', ')', '[']);
        mended += if ends_value { "]" } else { "\\]" };
        mended += piece;
    }
    mended
}

/// The value of the `CA` property, read before the file can be decoded.
fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let start = bytes.windows(3).position(|window| window == b"CA[")? + 3;
    bytes[start..].split(|&byte| byte == b']').next()
}
