//! Piskvork's format: the size, a line `x,y,time` for each move, and perhaps the players' names.
//! Points count from 1 at the upper left. It states no result.

use std::fmt::Write;
use std::time::Duration;

use kiban_game::SetupError;
use kiban_game::text::excerpt;
use kiban_records::GameTree;
use kiban_records::text::content_lines;

use super::record::{Parsed, StatedResult, UncheckedGame};
use crate::{Point, Setup};

pub fn is_psq(text: &str) -> bool {
    content_lines(text).next().is_some_and(|(_, line)| line.starts_with("Piskvor"))
}

/// How many numbers the line holds, if it holds nothing else.
fn count_numbers(line: &str) -> Option<usize> {
    line.split(',').try_fold(0, |count, word| word.trim().parse::<i64>().ok().map(|_| count + 1))
}

pub fn read(text: &str, usual: &Setup) -> Parsed {
    let mut lines = content_lines(text).peekable();
    let (first, head) = lines.next().unwrap_or_default();
    let size = head.split([' ', ',']).find_map(|word| word.split_once('x'));
    let Some(size): Option<(usize, usize)> =
        size.and_then(|(width, height)| Some((width.parse().ok()?, height.parse().ok()?)))
    else {
        return (first, Err("the first line gives no size".into()));
    };
    let row_from_top = |row: u8| u8::try_from(size.1).ok()?.checked_sub(row)?.checked_sub(1);
    let mut game =
        UncheckedGame::new(Setup::empty(size, usual.rule), vec![], StatedResult::Unknown);
    let mut fields = 2;
    while let Some((number, line)) = lines.next_if(|(_, line)| count_numbers(line) >= Some(fields))
    {
        let mut numbers =
            line.split(',').map(|word| word.trim().parse::<u8>().ok()?.checked_sub(1));
        match (numbers.next().flatten(), numbers.next().flatten().and_then(row_from_top)) {
            _ if game.moves.len() == Point::LIMIT => {
                return (number, Err("there are more moves than points".into()));
            }
            (Some(x), Some(y)) => game.moves.push(Some(Point { x, y })),
            _ => return (number, Err("the point is off the board".into())),
        }
        let time = line.split(',').nth(2).and_then(|time| time.trim().parse().ok());
        game.times.push(time.map(Duration::from_millis));
        // Where the moves have times, a last line without one has lost its end.
        let is_last_next = lines.clone().nth(1).is_none() && !text.ends_with('\n');
        fields = if is_last_next { line.split(',').count().min(3) } else { 2 };
    }
    let names = lines.clone().take_while(|(_, line)| count_numbers(line).is_none());
    game.players.iter_mut().zip(names).for_each(|(name, (_, line))| *name = line.into());
    // What follows the moves must not be a move that is broken or cut off.
    if let Some((number, line)) = lines.next() {
        let is_numeric = line.chars().all(|c| c.is_ascii_digit() || ", ".contains(c));
        let is_at_cut = lines.peek().is_none() && !text.ends_with('\n');
        if is_numeric && is_at_cut {
            return (number, Err(format!("the file is cut off in the move '{}'", excerpt(line))));
        }
        let starts_as_move = line.starts_with(|c: char| c.is_ascii_digit())
            && (line.matches(',').count() >= 2 || (is_numeric && line.contains(',')));
        if starts_as_move || lines.any(|(_, later)| count_numbers(later) == Some(3)) {
            return (number, Err(format!("'{}' is not a move", excerpt(line))));
        }
    }
    (0, Ok(game))
}

/// The main line of a game from an empty board, with the times and the players' names.
pub fn write(tree: &GameTree) -> Result<String, SetupError> {
    let (width, height) = Setup::parse(&tree.setup)?.size;
    let mut text = format!("Piskvorky {width}x{height}, 11:11, 0\n");
    for node in tree.main_line().into_iter().map(|node| &tree[node]) {
        if let Some(Point { x, y }) = node.mv.as_ref().and_then(|(_, text)| Point::parse(text)) {
            let (row, time) = (height.saturating_sub(y.into()), node.time.unwrap_or_default());
            let _ = writeln!(text, "{},{row},{}", x + 1, time.as_millis());
        }
    }
    for name in &tree.players {
        // Readers take moves up to the first line that does not start like one.
        let guard = if name.starts_with(char::is_alphabetic) { "" } else { "_" };
        let _ = writeln!(text, "{guard}{}", name.replace(char::is_control, " "));
    }
    Ok(text + "-1\n")
}
