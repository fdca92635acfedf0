use std::fmt;

use kiban_game::MoveCode;

/// A point, counted from 0: `x` is the column's letter and `y + 1` the row's number, as in `h8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    /// The column.
    pub x: u8,
    /// The row.
    pub y: u8,
}

impl Point {
    /// One more than the largest [`MoveCode::code`].
    pub const LIMIT: usize = 1024;

    /// Reads `h8`, in either case.
    pub fn parse(text: &str) -> Option<Self> {
        let (letter, row) = text.as_bytes().split_first()?;
        if !letter.is_ascii_alphabetic() || !row.iter().all(u8::is_ascii_digit) {
            return None;
        }
        let y = text[1..].parse::<u8>().ok()?.checked_sub(1)?;
        Some(Self { x: letter.to_ascii_lowercase() - b'a', y })
    }

    /// Cuts a list such as `h8 i9`, `H8,I9` or `h8i9` into what should each be a point.
    pub fn split_list(text: &str) -> impl Iterator<Item = &str> {
        let words = text.split(|c: char| c.is_whitespace() || c == ',');
        words.flat_map(|mut word| {
            std::iter::from_fn(move || {
                let is_seam = |[a, b]: &[u8; 2]| a.is_ascii_digit() && b.is_ascii_alphabetic();
                let next = word.as_bytes().array_windows().position(is_seam);
                let (first, rest) = word.split_at(next.map_or(word.len(), |at| at + 1));
                word = rest;
                Some(first).filter(|first| !first.is_empty())
            })
        })
    }

    /// The moves that a chess king would need to reach `other`.
    #[inline]
    pub fn distance(self, other: Self) -> u8 {
        self.x.abs_diff(other.x).max(self.y.abs_diff(other.y))
    }

    /// The names of `points`, with spaces between them.
    pub fn list(points: &[Self]) -> String {
        Vec::from_iter(points.iter().map(Self::to_string)).join(" ")
    }

    /// Whether one row of five could hold both points.
    #[inline]
    pub fn shares_five_with(self, other: Self) -> bool {
        self.is_in_line_with(other, 4)
    }

    /// Whether `other` is at most `reach` steps away along one of the four lines.
    #[inline]
    pub fn is_in_line_with(self, other: Self, reach: u8) -> bool {
        let (across, along) = (self.x.abs_diff(other.x), self.y.abs_diff(other.y));
        (across.max(along) <= reach) & ((across == 0) | (along == 0) | (across == along))
    }

    /// The point `steps` along one of the four lines: row, column, diagonal, anti-diagonal.
    #[inline]
    pub fn along(self, direction: usize, steps: i8) -> Self {
        let (dx, dy) = [(1, 0), (0, 1), (1, 1), (1, -1)][direction];
        Self {
            x: self.x.wrapping_add_signed(dx * steps),
            y: self.y.wrapping_add_signed(dy * steps),
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", char::from(b'a'.wrapping_add(self.x)), u16::from(self.y) + 1)
    }
}

impl MoveCode for Point {
    #[inline]
    fn code(self) -> u32 {
        u32::from(self.y) << 5 | u32::from(self.x)
    }

    #[inline]
    fn from_code(code: u32) -> Self {
        Self { x: (code & 31) as u8, y: (code >> 5) as u8 }
    }
}
