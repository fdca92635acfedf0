use std::fmt;
use std::ops::RangeInclusive;

use kiban_game::setup::check_size;
use kiban_game::{Player, SetupError, bits};

use crate::line::{self, CENTRE, WINDOW};
use crate::{Point, Rule};

/// A bit for every point, along each of the four directions.
#[derive(Clone, Copy, Debug)]
struct Lines([[u32; 64]; 4]);

impl Lines {
    const NONE: Self = Self([[0; 64]; 4]);

    /// The line through `point` in each direction, and the point's place on it.
    #[inline]
    fn locate(point: Point) -> [(usize, u32); 4] {
        let (x, y) = (usize::from(point.x & 31), usize::from(point.y & 31));
        [(y, x as u32), (x, y as u32), (31 + x - y, x as u32), (x + y, x as u32)]
    }

    #[inline]
    fn toggle(&mut self, point: Point) {
        for (lines, (line, place)) in self.0.iter_mut().zip(Self::locate(point)) {
            lines[line] ^= 1 << place;
        }
    }

    #[inline]
    fn contains(&self, point: Point) -> bool {
        point.x < 32 && point.y < 32 && self.0[0][usize::from(point.y)] >> point.x & 1 == 1
    }

    #[inline]
    fn windows(&self, point: Point) -> [u32; 4] {
        let located = Self::locate(point);
        std::array::from_fn(|direction| {
            let (line, place) = located[direction];
            (u64::from(self.0[direction][line]) << CENTRE >> place) as u32 & WINDOW
        })
    }
}

/// The stones, as bits along every line.
#[derive(Clone, Debug)]
pub struct Board {
    stones: [Lines; 2],
    empty: Lines,
    width: u8,
    height: u8,
    rule: Rule,
}

impl Board {
    /// The lengths that a side may have.
    pub const SIDES: RangeInclusive<usize> = 5..=26;

    /// An empty board.
    pub fn new(width: usize, height: usize, rule: Rule) -> Result<Self, SetupError> {
        check_size(width, height, Self::SIDES)?;
        let (width, height) = (width as u8, height as u8);
        let mut board = Self { stones: [Lines::NONE; 2], empty: Lines::NONE, width, height, rule };
        board.points().for_each(|point| board.empty.toggle(point));
        Ok(board)
    }

    /// The number of columns and of rows.
    pub fn size(&self) -> (u8, u8) {
        (self.width, self.height)
    }

    /// The rule that decides fives and fouls.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// Whether `point` is on the board and free.
    #[inline]
    pub fn is_empty(&self, point: Point) -> bool {
        self.empty.contains(point)
    }

    /// The owner of the stone on `point`.
    pub fn stone(&self, point: Point) -> Option<Player> {
        Player::BOTH.into_iter().find(|player| self.stones[player.side()].contains(point))
    }

    /// Every point, row by row.
    pub fn points(&self) -> impl Iterator<Item = Point> + use<> {
        let (width, height) = self.size();
        (0..height).flat_map(move |y| (0..width).map(move |x| Point { x, y }))
    }

    /// The empty points, row by row.
    pub fn empties(&self) -> impl Iterator<Item = Point> {
        self.points_of(|y| self.empty.0[0][y])
    }

    /// The empty points within `reach` columns and rows of a stone.
    pub fn empties_near_stones(&self, reach: usize) -> impl Iterator<Item = Point> {
        self.points_of(move |y| {
            let rows = y.saturating_sub(reach)..=y + reach;
            let stones =
                rows.fold(0, |all, y| all | self.stones[0].0[0][y] | self.stones[1].0[0][y]);
            (0..reach).fold(stones, |near, _| near | near << 1 | near >> 1) & self.empty.0[0][y]
        })
    }

    fn points_of(&self, row: impl Fn(usize) -> u32) -> impl Iterator<Item = Point> {
        (0..self.height)
            .flat_map(move |y| bits(row(y.into()).into()).map(move |x| Point { x: x as u8, y }))
    }

    /// Puts `player`'s stone on the empty `point`, or takes that stone off again.
    #[inline]
    pub fn toggle(&mut self, player: Player, point: Point) {
        self.stones[player.side()].toggle(point);
        self.empty.toggle(point);
    }

    /// Takes the empty `point` out of play.
    pub(crate) fn block(&mut self, point: Point) {
        self.empty.toggle(point);
    }

    /// Whether `player`'s stone on `point` makes a winning row.
    #[inline]
    pub fn makes_five(&self, player: Player, point: Point) -> bool {
        let exact = self.rule.needs_exact_five(player);
        self.own_windows(player, point).into_iter().fold(false, |five, own| {
            let (length, _) = line::run(own);
            five | (length == 5) | (!exact & (length > 5))
        })
    }

    /// Along each of the four lines, a bit for each of `player`'s stones within five of `point`,
    /// which is bit 5.
    #[inline]
    pub fn own_windows(&self, player: Player, point: Point) -> [u32; 4] {
        self.stones[player.side()].windows(point)
    }

    /// Likewise for the empty points.
    #[inline]
    pub fn empty_windows(&self, point: Point) -> [u32; 4] {
        self.empty.windows(point)
    }

    /// A bit for each of `player`'s stones, and one for each empty point, from `first` onwards in
    /// a direction of [`Point::along`].
    #[inline]
    pub fn line_from(&self, first: Point, direction: usize, player: Player) -> (u32, u32) {
        let (line, place) = Lines::locate(first)[direction];
        let bits = |lines: &Lines| lines.0[direction][line] >> place;
        (bits(&self.stones[player.side()]), bits(&self.empty))
    }

    /// Along each line, Black's stones, White's and the empty points within ten of `point`, which
    /// is bit 10.
    #[inline]
    pub(crate) fn long_windows(&self, point: Point) -> [[u32; 3]; 4] {
        let located = Lines::locate(point);
        std::array::from_fn(|direction| {
            let (line, place) = located[direction];
            [&self.stones[0], &self.stones[1], &self.empty]
                .map(|lines| (u64::from(lines.0[direction][line]) << (2 * CENTRE) >> place) as u32)
        })
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for y in (0..self.height).rev() {
            write!(f, "{:2}", y + 1)?;
            for point in (0..self.width).map(|x| Point { x, y }) {
                let free = if self.is_empty(point) { '.' } else { '#' };
                write!(f, " {}", self.stone(point).map_or(free, |who| ['X', 'O'][who.side()]))?;
            }
            writeln!(f)?;
        }
        f.write_str("  ")?;
        (0..self.width).try_for_each(|x| write!(f, " {}", char::from(b'a' + x)))
    }
}
