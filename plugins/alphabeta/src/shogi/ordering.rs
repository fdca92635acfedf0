//! The first guess at a quiet move's score: a softmax over where it goes, who controls the squares,
//! and what the piece then attacks and defends.

use std::sync::LazyLock;

use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Kind, Move, Square};
use kiban_shogi::mate::{attacks, bit, reach, several};
use kiban_shogi::play::{Control, Node};

/// The kinds that arrive on a square, and then those that are dropped.
pub const ARRIVALS: usize = 22;
/// The files between two squares, times the ranks from one to the other.
const OFFSETS: usize = 9 * 17;
/// The offsets within three, and one for all others.
const NEAR_OFFSETS: usize = 4 * 7 + 1;
/// The own and the enemy attackers of a square, each up to two.
const CONTESTS: usize = 9;
/// No piece, a pawn, a lance or knight, a gold or silver, and a bishop or rook.
const CLASSES: usize = 5;

/// The sizes of the tables, of which each gives a move one weight.
const TABLES: [usize; 9] = [
    ARRIVALS * 81,
    ARRIVALS * OFFSETS,
    ARRIVALS * OFFSETS,
    ARRIVALS * NEAR_OFFSETS * 2,
    ARRIVALS * CONTESTS * 3 * 4,
    ARRIVALS * CONTESTS * 4,
    16 * 81,
    ARRIVALS * CLASSES * 8,
    ARRIVALS * 3 * 3 * 4,
];
/// Where each table starts, and where the last one ends.
const FIRST: [usize; TABLES.len() + 1] = {
    let (mut first, mut table) = ([0; TABLES.len() + 1], 0);
    while table < TABLES.len() {
        (first[table + 1], table) = (first[table] + TABLES[table], table + 1);
    }
    first
};
/// The number of weights.
pub const COUNT: usize = FIRST[TABLES.len()];

/// The weights that add up to a move's guess.
pub type Entries = [usize; TABLES.len()];

/// How one square lies from another.
#[derive(Clone, Copy)]
struct Relation {
    offset: u8,
    near_offset: u8,
    /// In king's steps.
    distance: u8,
}

static RELATIONS: LazyLock<Vec<[Relation; 128]>> = LazyLock::new(|| {
    let relation = |from: u8, to: u8| {
        let (files, ranks) = ((from / 9).abs_diff(to % 81 / 9), to % 9 + 8 - from % 9);
        let distance = files.max(ranks.abs_diff(8));
        let near_offset = if distance <= 3 { 7 * files + ranks - 5 } else { 4 * 7 };
        Relation { offset: 17 * files + ranks, near_offset, distance }
    };
    (0..81).map(|from| std::array::from_fn(|to| relation(from, to as u8))).collect()
});

/// The move's place in the history tables: the kind that arrives or is dropped, and the square.
#[inline(always)]
pub fn piece_to_index(board: &Board, mv: Move) -> usize {
    81 * arrival(board, mv) + usize::from(mv.to())
}

#[inline(always)]
fn arrival(board: &Board, mv: Move) -> usize {
    board.arriver(mv).index() + if mv.dropped().is_some() { 14 } else { 0 }
}

/// What all the moves of a position are judged by.
pub struct Situation<'a> {
    board: &'a Board,
    /// By square: three times the own attackers, plus the enemy's.
    contests: [u8; 128],
    /// From the own king, the enemy's, and the square of the last move.
    relations: [&'static [Relation; 128]; 3],
    /// The enemy's pieces of at least each class from the pawns up, and those with no guard.
    prey: [Bits; CLASSES - 1],
    loose: Bits,
    /// The own pieces that are under attack, and those of them that have no guard.
    endangered: [Bits; 2],
    /// The squares next to the own king that the enemy attacks, and all those next to its king.
    rings: [Bits; 2],
    enemy_king: Bits,
    /// Where a piece is not plainly lost if it moves there, and if it is dropped there.
    pub safe: [Bits; 2],
}

impl<'a> Situation<'a> {
    /// The controls are the mover's and the opponent's. `last` is where the opponent's move ended, as the mover sees it.
    #[inline(always)]
    pub fn of(node: &'a Node, [ours, theirs]: [Control; 2], last: Option<Square>) -> Self {
        let board = node.board();
        let kings = [ATTACKER, DEFENDER].map(|side| board.king_or_home(side));
        let rings = kings.map(|king| reach(ATTACKER, king)[Kind::KING.index()]);
        let (relations, mut contests) = (&*RELATIONS, [0; 128]);
        for (byte, eight) in contests.as_chunks_mut::<8>().0[..11].iter_mut().enumerate() {
            let count = |control: Control| {
                spread(control.once.to_le_bytes()[byte]) + spread(control.twice.to_le_bytes()[byte])
            };
            *eight = (3 * count(ours) + count(theirs)).to_le_bytes();
        }
        let majors = board.moving_like(Kind::BISHOP) | board.moving_like(Kind::ROOK);
        let generals = majors | board.moving_like(Kind::GOLD) | board.moving_like(Kind::SILVER);
        let (prey, pawns) =
            (board.pieces(DEFENDER) & !bit(kings[1]), board.moving_like(Kind::PAWN));
        let endangered = board.pieces(ATTACKER) & theirs.once;
        let clear_of_pawns = !((board.pieces(DEFENDER) & pawns) << 1);
        Self {
            board,
            safe: [ours.twice, ours.once]
                .map(|guarded| !theirs.once | (guarded | rings[0]) & clear_of_pawns),
            contests,
            relations: [kings[0], kings[1], last.unwrap_or(kings[1])]
                .map(|from| &relations[usize::from(from)]),
            prey: [prey, prey & !pawns, prey & generals, prey & majors],
            loose: prey & !pawns & !theirs.once & !rings[1],
            endangered: [endangered, endangered & !ours.once],
            rings: [rings[0] & theirs.once, rings[1]],
            enemy_king: bit(kings[1]),
        }
    }

