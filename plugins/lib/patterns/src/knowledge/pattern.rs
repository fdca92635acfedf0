//! A taught pattern: its points, and a row for each candidate move.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::matrix::Row;
use super::situation::{ITEM_NAMES, Items};
use crate::symmetry::{Offset, square};

/// The radius of a pattern's basic square: 3x3 to 9x9.
pub const RADII: std::ops::RangeInclusive<i8> = 1..=4;
/// The radius unless the teacher says otherwise.
pub const DEFAULT_RADIUS: i8 = 2;
/// How far from its centre a pattern can be enlarged: the paper's n is 19.
pub const MAX_OFFSET: i8 = 9;

/// What a pattern's point must hold. Colours are relative to the side to move, so one pattern serves
/// both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cell {
    /// No stone.
    Empty,
    /// A stone of the side to move.
    Own,
    /// One of its opponent's.
    Enemy,
    /// Off the board.
    Edge,
}

/// A row's move: an empty point of the pattern, or `None` to play elsewhere (tenuki).
pub type Candidate = Option<Offset>;

/// One piece of knowledge.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    /// That of the basic square.
    pub radius: i8,
    /// The basic square row by row, then the points that enlarged it.
    pub cells: Vec<(Offset, Cell)>,
    /// The matrix. A candidate that no lesson has named has no row yet.
    pub rows: BTreeMap<Candidate, Row<Items>>,
}

impl Pattern {
    pub(super) fn cell(&self, offset: Offset) -> Option<Cell> {
        self.cells.iter().find(|(at, _)| *at == offset).map(|&(_, cell)| cell)
    }

    pub(super) fn is_sound(&self) -> bool {
        let is_near =
            |(x, y): Offset| [x, y].iter().all(|it| (-MAX_OFFSET..=MAX_OFFSET).contains(it));
        let mut offsets = self.cells.iter().map(|it| it.0);
        RADII.contains(&self.radius)
            && square(self.radius).all(|offset| offsets.next() == Some(offset))
            && self.cells.iter().all(|&(offset, _)| is_near(offset))
            && self.rows.keys().flatten().all(|&offset| self.cell(offset) == Some(Cell::Empty))
    }

    /// A diagram, with `X` for the side to move and a letter on each candidate, and the matrix.
    pub fn describe(&self) -> String {
        let letter = |candidate: Candidate| {
            let place = self.rows.keys().flatten().position(|&offset| Some(offset) == candidate)?;
            Some(char::from(b'a' + (place % 26) as u8))
        };
        let range = |part: fn(Offset) -> i8| {
            let values = || self.cells.iter().map(|&(offset, _)| part(offset));
            values().min().unwrap_or(0)..=values().max().unwrap_or(0)
        };
        let mut text = String::new();
        for y in range(|offset| offset.1).rev() {
            // The bar keeps a row without cells from being a blank line, which would end a reply.
            text.push_str("  |");
            for offset in range(|offset| offset.0).map(|x| (x, y)) {
                let plain =
                    self.cell(offset).map_or(' ', |cell| ['.', 'X', 'O', '#'][cell as usize]);
                text.extend([' ', letter(Some(offset)).unwrap_or(plain)]);
            }
            text.push('\n');
        }
        let _ = write!(text, "  {:7}{}", "", columns(ITEM_NAMES));
        for (&candidate, row) in &self.rows {
            let name = letter(candidate).map_or("tenuki".into(), String::from);
            let _ = write!(text, "\n  {name:7}{}", columns(row.degrees));
        }
        text
    }
}

/// A value for each evaluation item, lined up under the items' names.
pub(crate) fn columns(values: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    values.into_iter().map(|value| format!("{value:>10}")).collect()
}
