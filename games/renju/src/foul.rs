use kiban_game::Player;

use crate::line::{self, CENTRE, Shape};
use crate::{Board, Point, Rule};

/// A move that renju forbids to Black.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foul {
    /// Six or more in a row.
    Overline,
    /// Two fours at once, perhaps on one line.
    DoubleFour,
    /// Two threes at once, each of which can become a straight four by an allowed move.
    DoubleThree,
}

impl Foul {
    /// The foul's name in messages and results.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Overline => "overline",
            Self::DoubleFour => "double four",
            Self::DoubleThree => "double three",
        }
    }
}

impl Board {
    /// The foul that `player` would commit on the empty `point`. A five is never a foul.
    #[inline]
    pub fn foul(&self, player: Player, point: Point) -> Option<Foul> {
        if player != Player::BLACK || self.rule() != Rule::Renju {
            return None;
        }
        let (own, empty) = (self.own_windows(player, point), self.empty_windows(point));
        let shapes: [Shape; 4] = std::array::from_fn(|line| Shape::of(own[line], empty[line]));
        let overline = own.iter().fold(false, |long, &own| long | (line::run(own).0 > 5));
        let fours: u8 = shapes.iter().map(|shape| shape.fours).sum();
        let threes = shapes.iter().filter(|shape| shape.three_points != 0).count();
        if (!overline & (fours < 2) & (threes < 2)) || self.makes_five(player, point) {
            None
        } else if overline {
            Some(Foul::Overline)
        } else if fours >= 2 {
            Some(Foul::DoubleFour)
        } else {
            self.has_two_real_threes(point, shapes).then_some(Foul::DoubleThree)
        }
    }

    /// A three is real if a move that is no foul and no five makes it a straight four.
    fn has_two_real_threes(&self, point: Point, shapes: [Shape; 4]) -> bool {
        let mut after = self.clone();
        after.toggle(Player::BLACK, point);
        let is_real = |&direction: &usize| {
            line::places(shapes[direction].three_points.into()).any(|place| {
                let next = point.along(direction, place.trailing_zeros() as i8 - CENTRE as i8);
                !after.makes_five(Player::BLACK, next) && after.foul(Player::BLACK, next).is_none()
            })
        };
        (0..4).filter(is_real).nth(1).is_some()
    }
}