    /// The entries of a quiet move.
    #[inline(always)]
    pub fn entries(&self, mv: Move) -> Entries {
        let (board, to, from) = (self.board, usize::from(mv.to()), usize::from(mv.from()));
        let (arrival, is_drop) = (arrival(board, mv), mv.dropped().is_some());
        let [home, away, last] = self.relations.map(|relations| relations[to]);
        let contest = usize::from(self.contests[to]);
        let is_contested = usize::from(!contest.is_multiple_of(3));
        let zone = if away.distance <= 2 { 2 } else { usize::from(home.distance <= 2) };

        let left = bit(if is_drop { mv.to() } else { mv.from() });
        let reached =
            attacks(ATTACKER, board.arriver(mv), mv.to(), board.occupied() & !left) & !left;
        let meets = |pieces: Bits| usize::from(reached & pieces != 0);
        let (checks, is_loose) = (meets(self.enemy_king), meets(self.loose));
        let prey_class: usize = self.prey.into_iter().map(meets).sum();
        let forks = usize::from(several(reached & self.prey[1]));
        let defended = meets(self.endangered[0]) + meets(self.endangered[1]);
        // No two squares of a ring are 64 apart, so its halves can lie over each other.
        let folded = |bits: Bits| bits as u64 | (bits >> 64) as u64;
        let guarded = folded(reached & self.rings[0]).count_ones() as usize;
        let besieged = folded(reached & self.rings[1]).count_ones() as usize;

        let (origin, departure) = match mv.dropped() {
            Some(kind) => (usize::from(board.hand(ATTACKER).count(kind)).min(4), kind.index()),
            None => (
                4 * usize::from(self.contests[from])
                    + usize::from(self.relations[0][from].distance.min(3)),
                81 * board.mover(mv).index() + from,
            ),
        };
        let places = [
            81 * arrival + to,
            OFFSETS * arrival + usize::from(home.offset),
            OFFSETS * arrival + usize::from(away.offset),
            2 * (NEAR_OFFSETS * arrival + usize::from(last.near_offset)) + is_contested,
            4 * (3 * (CONTESTS * arrival + contest) + zone) + 2 * checks + mv.promotes() as usize,
            4 * CONTESTS * arrival + origin,
            departure,
            8 * (CLASSES * arrival + prey_class) + 4 * is_contested + 2 * is_loose + forks,
            4 * (3 * (3 * arrival + defended) + guarded.min(2)) + besieged.min(3),
        ];
        std::array::from_fn(|table| FIRST[table] + places[table])
    }
}

/// Each bit in a byte of its own.
#[inline(always)]
fn spread(bits: u8) -> u64 {
    const LOW: u64 = 0x0101_0101_0101_0101;
    ((((u64::from(bits) * LOW) & 0x8040_2010_0804_0201) + 0x7f * LOW) >> 7) & LOW
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;
    use kiban_shogi::setup;

    use super::*;

    #[test]
    fn every_entry_is_in_its_own_table_and_the_contests_are_counted() {
        let mut rng = Rng::new(1);
        for _ in 0..30 {
            let mut node = Node::of(&setup::position(setup::START).unwrap());
            while !node.in_check() {
                let controls = [ATTACKER, DEFENDER].map(|side| Control::of(node.board(), side));
                let (situation, mut moves) = (Situation::of(&node, controls, Some(80)), Vec::new());
                node.quiet_moves(|mv| moves.push(mv));
                for (table, entry) in
                    moves.iter().flat_map(|&mv| situation.entries(mv).into_iter().enumerate())
                {
                    assert!((FIRST[table]..FIRST[table + 1]).contains(&entry), "{table}");
                }
                let count = |side: usize, at| controls[side].count(at) as u8;
                let contests = (0..81).map(|at| 3 * count(ATTACKER, at) + count(DEFENDER, at));
                assert_eq!(situation.contests[..81], Vec::from_iter(contests));
                node.tactical_moves(|mv| moves.extend([mv; 5]));
                node.play(rng.pick(&moves).unwrap());
            }
        }
    }
}
