mod tactics;

use std::fmt;

use kiban_game::{Player, mix};

use crate::neighbourhood::{Content, EDGE, EMPTY, stone_of};
use crate::point::PointMap;
use crate::{Grid, Neighbourhood, Point};

/// A chain's liberties, each counted once for every stone beside it: their number (12 bits), the
/// sum of their indexes (20 bits) and the sum of the squares (32 bits), so that one addition
/// updates all three. They are all one point exactly when number * squares = sum * sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Liberties(u64);

impl Liberties {
    const NONE: Self = Self(0);

    #[inline]
    const fn of(point: Point) -> Self {
        let index = point.0 as u64;
        Self(1 | index << 12 | (index * index) << 32)
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }

    #[inline]
    fn remove(&mut self, other: Self) {
        self.0 = self.0.wrapping_sub(other.0);
    }

    #[inline]
    const fn number(self) -> u64 {
        self.0 & 0xfff
    }

    #[inline]
    const fn sum(self) -> u64 {
        (self.0 >> 12) & 0xf_ffff
    }

    #[inline]
    const fn at_most_one(self) -> bool {
        self.number() * (self.0 >> 32) == self.sum() * self.sum()
    }
}

static KEYS: [[u64; 2]; Point::LIMIT] = {
    let mut keys = [[0; 2]; Point::LIMIT];
    let mut index = 0;
    while index < 2 * Point::LIMIT {
        keys[index / 2][index % 2] = mix(index as u64);
        index += 1;
    }
    keys
};

/// The stones, with chains, liberties, 3x3 codes and the hash kept up move by move.
///
/// It knows simple ko but no history, and never allocates. `clone_from` copies only the part that
/// the board's size uses.
#[derive(Debug)]
pub struct Board {
    grid: Grid,
    content: PointMap<Content>,
    codes: PointMap<u16>,
    /// The chain's representative. A point without a stone is its own, and keeps its own
    /// liberties, so a move updates its four neighbours without a branch.
    head: PointMap<Point>,
    /// The next stone in the chain's ring.
    next: PointMap<Point>,
    size: PointMap<u16>,
    liberties: PointMap<Liberties>,
    /// The empty points in no order, and where each one stands in that list.
    empties: PointMap<Point>,
    slot: PointMap<u16>,
    empty_count: u16,
    stones: [u16; 2],
    /// The point that each player may not retake now; the pass if there is none.
    ko: [Point; 2],
    key: u64,
}

impl Board {
    /// An empty board.
    pub fn new(grid: Grid) -> Self {
        let own_index = PointMap(std::array::from_fn(|index| Point(index as u16)));
        let mut board = Self {
            grid,
            content: PointMap::filled(EDGE),
            codes: PointMap::filled(u16::MAX),
            head: own_index.clone(),
            next: own_index,
            size: PointMap::filled(1),
            liberties: PointMap::filled(Liberties::NONE),
            empties: PointMap::filled(Point::PASS),
            slot: PointMap::filled(0),
            empty_count: 0,
            stones: [0; 2],
            ko: [Point::PASS; 2],
            key: 0,
        };
        for point in grid.points() {
            board.vacate(point);
        }
        board
    }

    /// The board's shape.
    #[inline]
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The hash of the stones.
    #[inline]
    pub fn key(&self) -> u64 {
        self.key
    }

    /// The owner of the stone on `point`.
    #[inline]
    pub fn stone(&self, point: Point) -> Option<Player> {
        let content = self.content[point];
        (content != EMPTY && content != EDGE).then(|| Player(content - 1))
    }

    /// Whether `point` is on the board and holds no stone.
    #[inline]
    pub fn is_empty(&self, point: Point) -> bool {
        self.content[point] == EMPTY
    }

    /// The empty points, in no order.
    #[inline]
    pub fn empties(&self) -> &[Point] {
        &self.empties.0[..usize::from(self.empty_count)]
    }

    /// How many stones `player` has on the board.
    #[inline]
    pub fn stone_count(&self, player: Player) -> usize {
        self.stones[player.side()].into()
    }

    /// The 3x3 code of `point`.
    #[inline]
    pub fn neighbourhood(&self, point: Point) -> Neighbourhood {
        Neighbourhood(self.codes[point])
    }

