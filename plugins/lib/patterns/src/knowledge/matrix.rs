//! A row of the paper's matrix, and its update.

use serde::{Deserialize, Serialize};

/// A row that is this far from the situation, summed over the items, neither helps nor hurts.
pub const TOLERANCE: i32 = 8;

/// The situation in which a candidate is right: its generation degree for each evaluation item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row<V> {
    /// The paper's m.
    pub degrees: V,
    /// Whether the last lesson called the candidate bad.
    pub is_refuted: bool,
}

impl<const N: usize> Row<[i8; N]> {
    /// A new row starts at the situation in which it was registered.
    pub fn new(items: [i8; N]) -> Self {
        Self { degrees: items, is_refuted: false }
    }

    /// The paper's update: each degree takes a step towards its item for a good move, and away
    /// from it for a bad one.
    ///
    /// The paper leaves a degree that equals its item alone. A row that equals the whole situation
    /// could then never be refuted, so that one steps towards 0, and from there downwards.
    pub fn update(&mut self, items: [i8; N], is_good: bool) {
        let is_stuck = !is_good && self.degrees == items;
        for (degree, item) in self.degrees.iter_mut().zip(items) {
            let step = match item.cmp(degree) as i8 {
                _ if is_stuck && item < 0 => 1,
                _ if is_stuck => -1,
                towards if is_good => towards,
                towards => -towards,
            };
            *degree = degree.saturating_add(step);
        }
        self.is_refuted = !is_good;
    }

    /// How strongly it proposes its candidate: the closer to the situation the more. Only a refuted
    /// row can count against it; a good move may be no worse than any other when things differ.
    pub fn points(&self, items: [i8; N]) -> i32 {
        let gaps =
            self.degrees.iter().zip(items).map(|(&degree, item)| i32::from(degree.abs_diff(item)));
        (TOLERANCE - gaps.sum::<i32>()).max(if self.is_refuted { -TOLERANCE } else { 0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_update_is_that_of_fig_2() {
        let (mut a, mut b) = (Row::new([1, 1]), Row::new([-1, 2]));
        a.update([4, -2], true);
        b.update([4, -2], false);
        assert_eq!((a.degrees, b.degrees), ([2, 0], [-2, 3]));
    }

    #[test]
    fn in_fig_1_high_safety_favours_c() {
        let rows = [[1, 1], [-1, 2], [3, -3], [0, -2]].map(Row::new);
        assert_eq!((0..4).max_by_key(|&place| rows[place].points([4, -2])), Some(2));
    }

    #[test]
    fn a_row_that_equals_the_situation_can_still_be_refuted() {
        let items = [3, 0, -2, 0, 1, 1];
        let mut row = Row::new(items);
        row.update(items, true);
        assert_eq!(row.points(items), TOLERANCE);
        (0..2).for_each(|_| row.update(items, false));
        assert!(row.points(items) < 0);
    }
}
