//! The numbers of the features, and the families in which they learn together.

use kiban_shogi::mate::{ATTACKER, Kind};
use kiban_shogi::play::value;

use crate::search::score::ODDS_SCALE;

/// An owner and a kind.
const PIECES: usize = 32;
/// The ways in which a piece can move.
pub const GAITS: usize = 10;
/// The files, from four right of the king to eight left, times the ranks from the king.
pub const OFFSETS: usize = 13 * 17;
/// The own and the enemy attackers of a square, each up to two.
pub const CONTESTS: usize = 9;
pub const MAX_IN_HAND: usize = 18;
/// A pawn, a lance, a knight, a silver, a gold, a bishop and a rook.
pub const ATTACKERS: usize = 7;
/// The squares that a bishop or a rook can reach, from none to a dragon's twenty.
pub const MOBILITIES: usize = 21;
/// The squares to which the king can step, up to four.
pub const ESCAPES: usize = 5;
/// The ways in which two squares lie within two files and two ranks of each other.
pub const RELATIONS: usize = 8;

/// A piece on a square.
pub const PLACED: usize = 1;
/// A piece, by where it stands from the king.
pub const BESIDE: usize = PLACED + PIECES * 81;
/// The nth piece of a kind in a hand.
pub const HELD: usize = BESIDE + PIECES * OFFSETS;
/// A square within two of the king: whose piece is on it, and who attacks it.
pub const GUARDED: usize = HELD + PIECES * MAX_IN_HAND;
/// An own piece under attack, and who attacks its square.
pub const ATTACKED: usize = GUARDED + 25 * 3 * CONTESTS;
/// The number of squares that the player attacks.
pub const SPACE: usize = ATTACKED + 16 * CONTESTS;
/// The features so far are those of revision 1.
pub const FIRST_COUNT: usize = SPACE + 82;
/// An own piece under attack, its cheapest attacker, and whether it has a guard.
pub const THREAT: usize = FIRST_COUNT;
/// An own bishop or rook, and the squares to which it can safely move.
pub const MOBILITY: usize = THREAT + GAITS * ATTACKERS * 2;
/// An own piece in front of which the enemy can drop a pawn, and who attacks that square.
pub const PAWN_DROP: usize = MOBILITY + GAITS * MOBILITIES;
/// A kind, whether the enemy holds it, how safely it could be dropped with check, and the escapes.
pub const DROP_CHECK: usize = PAWN_DROP + GAITS * CONTESTS;
/// How safely the enemy's bishops and rooks can give check, and the escapes.
pub const SLIDER_CHECK: usize = DROP_CHECK + 8 * 2 * 4 * ESCAPES;
/// Which of a pawn, a bishop and a rook can safely enter the own camp, and the camp's weak squares.
pub const INVASION: usize = SLIDER_CHECK + 3 * 3 * ESCAPES;
/// Two pieces near each other.
pub const PAIR: usize = INVASION + 8 * 6;
pub const COUNT: usize = PAIR + RELATIONS * 4 * GAITS * GAITS;

#[inline(always)]
pub fn piece(owner: usize, kind: Kind) -> usize {
    16 * owner + kind.index()
}

/// The piece, but a gold for whatever moves like one.
#[inline(always)]
pub fn movement(piece: usize) -> usize {
    if (9..=12).contains(&(piece % 16)) { piece / 16 * 16 + Kind::GOLD.index() } else { piece }
}

/// How `kind` moves, as a number below [`GAITS`].
#[inline(always)]
pub fn gait(kind: Kind) -> usize {
    const BY_KIND: [u8; 16] = [0, 0, 1, 2, 3, 4, 5, 6, 7, 6, 6, 6, 6, 8, 9, 0];
    BY_KIND[kind.index()].into()
}

/// The sizes of the groups of families, in the order in which `families` numbers them.
const GROUPS: [usize; 11] = [
    PIECES,
    PIECES * 9,
    PIECES * 9 * 17,
    PIECES * 9,
    PIECES,
    3 * 3 * CONTESTS,
    CONTESTS,
    21,
    PAIR - THREAT,
    8 * 2 * 4,
    4 * GAITS * GAITS,
];
pub const FAMILIES: usize = {
    let (mut total, mut group) = (0, 0);
    while group < GROUPS.len() {
        (total, group) = (total + GROUPS[group], group + 1);
    }
    total
};

pub fn families(feature: usize) -> Vec<usize> {
    let family = |group: usize, member: usize| GROUPS[..group].iter().sum::<usize>() + member;
    match feature {
        0 => Vec::new(),
        PLACED..BESIDE => {
            let (piece, rank) = ((feature - PLACED) / 81, (feature - PLACED) % 9);
            vec![family(0, piece), family(1, 9 * movement(piece) + rank)]
        }
        BESIDE..HELD => {
            let (piece, offset) = ((feature - BESIDE) / OFFSETS, (feature - BESIDE) % OFFSETS);
            let (across, along) = ((offset / 17).abs_diff(4), offset % 17);
            vec![
                family(2, (9 * piece + across) * 17 + along),
                family(3, 9 * piece + across.max(along.abs_diff(8))),
            ]
        }
        HELD..GUARDED => vec![family(4, (feature - HELD) / MAX_IN_HAND)],
        GUARDED..ATTACKED => {
            let (place, state) =
                ((feature - GUARDED) / (3 * CONTESTS), (feature - GUARDED) % (3 * CONTESTS));
            let distance = (place / 5).abs_diff(2).max((place % 5).abs_diff(2));
            vec![family(5, distance * 3 * CONTESTS + state)]
        }
        ATTACKED..SPACE => vec![family(6, (feature - ATTACKED) % CONTESTS)],
        SPACE..THREAT => vec![family(7, (feature - SPACE) / 4)],
        DROP_CHECK..SLIDER_CHECK => vec![family(9, (feature - DROP_CHECK) / ESCAPES)],
        PAIR.. => vec![family(10, (feature - PAIR) / RELATIONS)],
        // These are few and common, so each can learn as fast as a family does.
        _ => vec![family(8, feature - THREAT)],
    }
}

/// Material. Each view counts half of it, since the score is their difference.
pub fn worth(feature: usize) -> f32 {
    let piece = match feature {
        PLACED..BESIDE => (feature - PLACED) / 81,
        HELD..GUARDED => (feature - HELD) / MAX_IN_HAND,
        _ => return 0.0,
    };
    let sign = if piece / 16 == ATTACKER { 0.5 } else { -0.5 };
    sign * value(Kind(piece as u8 % 16)) as f32 / ODDS_SCALE
}
