use std::ops::{Index, IndexMut, RangeInclusive};

use kiban_game::setup::check_size;
use kiban_game::{MoveCode, SetupError};

const COLUMNS: &[u8; 25] = b"ABCDEFGHJKLMNOPQRSTUVWXYZ";

/// A point of a [`Grid`], or a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point(pub(crate) u16);

impl Point {
    /// The pass.
    pub const PASS: Self = Self(0);
    /// One more than the largest [`index`](Self::index).
    pub const LIMIT: usize = 1024;

    /// The index into a table of [`LIMIT`](Self::LIMIT) entries. The mask spares a bounds check.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize & (Self::LIMIT - 1)
    }
}

impl MoveCode for Point {
    #[inline]
    fn code(self) -> u32 {
        self.0.into()
    }

    #[inline]
    fn from_code(code: u32) -> Self {
        Self(code as u16)
    }
}

/// A value for every point.
#[derive(Clone, Debug)]
pub(crate) struct PointMap<T>(pub [T; Point::LIMIT]);

impl<T: Copy> PointMap<T> {
    pub fn filled(value: T) -> Self {
        Self([value; Point::LIMIT])
    }

    pub fn copy_prefix(&mut self, source: &Self, len: usize) {
        self.0[..len].copy_from_slice(&source.0[..len]);
    }
}

impl<T> Index<Point> for PointMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, point: Point) -> &T {
        &self.0[point.index()]
    }
}

impl<T> IndexMut<Point> for PointMap<T> {
    #[inline]
    fn index_mut(&mut self, point: Point) -> &mut T {
        &mut self.0[point.index()]
    }
}

/// The shape of a board. Rows run upwards and share one column of off-board points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    stride: u16,
    height: u16,
}

impl Grid {
    /// The lengths that a side may have.
    pub const SIDES: RangeInclusive<usize> = 2..=25;
    /// The 19x19 board.
    pub const FULL: Self = Self { stride: 20, height: 19 };

    /// The grid of this size.
    pub fn new(width: usize, height: usize) -> Result<Self, SetupError> {
        check_size(width, height, Self::SIDES)?;
        Ok(Self { stride: width as u16 + 1, height: height as u16 })
    }

    /// The number of columns.
    pub const fn width(self) -> usize {
        self.stride as usize - 1
    }

    /// The number of rows.
    pub const fn height(self) -> usize {
        self.height as usize
    }

    /// The number of points.
    pub const fn area(self) -> usize {
        self.width() * self.height()
    }

    /// One more than the largest index of a point or of its neighbour.
    pub const fn span(self) -> usize {
        self.stride as usize * (self.height() + 2) + 1
    }

    /// The point in column `x` and row `y`, counted from 0 at the lower left.
    pub fn at(self, x: usize, y: usize) -> Option<Point> {
        (x < self.width() && y < self.height())
            .then(|| Point((y as u16 + 1) * self.stride + x as u16 + 1))
    }

    /// The column and row of a point on the board.
    pub fn coordinates(self, point: Point) -> (usize, usize) {
        (usize::from(point.0 % self.stride - 1), usize::from(point.0 / self.stride - 1))
    }

    /// Every point, row by row from A1.
    pub fn points(self) -> impl Iterator<Item = Point> {
        (0..self.height()).flat_map(move |y| (0..self.width()).filter_map(move |x| self.at(x, y)))
    }

    /// The points north, east, south and west, which may be off the board.
    #[inline]
    pub fn neighbours(self, Point(point): Point) -> [Point; 4] {
        [point + self.stride, point + 1, point - self.stride, point - 1].map(Point)
    }

    /// The points north-east, south-east, south-west and north-west, which may be off the board.
    #[inline]
    pub fn diagonals(self, Point(point): Point) -> [Point; 4] {
        let (above, below) = (point + self.stride, point - self.stride);
        [above + 1, below + 1, below - 1, above - 1].map(Point)
    }

    /// Reads a GTP vertex such as `D4` or `pass`, in either case.
    pub fn parse(self, text: &str) -> Option<Point> {
        if text.eq_ignore_ascii_case("pass") {
            return Some(Point::PASS);
        }
        let (letter, row) = text.as_bytes().split_first()?;
        let x = COLUMNS.iter().position(|column| column.eq_ignore_ascii_case(letter))?;
        let row: usize = row.iter().all(u8::is_ascii_digit).then(|| text[1..].parse().ok())??;
        self.at(x, row.checked_sub(1)?)
    }

    /// Writes a GTP vertex.
    pub fn text(self, point: Point) -> String {
        if point == Point::PASS {
            return "pass".into();
        }
        let (x, y) = self.coordinates(point);
        format!("{}{}", Self::column_letter(x), y + 1)
    }

    pub(crate) fn column_letter(x: usize) -> char {
        COLUMNS[x].into()
    }
}
