//! What a player sees of a shogi position. Its king is always on the right half of its view.
//!
//! The pieces and the hands are kept up move by move. The few features of attacks depend on every
//! piece, so they are added at each evaluation.

use std::sync::LazyLock;

use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Kind, Square, reach, squares};
use kiban_shogi::play::{Control, value};

use crate::search::score::ODDS_SCALE;

/// An owner and a kind.
const PIECES: usize = 32;
/// The files, from four right of the king to eight left, times the ranks from the king.
const OFFSETS: usize = 13 * 17;
/// The own and the enemy attackers of a square, each up to two.
const CONTESTS: usize = 9;
const MAX_IN_HAND: usize = 18;

/// A piece on a square.
const PLACED: usize = 1;
/// A piece, by where it stands from the king.
const BESIDE: usize = PLACED + PIECES * 81;
/// The nth piece of a kind in a hand.
const HELD: usize = BESIDE + PIECES * OFFSETS;
/// A square within two of the king: whose piece is on it, and who attacks it.
const GUARDED: usize = HELD + PIECES * MAX_IN_HAND;
/// An own piece under attack.
const ATTACKED: usize = GUARDED + 25 * 3 * CONTESTS;
/// The number of squares that the player attacks.
const SPACE: usize = ATTACKED + 16 * CONTESTS;
pub const COUNT: usize = SPACE + 82;

/// For each king's square, each square's number in the view and its offset from the king.
static KING_VIEWS: LazyLock<Vec<KingView>> =
    LazyLock::new(|| (0..81).map(KingView::from).collect());

/// The board as it looks from one king's square.
pub struct KingView {
    king: Square,
    places: [(u8, u8); 128],
    /// The squares within two of the king.
    around: Bits,
}

impl From<Square> for KingView {
    fn from(king: Square) -> Self {
        let file = |square: u8| if king / 9 > 4 { 8 - square / 9 } else { square / 9 };
        let mut king_view = Self { king, places: [(0, 0); 128], around: 0 };
        for at in 0..81 {
            let (across, along) = (file(at) + 4 - file(king), at % 9 + 8 - king % 9);
            king_view.places[usize::from(at)] = (9 * file(at) + at % 9, 17 * across + along);
            king_view.around |=
                Bits::from(across.abs_diff(4) <= 2 && along.abs_diff(8) <= 2 && at != king) << at;
        }
        king_view
    }
}

fn piece(owner: usize, kind: Kind) -> usize {
    16 * owner + kind.index()
}

/// The piece, but a gold for whatever moves like one.
#[inline]
fn movement(piece: usize) -> usize {
    if (9..=12).contains(&(piece % 16)) { piece / 16 * 16 + Kind::GOLD.index() } else { piece }
}

/// The feature of the `count`th piece of a kind in a hand.
#[inline]
pub fn held(owner: usize, kind: Kind, count: u8) -> usize {
    HELD + piece(owner, kind) * MAX_IN_HAND + usize::from(count) - 1
}

impl KingView {
    /// That of the board's attacker. A problem may lack the king, which is then seen at home.
    #[inline]
    pub fn of(board: &Board) -> &'static Self {
        &KING_VIEWS[usize::from(board.king(ATTACKER).unwrap_or(44))]
    }

    /// The two features of a piece.
    #[inline(always)]
    pub fn piece(&self, owner: usize, kind: Kind, square: Square) -> [usize; 2] {
        let ((place, offset), piece) = (self.places[usize::from(square & 127)], piece(owner, kind));
        [
            PLACED + piece * 81 + usize::from(place),
            BESIDE + movement(piece) * OFFSETS + usize::from(offset),
        ]
    }

    /// The features that are kept up move by move.
    #[inline(always)]
    pub fn piece_features(&self, board: &Board, mut add: impl FnMut(usize)) {
        add(0);
        for owner in [ATTACKER, DEFENDER] {
            for at in squares(board.pieces(owner)) {
                let [placed, beside] = self.piece(owner, board.kind_at(at), at);
                add(placed);
                add(beside);
            }
            for kind in Kind::IN_HAND {
                for count in 0..board.hand(owner).count(kind) {
                    add(held(owner, kind, count + 1));
                }
            }
        }
    }

    /// The features of attacks.
    #[inline(always)]
    pub fn attack_features(
        &self,
        board: &Board,
        [ours, theirs]: [Control; 2],
        mut add: impl FnMut(usize),
    ) {
        let next_to_king = reach(ATTACKER, self.king)[Kind::KING.index()];
        let contest = |at| 3 * ours.count(at) + theirs.count(at);
        for at in squares(next_to_king | self.around & theirs.once) {
            let offset = usize::from(self.places[usize::from(at & 127)].1);
            let place = 5 * (offset / 17 - 2) + offset % 17 - 6;
            let holder = (board.pieces(ATTACKER) >> at & 1) as usize
                + 2 * (board.pieces(DEFENDER) >> at & 1) as usize;
            add(GUARDED + (3 * place + holder) * CONTESTS + contest(at));
        }
        for at in squares(board.pieces(ATTACKER) & theirs.once) {
            add(ATTACKED + movement(board.kind_at(at).index()) * CONTESTS + contest(at));
        }
        add(SPACE + ours.once.count_ones() as usize);
    }
}

/// The sizes of the groups of families, in the order in which `families` numbers them.
const GROUPS: [usize; 8] =
    [PIECES, PIECES * 9, PIECES * 9 * 17, PIECES * 9, PIECES, 3 * 3 * CONTESTS, CONTESTS, 21];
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
            vec![family(
                5,
                (place / 5).abs_diff(2).max((place % 5).abs_diff(2)) * 3 * CONTESTS + state,
            )]
        }
        ATTACKED..SPACE => vec![family(6, (feature - ATTACKED) % CONTESTS)],
        _ => vec![family(7, (feature - SPACE) / 4)],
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
