//! The features of the few moves that answer the last one, and that of putting oneself in atari.

use arrayvec::ArrayVec;
use kiban_game::{Game, Player};
use kiban_go::{Board, Go, Point};

use super::shapes::{SIDES, SQUARES, TABLES};

/// The 3x3 square of a move beside the last one.
const ANSWER: u16 = SQUARES + SIDES;
/// Beside the last move, diagonal to it, and around the mover's own move before that.
const NEAR: u16 = ANSWER + SQUARES;
/// Running out of atari, by the liberties gained (2 or more) and the chain's bulk.
const EXTEND: u16 = NEAR + 3;
/// Getting out of atari by a capture, by the bulk of the chain saved.
const FREE: u16 = EXTEND + 6;
/// Taking the last move's chain, by its bulk and whether it could get three liberties.
const CAPTURE: u16 = FREE + 3;
/// Atari on the last move's chain, by its bulk and its liberties if it then runs (1, 2 or more).
const ATARI: u16 = CAPTURE + 6;
/// With two liberties left: extending, by bulk and gain (none, one or more).
const DEFEND: u16 = ATARI + 9;
/// With two liberties left: atari on a neighbour, by whether that can run; or capturing one.
const COUNTER: u16 = DEFEND + 9;
/// The vital point of a small space that the last move closed.
const NAKADE: u16 = COUNTER + 3;
const SELF_ATARI: u16 = NAKADE + 1;
/// The number of features.
pub const END: u16 = SELF_ATARI + LARGEST_SELF_ATARI as u16;

/// Stands for none: no move has its square, and its weight is held at 0.
pub const NO_FEATURE: u16 = ANSWER;

/// The first so many points of [`near`] are around the last move.
pub const AROUND_LAST: usize = 8;

/// Larger ones are never played.
pub const LARGEST_SELF_ATARI: usize = 6;

/// A chain longer than this is not searched for weak neighbours.
const LONGEST_IN_A_RACE: usize = 8;

pub fn self_atari(size: usize) -> u16 {
    SELF_ATARI + size.min(LARGEST_SELF_ATARI) as u16 - 1
}

/// Whose turn it is in a playout, and what came just before.
#[derive(Clone, Copy)]
pub struct Context {
    pub player: Player,
    pub passes: u32,
    last: Point,
    before: Point,
}

impl Context {
    pub fn of(game: &Go) -> Self {
        let [last, before, ..] = game.recent();
        Self { player: game.to_move(), passes: 0, last, before }
    }

    #[inline(always)]
    pub fn advance(&mut self, point: Point) {
        self.passes = if point == Point::PASS { self.passes + 1 } else { 0 };
        (self.player, self.last, self.before) = (self.player.opponent(), point, self.last);
    }
}

/// Empty points, each with a feature. No pair is there twice.
pub type Found = ArrayVec<(Point, u16), 24>;

#[inline(always)]
fn add(found: &mut Found, point: Point, feature: u16) {
    if !found.contains(&(point, feature)) {
        let _ = found.try_push((point, feature));
    }
}

/// 0 for one stone, 1 for two or three, and 2 for more.
#[inline(always)]
fn size_class(board: &Board, stone: Point) -> u16 {
    [0, 0, 1, 1, 2][board.chain_size(stone).min(4)]
}

#[inline(always)]
pub fn find(board: &Board, &Context { player, last, .. }: &Context, found: &mut Found) {
    let grid = board.grid();
    if board.stone(last) == Some(player.opponent()) {
        let sides = grid.neighbours(last);
        if let Some(liberty) = board.last_liberty(last) {
            let could_run = board.liberties_after::<3>(player.opponent(), liberty) == 3;
            add(found, liberty, CAPTURE + 2 * size_class(board, last) + u16::from(could_run));
        } else if let Some(both) = board.two_liberties(last) {
            for (point, left) in ataris_on(board, player.opponent(), both) {
                add(found, point, ATARI + 3 * size_class(board, last) + left - 1);
            }
        }
        let (mut own, mut seen) = (board.neighbourhood(last).sides_of(player), Point::PASS);
        while own != 0 {
            let side = sides[own.trailing_zeros() as usize / 2 % 4];
            own &= own - 1;
            if std::mem::replace(&mut seen, board.chain_id(side)) != board.chain_id(side) {
                defend(board, player, side, found);
            }
        }
        for side in sides {
            // A small space shows in the 3x3 square: it has an opening, and is mostly wall.
            let around = board.neighbourhood(side);
            let walls = (around.0 >> player.opponent().side() & 0x5555).count_ones();
            if board.is_empty(side) & !around.touches(player) & around.has_liberty() & (walls >= 4)
                && let Some(vital) = vital_point(board, player, side)
            {
                add(found, vital, NAKADE);
            }
        }
    }
}