    /// The point that stands for the whole chain of `stone`.
    #[inline]
    pub fn chain_id(&self, stone: Point) -> Point {
        self.head[stone]
    }

    /// The stones of the chain of `stone`.
    pub fn chain(&self, stone: Point) -> impl Iterator<Item = Point> {
        std::iter::successors(Some(stone), move |&at| Some(self.next[at]).filter(|&n| n != stone))
    }

    /// Whether the chain of `stone` has a single liberty.
    #[inline]
    pub fn in_atari(&self, stone: Point) -> bool {
        self.liberties[self.head[stone]].at_most_one()
    }

    /// The single liberty of the chain of `stone`, if it is in atari.
    #[inline]
    pub fn last_liberty(&self, stone: Point) -> Option<Point> {
        let liberties = self.liberties[self.head[stone]];
        let point = || liberties.sum().checked_div(liberties.number());
        liberties.at_most_one().then(point)?.map(|index| Point(index as u16))
    }

    /// Whether `point` is the ko that `player` may not retake now.
    #[inline]
    pub fn is_ko(&self, player: Player, point: Point) -> bool {
        point == self.ko[player.side()]
    }

    /// The ko that `player` may not retake now.
    #[inline]
    pub fn ko(&self, player: Player) -> Option<Point> {
        Some(self.ko[player.side()]).filter(|&point| point != Point::PASS)
    }

    /// Whether `player` may play on the empty `point`: it is neither suicide nor a simple ko.
    #[inline]
    pub fn allows(&self, player: Player, point: Point) -> bool {
        if self.neighbourhood(point).has_liberty() {
            return true;
        }
        let own = stone_of(player);
        let mut breathes = false;
        for side in self.grid.neighbours(point) {
            // A friend with another liberty, or an enemy with no other.
            let content = self.content[side];
            breathes |= (content != EDGE) & ((content == own) != self.in_atari(side));
        }
        breathes & !self.is_ko(player, point)
    }

    /// The hash that the board would have after an allowed move.
    pub fn key_after(&self, player: Player, point: Point) -> u64 {
        let enemy = player.opponent();
        let mut key = self.key ^ KEYS[point.index()][player.side()];
        let heads = self.grid.neighbours(point).map(|side| self.head[side]);
        for (index, &head) in heads.iter().enumerate() {
            let captured = self.content[head] == stone_of(enemy) && self.in_atari(head);
            if captured && !heads[..index].contains(&head) {
                key = self.chain(head).fold(key, |key, at| key ^ KEYS[at.index()][enemy.side()]);
            }
        }
        key
    }

    /// A pass, which lifts the ko.
    #[inline]
    pub fn pass(&mut self) {
        self.ko = [Point::PASS; 2];
    }

    /// Plays a stone that [`allows`](Self::allows) accepts.
    #[inline]
    pub fn place(&mut self, player: Player, point: Point) {
        let around = self.neighbourhood(point);
        let sides = self.grid.neighbours(point);
        self.ko = [Point::PASS; 2];
        self.stones[player.side()] += 1;
        self.key ^= KEYS[point.index()][player.side()];
        self.repaint(point, stone_of(player));

        self.empty_count -= 1;
        let (slot, last) = (self.slot[point], self.empties[Point(self.empty_count)]);
        self.empties[Point(slot)] = last;
        self.slot[last] = slot;

        let mut smothered = false;
        for side in sides {
            let liberties = &mut self.liberties[self.head[side]];
            liberties.remove(Liberties::of(point));
            smothered |= (*liberties == Liberties::NONE)
                & (self.content[side] == stone_of(player.opponent()));
        }
        let mut friends = around.sides_of(player);
        while friends != 0 {
            self.merge(point, sides[(friends.trailing_zeros() as usize / 2) & 3]);
            friends &= friends - 1;
        }
        if smothered {
            self.capture_around(player, point, around);
        }
    }

    /// Plays a stone that takes the last liberty of its chain, and removes that chain.
    pub(crate) fn place_suicide(&mut self, player: Player, point: Point) {
        self.place(player, point);
        self.remove_chain(player, point);
    }

