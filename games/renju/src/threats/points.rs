use std::ops::{BitAnd, BitOr};

use kiban_game::MoveCode;

use crate::Point;

/// Two rows in a word.
const WORDS: usize = 13;

/// A set of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Points([u64; WORDS]);

impl Points {
    #[inline]
    pub(super) fn toggle(&mut self, code: usize) {
        self.0[code / 64] ^= 1 << (code % 64);
    }

    /// Adds a point of the board.
    #[inline]
    pub fn insert(&mut self, point: Point) {
        self.0[point.code() as usize / 64] |= 1 << (point.code() % 64);
    }

    /// Whether it holds `point`.
    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        let code = point.code() as usize;
        self.0.get(code / 64).is_some_and(|word| word >> (code % 64) & 1 == 1)
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    /// Its points, row by row.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Point> {
        let (mut place, mut word) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while word == 0 {
                place += 1;
                word = *self.0.get(place)?;
            }
            let code = 64 * place as u32 + word.trailing_zeros();
            word &= word - 1;
            Some(Point::from_code(code))
        })
    }
}

impl BitOr for Points {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|place| self.0[place] | other.0[place]))
    }
}

impl BitAnd for Points {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|place| self.0[place] & other.0[place]))
    }
}

impl Extend<Point> for Points {
    #[inline]
    fn extend<I: IntoIterator<Item = Point>>(&mut self, points: I) {
        points.into_iter().for_each(|point| self.insert(point));
    }
}

impl FromIterator<Point> for Points {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Point>>(points: I) -> Self {
        let mut set = Self::default();
        set.extend(points);
        set
    }
}