/// The features of the points around the last two moves. Points that are taken are listed too, and
/// a move that was a pass gives passes: they have no odds to change, and need no branch.
#[inline(always)]
pub fn near(board: &Board, context: &Context) -> [(Point, [u16; 2]); 16] {
    let &Context { player, last, before, .. } = context;
    let (grid, tables, mut near) = (board.grid(), &*TABLES, [(Point::PASS, [NO_FEATURE; 2]); 16]);
    if board.stone(last) == Some(player.opponent()) {
        let points = [grid.neighbours(last), grid.diagonals(last)];
        for place in 0..8 {
            let point = points[place / 4][place % 4];
            let square = tables.look_up(board.neighbourhood(point), 0)[0][player.side()];
            near[place] = (point, [NEAR + place as u16 / 4, ANSWER + square]);
        }
    }
    if board.stone(before) == Some(player) {
        let points = [grid.neighbours(before), grid.diagonals(before)];
        for place in 0..8 {
            near[AROUND_LAST + place] = (points[place / 4][place % 4], [NEAR + 2, NO_FEATURE]);
        }
    }
    near
}

/// Each atari on a chain of `owner` with `both` liberties, and the liberties, from 1 to 3, that the
/// chain has if it then runs.
#[inline(always)]
fn ataris_on(board: &Board, owner: Player, [one, other]: [Point; 2]) -> [(Point, u16); 2] {
    let left = |way_out| board.liberties_after::<4>(owner, way_out).max(2) as u16 - 1;
    [(one, left(other)), (other, left(one))]
}

/// The answers for the chain of `stone`, from which the last move took a liberty.
#[inline(always)]
fn defend(board: &Board, player: Player, stone: Point, found: &mut Found) {
    let size = size_class(board, stone);
    if let Some(liberty) = board.last_liberty(stone) {
        if let gained @ 2.. = board.liberties_after::<3>(player, liberty) as u16 {
            add(found, liberty, EXTEND + 2 * size + gained - 2);
        }
        board.each_capturable_neighbour(stone, |enemy| {
            add(found, board.last_liberty(enemy).unwrap_or_default(), FREE + size);
        });
    } else if let Some(both) = board.two_liberties(stone) {
        for liberty in both {
            let gained = board.liberties_after::<4>(player, liberty).max(2) as u16 - 2;
            add(found, liberty, DEFEND + 3 * size + gained);
        }
        if board.chain_size(stone) <= LONGEST_IN_A_RACE {
            counter(board, player, stone, found);
        }
    }
}

#[inline(always)]
fn counter(board: &Board, player: Player, stone: Point, found: &mut Found) {
    let mut seen = Point::PASS;
    for member in board.chain(stone) {
        let sides = board.grid().neighbours(member);
        let mut enemies = board.neighbourhood(member).sides_of(player.opponent());
        while enemies != 0 {
            let enemy = board.chain_id(sides[enemies.trailing_zeros() as usize / 2 % 4]);
            enemies &= enemies - 1;
            if std::mem::replace(&mut seen, enemy) == enemy {
                continue;
            }
            if let Some(liberty) = board.last_liberty(enemy) {
                add(found, liberty, COUNTER + 2);
            } else if let Some(both) = board.two_liberties(enemy) {
                for (point, left) in ataris_on(board, player.opponent(), both) {
                    add(found, point, COUNTER + u16::from(left < 3));
                }
            }
        }
    }
}

/// The point that decides whether the space at `start` makes two eyes, if it has three to six points
/// and only the stones of `player`'s opponent around it.
#[inline(always)]
fn vital_point(board: &Board, player: Player, start: Point) -> Option<Point> {
    let (grid, mut space, mut done) = (board.grid(), ArrayVec::<Point, 6>::new(), 0);
    let mut best = (0, Point::PASS, false);
    space.push(start);
    while let Some(&point) = space.get(done) {
        done += 1;
        if board.neighbourhood(point).touches(player) {
            return None;
        }
        let mut open_sides = 0;
        for side in grid.neighbours(point) {
            if board.is_empty(side) {
                open_sides += 1;
                if !space.contains(&side) {
                    space.try_push(side).ok()?;
                }
            }
        }
        if open_sides >= best.0 {
            best = (open_sides, point, open_sides > best.0);
        }
    }
    let (open_sides, point, is_alone) = best;
    let is_vital = matches!((space.len(), open_sides), (3, 2) | (4, 3) | (5, 3..) | (6, 4));
    (is_alone && is_vital).then_some(point)
}
