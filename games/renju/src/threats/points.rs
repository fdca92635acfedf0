use std::ops::{BitAnd, BitOr};

use kiban_game::MoveCode;

use crate::Point;

/// Two rows in a word.
const WORDS: usize = 13;

/// A set of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Points {
    words: [u64; WORDS],
    /// A bit for each word that is not 0.
    used: u64,
}

impl Points {
    #[inline]
    pub(super) fn toggle(&mut self, code: usize) {
        let (place, word) = (code / 64, &mut self.words[code / 64]);
        let old = std::mem::replace(word, *word ^ 1 << (code % 64));
        self.used ^= u64::from((old == 0) | (*word == 0)) << place;
    }

    /// Adds a point of the board.
    #[inline]
    pub fn insert(&mut self, point: Point) {
        self.words[point.code() as usize / 64] |= 1 << (point.code() % 64);
        self.used |= 1 << (point.code() / 64);
    }

    /// Whether it holds `point`.
    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        let code = point.code() as usize;
        self.words.get(code / 64).is_some_and(|word| word >> (code % 64) & 1 == 1)
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.used == 0
    }

    /// Its points, row by row.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Point> {
        // Going on to the next word takes no branch, which would often be mispredicted.
        std::iter::from_fn(move || {
            let place = self.used.trailing_zeros();
            let word = self.words.get_mut(place as usize)?;
            let code = 64 * place + word.trailing_zeros();
            *word &= *word - 1;
            self.used &= self.used - u64::from(*word == 0);
            Some(Point::from_code(code))
        })
    }
}

impl BitOr for Points {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        let words = std::array::from_fn(|place| self.words[place] | other.words[place]);
        Self { words, used: self.used | other.used }
    }
}

impl BitAnd for Points {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        let words = std::array::from_fn(|place| self.words[place] & other.words[place]);
        Self { words, used: words.iter().rfold(0, |used, &word| used << 1 | u64::from(word != 0)) }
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
