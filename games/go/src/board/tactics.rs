//! What a board can tell of chains and moves without playing them.

use arrayvec::ArrayVec;
use kiban_game::Player;

use super::{Board, Liberties};
use crate::Point;
use crate::neighbourhood::{EMPTY, stone_of};

impl Board {
    /// How many stones the chain of `stone` has.
    #[inline]
    pub fn chain_size(&self, stone: Point) -> usize {
        self.size[self.head[stone]].into()
    }

    /// The first `N` liberties of the chain of `stone`.
    #[inline]
    pub fn liberties<const N: usize>(&self, stone: Point) -> ArrayVec<Point, N> {
        let mut found = ArrayVec::new();
        self.gather_liberties(stone, Point::PASS, &mut found);
        found
    }

    /// The liberties of the chain of `stone`, if it has exactly two and they touch it on at most
    /// five sides. More is too rare to be worth a walk along the chain.
    #[inline(always)]
    pub fn two_liberties(&self, stone: Point) -> Option<[Point; 2]> {
        let liberties = self.liberties[self.head[stone]];
        let (sides, sum) = (liberties.number() as u32, liberties.sum() as u32);
        if !(2..=5).contains(&sides) {
            return None;
        }
        // Two points d apart that are counted i and j times have the spread i * j * d * d.
        let spread = sides * (liberties.0 >> 32) as u32 - sum * sum;
        let gap = |pairs: u32| ((spread as f32 / pairs as f32).sqrt() + 0.5) as i32 as u32;
        let fits = |pairs: u32| gap(pairs) * gap(pairs) * pairs == spread;
        match sides {
            _ if spread == 0 => None,
            2 => Some([sum - gap(1), sum + gap(1)].map(|twice| Point(twice as u16 / 2))),
            _ if fits(sides - 1) | fits(2 * (sides - 2)) => {
                self.liberties::<3>(stone)[..].try_into().ok()
            }
            _ => None,
        }
    }

    #[inline]
    fn gather_liberties<const N: usize>(
        &self,
        stone: Point,
        but: Point,
        found: &mut ArrayVec<Point, N>,
    ) {
        let mut at = stone;
        loop {
            let (sides, mut empty) =
                (self.grid.neighbours(at), self.neighbourhood(at).empty_sides());
            while empty != 0 {
                let side = sides[empty.trailing_zeros() as usize / 2 % 4];
                empty &= empty - 1;
                if side != but && !found.contains(&side) && found.try_push(side).is_err() {
                    return;
                }
            }
            at = self.next[at];
            if at == stone || found.is_full() {
                return;
            }
        }
    }

    /// The liberties, up to `N`, that `player`'s chain would have after a move on the empty
    /// `point`. Of the stones that it captures, only those beside `point` count.
    #[inline]
    pub fn liberties_after<const N: usize>(&self, player: Player, point: Point) -> usize {
        let sides = self.grid.neighbours(point);
        let (mut open, mut friends) = (0_u32, 0_u32);
        for (place, side) in sides.into_iter().enumerate() {
            let (content, in_atari) = (self.content[side], self.in_atari(side));
            open |=
                u32::from((content == EMPTY) | (content == stone_of(player.opponent())) & in_atari)
                    << place;
            // A friend in atari has no liberty to add.
            friends |= u32::from((content == stone_of(player)) & !in_atari) << place;
        }
        if friends == 0 || open.count_ones() as usize >= N {
            return N.min(open.count_ones() as usize);
        }
        let (mut found, mut walked) = (ArrayVec::<Point, N>::new(), Point::PASS);
        while open != 0 {
            found.push(sides[open.trailing_zeros() as usize % 4]);
            open &= open - 1;
        }
        while friends != 0 && !found.is_full() {
            let friend = sides[friends.trailing_zeros() as usize % 4];
            friends &= friends - 1;
            let chain = self.head[friend];
            if self.liberties[chain].number() == 2 {
                let other = Point(self.liberties[chain].sum() as u16 - point.0);
                if !found.contains(&other) {
                    found.push(other);
                }
            } else if std::mem::replace(&mut walked, chain) != chain {
                self.gather_liberties(friend, point, &mut found);
            }
        }
        found.len()
    }

    /// The size of the chain that a move on the empty `point` would make, if that captures nothing
    /// and is left with one liberty or none.
    #[inline]
    pub fn self_atari(&self, player: Player, point: Point) -> Option<usize> {
        let sides = self.grid.neighbours(point);
        let empty_sides = self.neighbourhood(point).empty_sides();
        if empty_sides & empty_sides.wrapping_sub(1) != 0 {
            return None;
        }
        let heads = sides.map(|side| self.head[side]);
        let (mut liberties, mut size) = (Liberties::NONE, 1);
        for (index, side) in sides.into_iter().enumerate() {
            let content = self.content[side];
            if content == EMPTY {
                liberties.add(Liberties::of(side));
            } else if content == stone_of(player) {
                if !heads[..index].contains(&heads[index]) {
                    liberties.add(self.liberties[heads[index]]);
                    size += usize::from(self.size[heads[index]]);
                }
                liberties.remove(Liberties::of(point));
            } else if content == stone_of(player.opponent()) && self.in_atari(side) {
                return None;
            }
        }
        liberties.at_most_one().then_some(size)
    }

    /// Calls `found` with a stone of each enemy chain in atari beside the chain of `stone`, perhaps
    /// more than once.
    #[inline]
    pub fn each_capturable_neighbour(&self, stone: Point, mut found: impl FnMut(Point)) {
        let enemy = self.content[stone] ^ 3;
        for at in self.chain(stone) {
            for side in self.grid.neighbours(at) {
                if (self.content[side] == enemy) & self.in_atari(side) {
                    found(side);
                }
            }
        }
    }
}
