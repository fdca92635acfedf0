//! The eight ways to turn and mirror a board before a network sees it.

use kiban_go::{Grid, Point};

/// Bit 0 turns the board upside down, bit 1 mirrors it, and bit 2 then swaps rows and columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Symmetry(pub u8);

impl Symmetry {
    /// How many there are.
    pub const COUNT: usize = 8;

    /// The number of columns that the network sees.
    pub(crate) fn width(self, grid: Grid) -> usize {
        if self.0 & 4 == 0 { grid.width() } else { grid.height() }
    }

    /// The place of `point` in the network's order. The pass comes last.
    pub(crate) fn place(self, grid: Grid, point: Point) -> usize {
        if point == Point::PASS {
            return grid.area();
        }
        let (x, y) = grid.coordinates(point);
        let row = if self.0 & 1 == 0 { grid.height() - 1 - y } else { y };
        let column = if self.0 & 2 == 0 { x } else { grid.width() - 1 - x };
        if self.0 & 4 == 0 { row * grid.width() + column } else { column * grid.height() + row }
    }
}
