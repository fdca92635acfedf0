//! The formats with a game on each line: USI positions, and the `games.jsonl` of a match.

use kiban_game::{Game, Player};
use kiban_records::GameTree;
use kiban_records::text::content_lines;
use serde_json::Value;

use super::record::{Entry, Record, RecordError, error_at};
use crate::{Shogi, setup};

fn is_usi_move(word: &str) -> bool {
    matches!(
        word.as_bytes(),
        [b'1'..=b'9', b'a'..=b'i', b'1'..=b'9', b'a'..=b'i', ..]
            | [b'A'..=b'Z', b'*', b'1'..=b'9', _]
    )
}

/// Each line without a comment, and without what a spreadsheet puts around it.
fn bare_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = content_lines(text).map(|(number, line)| {
        let code =
            if line.starts_with('{') { line } else { line.split('#').next().unwrap_or(line) };
        (number, code.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c)))
    });
    bare.filter(|(_, line)| !line.is_empty())
}

/// Whether any line starts as a game does.
pub fn has_game(text: &str) -> bool {
    bare_lines(text).any(|(_, line)| {
        let first = line.split_whitespace().next().unwrap_or_default();
        ["position", "sfen", "startpos"].contains(&first)
            || (first.matches('/').count() >= 6 && !first.contains([':', '.']))
            || is_usi_move(first)
            || setup::HANDICAPS.iter().any(|(name, _)| *name == first)
            || (line.starts_with('{') && line.contains("\"game\""))
    })
}

pub fn read(text: &str) -> impl Iterator<Item = Result<Entry<'_>, RecordError>> {
    bare_lines(text).map(|(number, line)| {
        let game = if line.starts_with('{') { match_game(line) } else { usi_game(line) };
        let annotate = Box::new(|tree: &mut GameTree| {
            let game: Value = serde_json::from_str(line).unwrap_or_default();
            tree.players =
                ["black", "white"].map(|it| game[it].as_str().unwrap_or_default().into());
        });
        Ok(Entry { diagram: None, game: game.map_err(|cause| error_at(number, cause)), annotate })
    })
}

/// A position as USI gives it, or moves from the usual start.
fn usi_game(line: &str) -> Result<Record, String> {
    let (start, moves) = match setup::split_position(line) {
        (moves, none) if none.is_empty() && is_usi_move(moves) => {
            ("", moves.split_whitespace().collect())
        }
        position => position,
    };
    let (record, to_move) = checked(start, &moves)?;
    let has_won = setup::split_end_word(line).1;
    let winner = has_won.map(|has_won| if has_won { to_move } else { to_move.opponent() });
    Ok(Record { winner, ..record })
}

fn match_game(line: &str) -> Result<Record, String> {
    let game: Value =
        serde_json::from_str(line).map_err(|error| format!("not a game of a match: {error}"))?;
    let (Some("shogi"), Some(start), Some(moves)) =
        (game["game"].as_str(), game["setup"].as_str(), game["moves"].as_array())
    else {
        return Err("not a game of shogi".into());
    };
    let moves: Vec<&str> =
        moves.iter().map(|mv| mv.as_str().unwrap_or_default()).filter(|&mv| mv != "win").collect();
    let winner = game["winner"].as_str().and_then(Player::parse);
    Ok(Record { winner, ..checked(start, &moves)?.0 })
}

/// The record without a winner, and who is to move at its end.
fn checked(start: &str, moves: &[&str]) -> Result<(Record, Player), String> {
    let to_move = Shogi::from_history(start, moves).map_err(|error| error.0)?.to_move();
    let start = Shogi::from_setup(start).map_err(|error| error.0)?.sfen();
    let moves = moves.iter().map(|&mv| mv.into()).collect();
    Ok((Record { start, moves, winner: None }, to_move))
}
