//! The moves that renju forbids to Black.

use kiban_game::Player;

use crate::shape::{Reading, Shape, ShapeTable};
use crate::{Board, Point, Rule};

impl Board {
    /// The foul that `player` would commit on the empty `point`: an `overline`, a `double four`
    /// (perhaps on one line) or a `double three`. A five is never a foul.
    #[inline]
    pub fn foul(&self, player: Player, point: Point) -> Option<&'static str> {
        if player != Player::BLACK || self.rule() != Rule::Renju {
            return None;
        }
        let shape_table = ShapeTable::of(Rule::Renju, Player::BLACK);
        let lines = shape_table.lines(self, player, point);
        if !shape_table.is_suspect(lines) {
            return None;
        }
        let shapes = lines.map(Reading::shape);
        let fours = lines.iter().filter(|line| line.makes_four()).count();
        if shapes.contains(&Shape::Overline) {
            Some("overline")
        } else if fours >= 2 || shapes.contains(&Shape::DoubleFour) {
            Some("double four")
        } else {
            self.has_two_real_threes(shape_table, point, lines).then_some("double three")
        }
    }

    /// A three is real if a move that is no foul and no five makes it a straight four.
    fn has_two_real_threes(&self, table: &ShapeTable, point: Point, lines: [Reading; 4]) -> bool {
        let mut after = self.clone();
        after.toggle(Player::BLACK, point);
        let is_real = |&direction: &usize| {
            lines[direction].sequels(point, direction).any(|next| {
                table.lines(&after, Player::BLACK, next)[direction].shape() == Shape::OpenFour
                    && !after.makes_five(Player::BLACK, next)
                    && after.foul(Player::BLACK, next).is_none()
            })
        };
        let threes = (0..4).filter(|&direction| lines[direction].shape().is_three());
        threes.filter(is_real).nth(1).is_some()
    }
}
