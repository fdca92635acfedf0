//! The first guess at a quiet move's score: a softmax over where it goes, who controls the squares,
//! and what the piece then attacks and defends.

use std::array::from_fn;
use std::hint::{black_box, select_unpredictable};
use std::sync::LazyLock;

use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Kind, Move, Square};
use kiban_shogi::mate::{attacks, bit, reach};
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

/// What a move adds to its places if the piece then reaches one of a set of pieces. The lowest byte
/// is for the table of attacks, the next for that of defences, and the third for that of contests.
const MARKS: [u32; 8] = [
    8,       // Any of the enemy's but its king
    8,       // One that is more than a pawn
    8,       // At least a silver
    8,       // A bishop or a rook
    2,       // One that has no guard
    12 << 8, // An own piece that is under attack
    12 << 8, // Such a one that has no guard
    2 << 16, // The enemy's king
];

/// The weights that add up to a move's guess.
pub type Entries = [usize; TABLES.len()];

/// A byte for each square, padded to whole vectors.
type BySquare = [u8; 96];

/// How the squares lie from one of them.
struct Relations {
    offsets: BySquare,
    near_offsets: BySquare,
    /// In king's steps.
    distances: BySquare,
}

static RELATIONS: LazyLock<Vec<Relations>> = LazyLock::new(|| {
    let relations = |from: u8| {
        let files = |to: usize| (from / 9).abs_diff(to as u8 % 81 / 9);
        let ranks = |to: usize| to as u8 % 9 + 8 - from % 9;
        let distance = |to| files(to).max(ranks(to).abs_diff(8));
        Relations {
            offsets: from_fn(|to| 17 * files(to) + ranks(to)),
            near_offsets: from_fn(|to| {
                if distance(to) <= 3 { 7 * files(to) + ranks(to) - 5 } else { 4 * 7 }
            }),
            distances: from_fn(distance),
        }
    };
    (0..81).map(relations).collect()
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
    contests: BySquare,
    /// From the own king.
    distances: &'static BySquare,
    /// By square: what a move to there adds to its places in five of the tables.
    places: [BySquare; 5],
    /// The sets of pieces that [`MARKS`] lists, cut into three words each, and then the marks.
    marked: [[u32; MARKS.len()]; 4],
    /// The enemy's pieces but its pawns and its king.
    prey: Bits,
    /// The squares next to the own king that the enemy attacks, and all those next to its king.
    rings: [Bits; 2],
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
        let [mut contests, mut enemies]: [BySquare; 2] = [[0; _]; 2];
        for byte in 0..11 {
            let count = |control: Control| {
                spread(control.once.to_le_bytes()[byte]) + spread(control.twice.to_le_bytes()[byte])
            };
            enemies.as_chunks_mut().0[byte] = count(theirs).to_le_bytes();
            contests.as_chunks_mut().0[byte] = (3 * count(ours) + count(theirs)).to_le_bytes();
        }
        let [home, away, last] = [kings[0], kings[1], last.unwrap_or(kings[1])]
            .map(|from| &RELATIONS[usize::from(from)]);
        let mut places = [home.offsets, away.offsets, [0; _], [0; _], [0; _]];
        for to in 0..contests.len() {
            let is_contested = u8::from(enemies[to] > 0);
            let zone =
                (2 * u8::from(away.distances[to] <= 2)).max(u8::from(home.distances[to] <= 2));
            places[2][to] = 2 * last.near_offsets[to] + is_contested;
            places[3][to] = 4 * (3 * contests[to] + zone);
            places[4][to] = 4 * is_contested;
        }
        let majors = board.moving_like(Kind::BISHOP) | board.moving_like(Kind::ROOK);
        let generals = majors | board.moving_like(Kind::GOLD) | board.moving_like(Kind::SILVER);
        let (prey, pawns) =
            (board.pieces(DEFENDER) & !bit(kings[1]), board.moving_like(Kind::PAWN));
        let endangered = board.pieces(ATTACKER) & theirs.once;
        let clear_of_pawns = !((board.pieces(DEFENDER) & pawns) << 1);
        let loose = prey & !pawns & !theirs.once & !rings[1];
        let marked = [
            prey,
            prey & !pawns,
            prey & generals,
            prey & majors,
            loose,
            endangered,
            endangered & !ours.once,
            bit(kings[1]),
        ];
        let word = |number: u32| from_fn(|set| (marked[set] >> (32 * number)) as u32);
        Self {
            board,
            safe: [ours.twice, ours.once]
                .map(|guarded| !theirs.once | (guarded | rings[0]) & clear_of_pawns),
            contests,
            distances: &home.distances,
            places,
            marked: [word(0), word(1), word(2), MARKS],
            prey: prey & !pawns,
            rings: [rings[0] & theirs.once, rings[1]],
        }
    }

    /// The entries of the quiet moves that are like `mv`, by the square on which they end.
    #[inline(always)]
    pub fn entries(&self, mv: Move) -> impl Fn(Square) -> Entries {
        let (board, from) = (self.board, usize::from(mv.from()));
        let (kind, arrival) = (board.arriver(mv), arrival(board, mv));
        let (left, origin, departure) = match mv.dropped() {
            Some(kind) => (0, usize::from(board.hand(ATTACKER).count(kind)).min(4), kind.index()),
            None => (
                bit(mv.from()),
                4 * usize::from(self.contests[from]) + usize::from(self.distances[from].min(3)),
                81 * board.mover(mv).index() + from,
            ),
        };
        let occupied = board.occupied() & !left;
        #[inline(always)]
        move |to| {
            let (reached, to) = (attacks(ATTACKER, kind, to, occupied) & !left, usize::from(to));
            let [home, away, last, contest, contested] =
                from_fn(|table| usize::from(self.places[table][to]));

            // Read from memory, the sets are tested all at once.
            let ([first, second, third, earned], mut marks) = (black_box(&self.marked), 0);
            let words = [0, 32, 64].map(|shift| (reached >> shift) as u32);
            for set in 0..MARKS.len() {
                let met = words[0] & first[set] | words[1] & second[set] | words[2] & third[set];
                marks += select_unpredictable(met == 0, 0, earned[set]);
            }
            let [attacked, defended, checks, _] = marks.to_le_bytes().map(usize::from);
            let forks = usize::from((reached & self.prey).count_ones() > 1);
            // No two squares of a ring are 64 apart, so its halves can lie over each other.
            let folded = |bits: Bits| bits as u64 | (bits >> 64) as u64;
            let guarded = folded(reached & self.rings[0]).count_ones() as usize;
            let besieged = folded(reached & self.rings[1]).count_ones() as usize;

            let places = [
                81 * arrival + to,
                OFFSETS * arrival + home,
                OFFSETS * arrival + away,
                2 * NEAR_OFFSETS * arrival + last,
                12 * CONTESTS * arrival + contest + checks + mv.promotes() as usize,
                4 * CONTESTS * arrival + origin,
                departure,
                8 * CLASSES * arrival + attacked + contested + forks,
                36 * arrival + defended + 4 * guarded.min(2) + besieged.min(3),
            ];
            from_fn(|table| FIRST[table] + places[table])
        }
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
                for (table, entry) in moves
                    .iter()
                    .flat_map(|&mv| situation.entries(mv)(mv.to()).into_iter().enumerate())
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
