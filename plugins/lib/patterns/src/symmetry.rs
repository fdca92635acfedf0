//! Offsets from a centre, and the eight ways to turn and mirror them.

/// Columns and rows from a centre.
pub type Offset = (i8, i8);

pub const SYMMETRIES: usize = 8;

/// `offset` under one symmetry; 0 leaves it as it is.
#[inline]
pub const fn turn((x, y): Offset, symmetry: usize) -> Offset {
    let (x, y) = if symmetry & 4 == 0 { (x, y) } else { (y, x) };
    (if symmetry & 1 == 0 { x } else { -x }, if symmetry & 2 == 0 { y } else { -y })
}

/// The inverse of [`turn`].
#[inline]
pub const fn turn_back(offset: Offset, symmetry: usize) -> Offset {
    turn(turn(offset, symmetry & 3), symmetry & 4)
}

/// The radius of the smallest square that holds `offset`.
pub fn radius_of((x, y): Offset) -> i8 {
    x.abs().max(y.abs())
}

/// The offsets of a basic square, row by row.
pub fn square(radius: i8) -> impl Iterator<Item = Offset> {
    (-radius..=radius).flat_map(move |y| (-radius..=radius).map(move |x| (x, y)))
}
