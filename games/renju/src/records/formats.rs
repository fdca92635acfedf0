//! The formats that go line by line.

use kiban_game::Player;
use kiban_game::text::excerpt;
use serde_json::Value;

use super::{Found, Record, Stated, points};
use crate::{Point, Setup};

/// Reads a game from each line that is neither blank nor a comment.
pub fn by_line(text: &str, read: impl Fn(&str) -> Result<Record, String>) -> Vec<Found> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let games = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    games.map(|(number, line)| (number, read(line))).collect()
}

/// `black h8 h9 ...`, where the first word may also be `white`, `draw` or `unknown`, or be absent.
pub fn move_list(line: &str, usual: &Setup) -> Result<Record, String> {
    let line = line.replace(['"', ';'], " ");
    let mut words = Point::split_list(&line).peekable();
    let label = words.next_if(|word| Point::parse(word).is_none()).unwrap_or("unknown");
    let stated = match (Player::parse(label), label.to_ascii_lowercase().as_str()) {
        (Some(winner), _) => Stated::Win(winner),
        (_, "draw") => Stated::Draw,
        (_, "unknown") => Stated::Nothing,
        _ => return Err(format!("'{}' is neither a result nor a point", excerpt(label))),
    };
    Record::checked(usual.clone(), points(words)?, stated)
}

/// A line of a match's `games.jsonl`. A win by an engine's fault says nothing of the position.
pub fn match_line(line: &str) -> Result<Record, String> {
    let game: Value =
        serde_json::from_str(line).map_err(|error| format!("not a game of a match: {error}"))?;
    let (Some("renju"), Some(setup), Some(moves)) =
        (game["game"].as_str(), game["setup"].as_str(), game["moves"].as_array())
    else {
        return Err("not a game of renju".into());
    };
    let stated = match (game["reason"].as_str(), game["winner"].as_str().and_then(Player::parse)) {
        (Some("time" | "forfeit" | "illegal move"), _) => Stated::Nothing,
        (_, Some(winner)) => Stated::Win(winner),
        (_, None) => Stated::Draw,
    };
    let moves = points(moves.iter().map(|mv| mv.as_str().unwrap_or_default()))?;
    Record::checked(Setup::parse(setup).map_err(|error| error.0)?, moves, stated)
}

/// Piskvork's format: the size, and a line `x,y,time` for each move. It states no result.
pub fn psq(text: &str, usual: &Setup) -> Found {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let (first, head) = lines.next().unwrap_or_default();
    let size = head.split([' ', ',']).find_map(|word| word.split_once('x'));
    let Some(size) =
        size.and_then(|(width, height)| Some((width.parse().ok()?, height.parse().ok()?)))
    else {
        return (first, Err("the first line gives no size".into()));
    };
    let mut moves = Vec::new();
    let is_move = |line: &str| {
        line.split(',').count() >= 2 && line.split(',').all(|it| it.trim().parse::<i64>().is_ok())
    };
    for (number, line) in lines.take_while(|(_, line)| is_move(line)) {
        let mut numbers =
            line.split(',').map(|word| word.trim().parse::<u8>().ok()?.checked_sub(1));
        match (numbers.next().flatten(), numbers.next().flatten()) {
            (Some(x), Some(y)) => moves.push(Point { x, y }),
            _ => return (number, Err("the point is off the board".into())),
        }
    }
    (0, Record::checked(Setup::empty(size, usual.rule), moves, Stated::Nothing))
}
