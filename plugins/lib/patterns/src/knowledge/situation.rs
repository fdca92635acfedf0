//! The evaluation items: what a position is like around a pattern, for the side to move.

use kiban_game::{Game, Player};
use kiban_go::influence::Influence;
use kiban_go::{Board, Go, Point};

use crate::symmetry::{Offset, square};

/// The first three are about the chains near the pattern, and the rest about the position.
pub const ITEM_NAMES: [&str; 6] = ["safety", "value", "eye shape", "lead", "influence", "density"];

/// A value from -5 to 5 for each item.
pub type Items = [i8; 6];

/// Chains count if they have a stone this near a pattern's centre; influence and density are
/// taken one point further.
const NEAR: i8 = 2;
/// Influence above this marks a point as territory, and above that as eye space.
const TERRITORY: f32 = 0.15;
const EYE_SPACE: f32 = 0.45;
/// A chain of this safety or more is not at stake.
const SAFE: i8 = 3;

/// Stones of one colour that are connected, or joined by a point that they control.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    eye_space: usize,
    /// Empty points beside it that the opponent does not control.
    room: usize,
}

pub struct Situation<'a> {
    game: &'a Go,
    influence: Influence,
    /// For each stone, its place in `groups`.
    group_of: Vec<usize>,
    groups: Vec<Group>,
    lead: i8,
}

/// The point at `offset` from `centre`, unless it is off the board.
pub fn shifted(board: &Board, centre: Point, (dx, dy): Offset) -> Option<Point> {
    let (x, y) = board.grid().coordinates(centre);
    board.grid().at(x.checked_add_signed(dx.into())?, y.checked_add_signed(dy.into())?)
}

fn level(value: f32) -> i8 {
    value.round().clamp(-5.0, 5.0) as i8
}

impl<'a> Situation<'a> {
    pub fn new(game: &'a Go) -> Self {
        let (grid, influence) = (game.grid(), Influence::of(game.board()));
        let held = grid.points().map(|point| influence.at(point)).filter(|it| it.abs() > TERRITORY);
        let lead =
            (held.map(f32::signum).sum::<f32>() - game.compensation()) * game.to_move().sign();
        // A step is about 3 points on 9x9 and 7 on 19x19.
        let lead = level(lead * 2.7 / (grid.area() as f32).sqrt());
        let group_of = vec![usize::MAX; Point::LIMIT];
        let mut situation = Self { game, influence, group_of, groups: Vec::new(), lead };
        for stone in grid.points() {
            if let Some(owner) = game.board().stone(stone)
                && situation.group_of[stone.index()] == usize::MAX
            {
                situation.find_group(stone, owner);
            }
        }
        situation
    }

    fn find_group(&mut self, first: Point, owner: Player) {
        let (board, number) = (self.game.board(), self.groups.len());
        let (mut group, mut reached, mut done) = (Group::default(), vec![first], 0);
        self.group_of[first.index()] = number;
        while let Some(&point) = reached.get(done) {
            done += 1;
            for side in board.grid().neighbours(point) {
                let control = self.influence.at(side) * owner.sign();
                let is_own = board.stone(side) == Some(owner);
                if !(is_own || board.is_empty(side) && control >= 0.0)
                    || self.group_of[side.index()] == number
                {
                    continue;
                }
                self.group_of[side.index()] = number;
                let is_contested = board.neighbourhood(side).touches(owner.opponent());
                let is_eye_space = !is_own && !is_contested && control > EYE_SPACE;
                group.eye_space += usize::from(is_eye_space);
                group.room += usize::from(!is_own && !is_eye_space);
                if is_own || is_eye_space {
                    reached.push(side);
                }
            }
        }
        self.groups.push(group);
    }

    /// From its group's eye space and room, and never more than its own liberties allow.
    fn safety(&self, stone: Point) -> i8 {
        let Group { eye_space, room } = self.groups[self.group_of[stone.index()]];
        let most = [-5, -5, -3, 0, 3, 5][self.game.board().liberties::<5>(stone).len()];
        level(eye_space as f32 + room as f32 / 2.0 - 3.0).min(most)
    }

    /// The items for a pattern centred on `centre`.
    pub fn items(&self, centre: Point) -> Items {
        let (board, us) = (self.game.board(), self.game.to_move());
        let around = |radius| square(radius).filter_map(|offset| shifted(board, centre, offset));
        let mut chains: Vec<Point> = around(NEAR)
            .filter(|&it| board.stone(it).is_some())
            .map(|it| board.chain_id(it))
            .collect();
        chains.sort_unstable();
        chains.dedup();
        let chains = chains.into_iter().map(|stone| (self.safety(stone), stone));

        // Safety and eye shape are those of the mover's weakest chain here; 0 if it has none.
        let own = chains.clone().filter(|&(_, stone)| board.stone(stone) == Some(us));
        let eyes = |stone: Point| self.groups[self.group_of[stone.index()]].eye_space;
        let weakest =
            own.map(|(safety, stone)| (safety, level(1.5 * eyes(stone) as f32 - 4.0))).min();
        let (safety, eye_shape) = weakest.unwrap_or_default();
        let at_stake: usize =
            chains.filter(|it| it.0 < SAFE).map(|(_, stone)| board.chain_size(stone)).sum();
        let value = level(2.0 * (1.0 + at_stake as f32).log2() - 4.0);

        let (mut points, mut stones, mut control) = (0.0, 0.0, 0.0);
        for point in around(NEAR + 1) {
            points += 1.0;
            stones += f32::from(u8::from(board.stone(point).is_some()));
            control += self.influence.at(point) * us.sign();
        }
        let (influence, density) = (8.0 * control / points, 14.0 * stones / points - 5.0);
        [safety, value, eye_shape, self.lead, level(influence), level(density)]
    }
}