    fn capture_around(&mut self, player: Player, point: Point, around: Neighbourhood) {
        let enemy = player.opponent();
        let before = self.empty_count;
        for side in self.grid.neighbours(point) {
            let smothered = self.liberties[self.head[side]] == Liberties::NONE;
            if smothered & (self.content[side] == stone_of(enemy)) {
                self.remove_chain(enemy, side);
            }
        }
        if self.empty_count == before + 1 && around.is_enclosed_by(enemy) {
            self.ko[enemy.side()] = self.empties[Point(before)];
        }
    }

    #[inline]
    fn merge(&mut self, one: Point, other: Point) {
        let (one, other) = (self.head[one], self.head[other]);
        if one == other {
            return;
        }
        let (small, large) =
            if self.size[one] <= self.size[other] { (one, other) } else { (other, one) };
        let gained = self.liberties[small];
        self.liberties[large].add(gained);
        self.size[large] += self.size[small];
        let mut stone = small;
        loop {
            self.head[stone] = large;
            stone = self.next[stone];
            if stone == small {
                break;
            }
        }
        (self.next[small], self.next[large]) = (self.next[large], self.next[small]);
    }

    #[inline]
    fn remove_chain(&mut self, owner: Player, first: Point) {
        let chain = self.head[first];
        self.stones[owner.side()] -= self.size[chain];
        let mut stone = first;
        loop {
            self.head[stone] = stone;
            self.liberties[stone] = Liberties::NONE;
            stone = self.next[stone];
            if stone == first {
                break;
            }
        }
        loop {
            let following = std::mem::replace(&mut self.next[stone], stone);
            self.size[stone] = 1;
            self.key ^= KEYS[stone.index()][owner.side()];
            self.vacate(stone);
            stone = following;
            if stone == first {
                break;
            }
        }
    }

    #[inline]
    fn vacate(&mut self, point: Point) {
        self.repaint(point, EMPTY);
        self.slot[point] = self.empty_count;
        self.empties[Point(self.empty_count)] = point;
        self.empty_count += 1;
        for side in self.grid.neighbours(point) {
            self.liberties[self.head[side]].add(Liberties::of(point));
        }
    }

    /// Changes what `point` holds, in its neighbours' 3x3 codes too.
    #[inline]
    fn repaint(&mut self, point: Point, content: Content) {
        let change = u16::from(std::mem::replace(&mut self.content[point], content) ^ content);
        let (sides, corners) = (self.grid.neighbours(point), self.grid.diagonals(point));
        for direction in 0..4 {
            let seen_from = 2 * (direction ^ 2);
            self.codes[sides[direction]] ^= change << seen_from;
            self.codes[corners[direction]] ^= change << (seen_from + 8);
        }
    }
}

impl Clone for Board {
    fn clone(&self) -> Self {
        Self {
            content: self.content.clone(),
            codes: self.codes.clone(),
            head: self.head.clone(),
            next: self.next.clone(),
            size: self.size.clone(),
            liberties: self.liberties.clone(),
            empties: self.empties.clone(),
            slot: self.slot.clone(),
            ..*self
        }
    }

    fn clone_from(&mut self, source: &Self) {
        let span = source.grid.span().max(self.grid.span());
        self.grid = source.grid;
        self.content.copy_prefix(&source.content, span);
        self.codes.copy_prefix(&source.codes, span);
        self.head.copy_prefix(&source.head, span);
        self.next.copy_prefix(&source.next, span);
        self.size.copy_prefix(&source.size, span);
        self.liberties.copy_prefix(&source.liberties, span);
        self.empties.copy_prefix(&source.empties, span);
        self.slot.copy_prefix(&source.slot, span);
        self.empty_count = source.empty_count;
        self.stones = source.stones;
        self.ko = source.ko;
        self.key = source.key;
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letters: String =
            (0..self.grid.width()).flat_map(|x| [' ', Grid::column_letter(x)]).collect();
        writeln!(f, "  {letters}")?;
        for y in (0..self.grid.height()).rev() {
            write!(f, "{:2}", y + 1)?;
            for point in (0..self.grid.width()).filter_map(|x| self.grid.at(x, y)) {
                write!(f, " {}", ['.', 'X', 'O'][usize::from(self.content[point])])?;
            }
            writeln!(f, " {}", y + 1)?;
        }
        write!(f, "  {letters}")
    }
}
