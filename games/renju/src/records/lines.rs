//! The formats with a game on each line: move lists, and the `games.jsonl` of a match.

use kiban_game::Player;
use kiban_game::text::excerpt;
use kiban_records::text::{content_lines, plain_moves};
use serde_json::Value;

use super::record::{Parsed, StatedResult, UncheckedGame, parse_moves};
use crate::{Point, Setup};

/// Whether any line starts as a game does. One such word can be chance, so it takes two.
pub fn has_game(text: &str) -> bool {
    content_lines(text).any(|(_, line)| {
        if line.starts_with('{') {
            return line.contains("\"game\"");
        }
        let line = plain(line);
        let mut words = Point::split_list(&line);
        let is_point = |word: &str| Point::parse(word).is_some();
        words.next().is_some_and(|first| is_point(first) || result_named(first).is_some())
            && words.next().map_or(Point::parse(line.trim()).is_some(), is_point)
    })
}

/// Reads a game from each line that is neither blank nor a comment.
pub fn read<'a>(text: &'a str, usual: &'a Setup) -> impl Iterator<Item = Parsed> {
    let lines = content_lines(text).filter(|(_, line)| !line.chars().all(is_separator));
    lines.map(|(number, line)| {
        (number, if line.starts_with('{') { match_game(line) } else { move_list(line, usual) })
    })
}

/// Spreadsheets add quotes, commas and semicolons.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || "\",;".contains(c)
}

fn plain(line: &str) -> String {
    plain_moves(line).replace(is_separator, " ")
}

fn result_named(word: &str) -> Option<StatedResult> {
    match word.to_ascii_lowercase().as_str() {
        "draw" => Some(StatedResult::Draw),
        "unknown" => Some(StatedResult::Unknown),
        _ => Player::parse(word).map(StatedResult::Win),
    }
}

/// `black h8 h9 ...`, where the first word may also be `white`, `draw` or `unknown`, or be absent.
fn move_list(line: &str, usual: &Setup) -> Result<UncheckedGame, String> {
    let line = plain(line);
    let mut words = Point::split_list(&line).peekable();
    let label = words.next_if(|word| Point::parse(word).is_none()).unwrap_or("unknown");
    let result = result_named(label)
        .ok_or_else(|| format!("'{}' is neither a result nor a point", excerpt(label)))?;
    Ok(UncheckedGame::new(Setup::empty(usual.size, usual.rule), parse_moves(words)?, result))
}

/// A line of a match's `games.jsonl`. A win by an engine's fault says nothing of the position.
fn match_game(line: &str) -> Result<UncheckedGame, String> {
    let game: Value =
        serde_json::from_str(line).map_err(|error| format!("not a game of a match: {error}"))?;
    let (Some("renju"), Some(setup), Some(moves)) =
        (game["game"].as_str(), game["setup"].as_str(), game["moves"].as_array())
    else {
        return Err("not a game of renju".into());
    };
    let result = match (game["reason"].as_str(), game["winner"].as_str().and_then(Player::parse)) {
        (Some("time" | "forfeit" | "illegal move"), _) => StatedResult::Unknown,
        (_, Some(winner)) => StatedResult::Win(winner),
        (_, None) => StatedResult::Draw,
    };
    let moves = parse_moves(moves.iter().map(|mv| mv.as_str().unwrap_or_default()))?;
    Ok(UncheckedGame::new(Setup::parse(setup).map_err(|error| error.0)?, moves, result))
}
