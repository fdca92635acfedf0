//! The odds of every point for both players, kept up as a playout goes.
//!
//! A move changes the 3x3 squares around it and around what it captures, and the sides of the last
//! liberties of chains that go into or out of atari. Only those points are worked out again.

use arrayvec::ArrayVec;
use kiban_game::{MoveCode, Player, Rng};
use kiban_go::{Board, Point, life};

use super::local::{self, Context};
use super::shapes::{self, TABLES, Tables};

/// The odds are summed in this many columns at once, and a draw picks a column and then a row.
const COLUMNS: usize = 16;
const ROWS: usize = Point::LIMIT / COLUMNS;

pub struct OddsMap<'a> {
    /// e to each feature's weight.
    features: &'a [f32],
    /// A factor for the moves around the last one, and again for those that answer it tactically.
    locality: f32,
    tables: &'static Tables,
    /// By player and point; 0 where that player has no move.
    odds: [[f32; Point::LIMIT]; 2],
    rows: usize,
    /// Whether a point may be the last liberty of a chain.
    may_be_atari: [bool; Point::LIMIT],
}

impl<'a> OddsMap<'a> {
    #[inline(always)]
    pub fn new(board: &Board, features: &'a [f32], locality: f32) -> Self {
        let mut map = Self {
            features,
            locality,
            tables: &TABLES,
            odds: [[0.0; Point::LIMIT]; 2],
            rows: board.grid().span().div_ceil(COLUMNS).min(ROWS),
            may_be_atari: [true; Point::LIMIT],
        };
        for &point in board.empties() {
            map.refresh(board, point);
        }
        map
    }

    /// Works out the odds of the empty `point`.
    #[inline(always)]
    fn refresh(&mut self, board: &Board, point: Point) {
        let mut ataris = 0;
        if self.may_be_atari[point.index()] {
            ataris = shapes::ataris(board, point);
            self.may_be_atari[point.index()] = ataris != 0;
        }
        let [squares, sides] = self.tables.look_up(board.neighbourhood(point), ataris);
        for side in 0..2 {
            let odds =
                self.features[usize::from(squares[side])] * self.features[usize::from(sides[side])];
            self.odds[side][point.index()] =
                if (squares[side] == 0) | (sides[side] == 0) { 0.0 } else { odds };
        }
    }

    #[inline(always)]
    fn refresh_around(&mut self, board: &Board, point: Point) {
        let (grid, code) = (board.grid(), board.neighbourhood(point).0);
        let ([a, b, c, d], [e, f, g, h]) = (grid.neighbours(point), grid.diagonals(point));
        let mut empty = !(code | code >> 1) & 0x5555;
        while empty != 0 {
            self.refresh(board, [a, b, c, d, e, f, g, h][empty.trailing_zeros() as usize / 2 % 8]);
            empty &= empty - 1;
        }
    }

    #[inline(always)]
    fn mark_atari(&mut self, board: &Board, point: Point) {
        self.may_be_atari[point.index()] = true;
        self.refresh(board, point);
    }

    /// Plays a stone.
    #[inline(always)]
    pub fn place(&mut self, board: &mut Board, player: Player, point: Point) {
        let others = board.empties().len() - 1;
        board.place(player, point);
        (self.odds[0][point.index()], self.odds[1][point.index()]) = (0.0, 0.0);
        self.refresh_around(board, point);
        if board.empties().len() > others {
            // Any chain in atari may have been freed, and the captured points stand last.
            for (place, &empty) in board.empties().iter().enumerate() {
                if place >= others {
                    self.mark_atari(board, empty);
                    self.refresh_around(board, empty);
                } else if self.may_be_atari[empty.index()] {
                    self.refresh(board, empty);
                }
            }
        }
        let [a, b, c, d] = board.grid().neighbours(point);
        let mut in_atari = shapes::ataris(board, point) | usize::from(board.in_atari(point)) << 4;
        while in_atari != 0 {
            let stone = [a, b, c, d, point][(in_atari.trailing_zeros() as usize).min(4)];
            in_atari &= in_atari - 1;
            if let Some(liberty) = board.last_liberty(stone) {
                self.mark_atari(board, liberty);
            }
        }
    }

    /// A move drawn from the softmax, or the pass if there is none.
    #[inline(always)]
    pub fn draw(&mut self, board: &Board, context: &Context, rng: &mut Rng) -> Point {
        let (player, mut found) = (context.player, local::Found::new());
        let odds = &mut self.odds[player.side()];
        // What is changed for this one draw, with the odds that it had before.
        let mut changed = ArrayVec::<(Point, f32), 128>::new();
        let (near, mut plain) = (local::near(board, context), [0.0; 16]);
        for (&(point, [one, other]), plain) in near.iter().zip(&mut plain) {
            *plain = odds[point.index()];
            odds[point.index()] *=
                self.features[usize::from(one)] * self.features[usize::from(other)];
        }
        for &(point, _) in &near[..local::AROUND_LAST] {
            odds[point.index()] *= self.locality;
        }
        local::find(board, context, &mut found);
        for &(point, feature) in &found {
            let locality = if changed.iter().any(|it| it.0 == point) { 1.0 } else { self.locality };
            changed.push((point, odds[point.index()]));
            odds[point.index()] *= self.features[usize::from(feature)] * locality;
        }
        if let Some(ko) = board.ko(player) {
            changed.push((ko, std::mem::take(&mut odds[ko.index()])));
        }

        // Self-atari is too dear to know of every point. A drawn move is kept with the chance that
        // its factor gives, and otherwise has that factor for the next try: the same distribution.
        let unchecked = changed.len();
        let chosen = loop {
            let Some(point) = pick(&odds.as_chunks().0[..self.rows], rng) else {
                break Point::PASS;
            };
            let Some(size) = board.self_atari(player, point) else { break point };
            let factor = match life::is_too_much_to_give(board, player, point, size) {
                true => 0.0,
                false => self.features[usize::from(local::self_atari(size))],
            };
            if changed[unchecked..].iter().any(|it| it.0 == point) || rng.fraction() < factor {
                break point;
            }
            if changed.try_push((point, odds[point.index()])).is_err() {
                break Point::PASS;
            }
            odds[point.index()] *= factor;
        };
        for &(point, before) in changed.iter().rev() {
            odds[point.index()] = before;
        }
        for (&(point, _), plain) in near.iter().zip(plain).rev() {
            odds[point.index()] = plain;
        }
        chosen
    }
}

/// A point drawn in proportion to its odds, unless all are 0.
#[inline(always)]
fn pick(rows: &[[f32; COLUMNS]], rng: &mut Rng) -> Option<Point> {
    let mut sums = [0.0; COLUMNS];
    for row in rows {
        for column in 0..COLUMNS {
            sums[column] += row[column];
        }
    }
    // Each running total is compared with the mark, which needs no branch. A mark below the last
    // total always lands on odds above 0, since both come from the same additions.
    let (mut totals, mut total) = ([0.0; COLUMNS], 0.0);
    for column in 0..COLUMNS {
        total += sums[column];
        totals[column] = total;
    }
    if total == 0.0 {
        return None;
    }
    let below = |total: f32, rng: &mut Rng| (rng.fraction() * total).min(total.next_down());
    let mark = below(total, rng);
    let mut column = 0;
    for total in totals {
        column += usize::from(total <= mark);
    }
    let column = column % COLUMNS;
    let (mark, mut sum, mut row) = (below(sums[column], rng), 0.0, 0);
    for odds in rows {
        sum += odds[column];
        row += usize::from(sum <= mark);
    }
    Some(Point::from_code((row * COLUMNS + column) as u32))
}
