//! Yixin-Board's `.sav`: lines with the height, the width and the number of moves, and then a row
//! and a column for each move. It states no result.

use kiban_game::text::{counted, excerpt};
use kiban_records::text::content_lines;

use super::record::{Parsed, StatedResult, UncheckedGame};
use crate::{Board, Point, Setup};

fn head(text: &str) -> Option<[usize; 3]> {
    let numbers = content_lines(text).take(3).map_while(|(_, line)| line.trim().parse().ok());
    numbers.collect::<Vec<_>>().try_into().ok()
}

pub fn is_sav(text: &str) -> bool {
    head(text).is_some()
}

pub fn read(text: &str, usual: &Setup) -> Parsed {
    let [height, width, count] = head(text).unwrap_or_default();
    // Early versions wrote a rule's number in place of the width.
    let width = if width < *Board::SIDES.start() { height } else { width };
    let mut moves = Vec::new();
    for (number, line) in content_lines(text).skip(3) {
        let numbers: Option<Vec<u8>> = line.split_whitespace().map(|it| it.parse().ok()).collect();
        let Some(&[row, column]) = numbers.as_deref() else {
            return (number, Err(format!("'{}' is not a row and a column", excerpt(line))));
        };
        match height.checked_sub(1 + usize::from(row)).and_then(|y| y.try_into().ok()) {
            _ if moves.len() == Point::LIMIT => {
                return (number, Err("there are more moves than points".into()));
            }
            Some(y) if usize::from(column) < width => moves.push(Some(Point { x: column, y })),
            _ => return (number, Err("the point is off the board".into())),
        }
    }
    if moves.len() != count {
        let stated = counted(count, "move");
        return (0, Err(format!("it announces {stated}, but holds {}", moves.len())));
    }
    let setup = Setup::empty((width, height), usual.rule);
    (0, Ok(UncheckedGame::new(setup, moves, StatedResult::Unknown)))
}
