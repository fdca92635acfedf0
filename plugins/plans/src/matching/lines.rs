//! One player's basic plans on a board, line by line, and the ways in which a sub-plan fits a line.

use kiban_game::{MoveCode, Player};
use kiban_renju::{Board, Point};

use crate::plan::{MAX_ON_A_LINE, Member, bits};

/// What is on a line, a bit for each place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    own: u32,
    empty: u32,
}

impl Contents {
    /// The actions of the five places from `start`, if they are a basic plan.
    #[inline]
    pub fn actions(self, start: u8) -> Option<u32> {
        let window = 31 << start;
        ((self.own | self.empty) & window == window).then_some(self.empty & window)
    }

    /// Each basic plan's start and actions.
    fn basics(self) -> impl Iterator<Item = (u8, u32)> {
        let free = self.own | self.empty;
        bits((1..5).fold(free, |all, shift| all & free >> shift))
            .map(move |start| (start, self.empty & 31 << start))
    }
}

/// A line of the board that holds a basic plan.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub first: Point,
    pub direction: u8,
    pub contents: Contents,
    /// A bit for each depth among its basic plans.
    pub depths: u8,
}

impl Line {
    #[inline]
    pub fn point(&self, place: u8) -> Point {
        self.first.along(self.direction.into(), place as i8)
    }

    /// The place of `point`, if it is on the line.
    #[inline]
    pub fn place(&self, point: Point) -> Option<u8> {
        Some(self.first.distance(point)).filter(|&place| self.point(place) == point)
    }
}

/// The board as basic plans.
pub struct LineIndex {
    pub lines: Vec<Line>,
    /// For each point and direction: its line, and the depths of the basic plans that it is an
    /// action of.
    crossings: Vec<[(u8, u8); 4]>,
}

impl LineIndex {
    pub fn new(board: &Board, player: Player) -> Self {
        let (width, height) = board.size();
        let mut index = Self {
            lines: Vec::with_capacity(96),
            crossings: vec![[(0, 0); 4]; 32 * usize::from(height)],
        };
        for direction in 0..4 {
            let is_inside = |point: Point| point.x < width && point.y < height;
            let border = (0..height)
                .map(|y| Point { x: 0, y })
                .chain((1..width).flat_map(|x| [0, height - 1].map(|y| Point { x, y })));
            for first in border.filter(|first| !is_inside(first.along(direction, -1))) {
                let (own, empty) = board.line_from(first, direction, player);
                let mut line = Line {
                    first,
                    direction: direction as u8,
                    contents: Contents { own, empty },
                    depths: 0,
                };
                let mut by_depth = [0; 6];
                line.contents
                    .basics()
                    .for_each(|(_, actions)| by_depth[actions.count_ones() as usize] |= actions);
                for (depth, actions) in by_depth.into_iter().enumerate().filter(|it| it.1 != 0) {
                    line.depths |= 1 << depth;
                    for place in bits(actions) {
                        let crossing =
                            &mut index.crossings[line.point(place).code() as usize][direction];
                        *crossing = (index.lines.len() as u8, crossing.1 | 1 << depth);
                    }
                }
                index.lines.push(line);
            }
        }
        index
    }

    /// See `crossings`.
    #[inline]
    pub fn through(&self, point: Point) -> [(u8, u8); 4] {
        self.crossings[point.code() as usize]
    }
}

/// A way in which a sub-plan lies on a line: the paper's `linked_action` facts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    /// By member.
    pub starts: [u8; MAX_ON_A_LINE],
    /// By variable.
    pub places: [u8; MAX_ON_A_LINE],
}

/// The place of a variable that has none yet.
pub const FREE: u8 = u8::MAX;

/// Adds every fit of `kind` that keeps the `places` given. Its members are different basic plans,
/// and its variables different points.
pub fn fits(
    kind: &[Member],
    contents: Contents,
    places: [u8; MAX_ON_A_LINE],
    found: &mut Vec<Fit>,
) {
    place_members((kind, contents), 0, Fit { places, ..Fit::default() }, found);
}

/// A kind, and the line that it is to fit.
type Goal<'a> = (&'a [Member], Contents);

fn place_members((kind, contents): Goal, done: usize, mut fit: Fit, found: &mut Vec<Fit>) {
    let Some(member) = kind.get(done) else {
        return place_variables((kind, contents), 0, fit, found);
    };
    for (start, actions) in contents.basics() {
        let is_in_order = done == 0 || kind[done - 1] != *member || fit.starts[done - 1] < start;
        if actions.count_ones() == u32::from(member.depth)
            && is_in_order
            && !fit.starts[..done].contains(&start)
        {
            fit.starts[done] = start;
            place_members((kind, contents), done + 1, fit, found);
        }
    }
}

fn place_variables((kind, contents): Goal, done: usize, mut fit: Fit, found: &mut Vec<Fit>) {
    let holders = kind
        .iter()
        .zip(fit.starts)
        .filter(|(member, _)| u32::from(member.variables) >> done & 1 == 1);
    let Some(common) =
        holders.map(|(_, start)| contents.empty & 31 << start).reduce(|all, next| all & next)
    else {
        return found.push(fit);
    };
    let allowed = if fit.places[done] == FREE { common } else { common & 1 << fit.places[done] };
    for place in bits(fit.places[..done].iter().fold(allowed, |left, taken| left & !(1 << taken))) {
        fit.places[done] = place;
        place_variables((kind, contents), done + 1, fit, found);
    }
}
