//! The numbers that the format gives to pieces, and the feature sets that are made of them.

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, Square, reach, squares};
use kiban_shogi::play::Control;
use kiban_shogi::table;

/// The piece numbers below this are of pieces in hand.
const ON_BOARD: usize = 90;
/// The number of the own king on square 0. The other king's numbers follow its 81.
pub const KINGS: usize = ON_BOARD + 18 * 81;
/// The pieces of a full set, without the kings.
const FULL_SET: usize = 38;
/// By kind: its place among the pieces on the board. Whatever moves like a gold counts as one.
const ORDER: [usize; 16] = [0, 0, 1, 2, 3, 5, 7, 4, 0, 4, 4, 4, 4, 6, 8, 0];

/// By the kings' planes, by owner and by kind: the number of the piece on square 0, or 0 if it has no feature.
static PLANES: [[[u16; 16]; 2]; 4] = table!(king_planes in 4, [[0; 16]; 2], {
    table!(owner in 2, [0; 16], table!(kind in 16, 0, match Kind(kind as u8) {
        Kind::NONE => 0,
        Kind::KING => [[0; 2], [KINGS; 2], [KINGS, KINGS + 81], [KINGS + 81, KINGS + 162]][king_planes][owner],
        _ => ON_BOARD + 81 * (2 * ORDER[kind] + owner),
    } as u16))
});

/// What a network sees of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FeatureSet {
    /// As a file's header writes it.
    pub name: &'static str,
    /// What it adds to the hash of the feature transformer.
    pub hash: u32,
    /// How many squares of the own king each piece is paired with. With 45, the board is mirrored
    /// so that the king stands on files 1 to 5.
    king_squares: usize,
    /// How many planes of 81 squares the kings have as pieces. With 1 they share it.
    king_planes: usize,
    /// How many features a piece has on one square. With 9 it counts each side's attackers there.
    contests: usize,
}

const fn set(name: &'static str, hash: u32, king_squares: usize, king_planes: usize) -> FeatureSet {
    FeatureSet { name, hash, king_squares, king_planes, contests: 1 }
}

impl FeatureSet {
    const KP: Self = set("K+P", 0x3f57_17ff, 1, 2);
    /// Its kings are in a shared plane, and then again in a plane each.
    const KA2: Self = set("K+A2", 0x97d5_765e, 1, 3);
    pub const HALF_KP: Self = set("HalfKP", 0x5d69_d5b8, 81, 0);

    /// No two have the same [`count`](Self::count).
    pub const ALL: [Self; 9] = [
        Self::KP,
        Self::KA2,
        Self::HALF_KP,
        Self { name: "HalfKPE9", contests: 9, ..Self::HALF_KP },
        set("HalfKP_vm", 0x0b6b_1d9a, 45, 0),
        set("HalfKA1", 0x5f13_4cb8, 81, 2),
        set("HalfKA_hm1", 0x7f13_4cb8, 45, 2),
        set("HalfKA2", 0x5f23_4cb8, 81, 1),
        set("HalfKA_hm2", 0x7f23_4cb8, 45, 1),
    ];

    const fn pieces(self) -> usize {
        KINGS + 81 * self.king_planes
    }

    /// The number of features.
    pub const fn count(self) -> usize {
        self.contests * self.king_squares * self.pieces()
    }

    /// Whether a move changes only the features of the pieces that it moves or takes.
    #[inline]
    pub fn is_local(self) -> bool {
        self.contests == 1
    }

    /// Each feature that is never used, and a feature that it always comes with. Adding the first
    /// one's weights to the second's when a file is read leaves one feature for each piece.
    pub fn twins(self) -> impl Iterator<Item = (usize, usize)> {
        let count = if self == Self::KA2 { 2 * 81 } else { 0 };
        (0..count).map(|place| (KINGS + place % 81, KINGS + 81 + place))
    }

    /// The features of the board's attacker.
    #[inline(always)]
    pub fn view(self, board: &Board) -> View {
        let king = if self.king_squares == 1 { 0 } else { board.king_or_home(ATTACKER) };
        let is_mirrored = self.king_squares == 45 && king >= 45;
        let paired = if is_mirrored { mirrored(king) } else { king };
        let (first, planes) = (self.pieces() * usize::from(paired), &PLANES[self.king_planes % 4]);
        View { king, is_mirrored, first, planes }
    }

    /// For each square, what its attackers add to the feature of a piece that stands there.
    #[inline(always)]
    pub fn contest_offsets(self, board: &Board) -> impl Fn(Square) -> usize + use<> {
        let control = |side| {
            let Control { once, twice } = Control::of(board, side);
            let ring = board.king(side).map_or(0, |at| reach(side, at)[Kind::KING.index()]);
            Control { once: once | ring, twice: twice | once & ring }
        };
        let controls = (!self.is_local()).then(|| [ATTACKER, DEFENDER].map(control));
        move |at| {
            controls.map_or(0, |[ours, theirs]| 3 * ours.count(at) + theirs.count(at)) * 81 * KINGS
        }
    }
}

#[inline(always)]
fn mirrored(square: Square) -> Square {
    72 - square / 9 * 9 + square % 9
}

/// Numbers the features for one player. While the king that it depends on stays, a move changes
/// only a few features.
#[derive(Clone, Copy)]
pub struct View {
    /// The own king's square, or 0 if no other piece's feature depends on it.
    pub king: Square,
    is_mirrored: bool,
    /// The feature of piece number 0.
    first: usize,
    /// Its entry of [`PLANES`].
    planes: &'static [[u16; 16]; 2],
}

impl View {
    /// The feature of a piece on the board, if it has one.
    #[inline(always)]
    pub fn placed(self, owner: usize, kind: Kind, square: Square) -> Option<usize> {
        let plane = usize::from(self.planes[owner][kind.index()]);
        let square = if self.is_mirrored { mirrored(square) } else { square };
        (plane > 0).then_some(self.first + plane + usize::from(square))
    }

    /// The feature of a piece in a hand that holds `others` of its kind before it.
    #[inline(always)]
    pub fn held(self, owner: usize, kind: Kind, others: u8) -> usize {
        /// By kind and owner.
        const FIRST: [[usize; 2]; 8] =
            [[0, 0], [1, 20], [39, 44], [49, 54], [59, 64], [79, 82], [85, 88], [69, 74]];
        self.first + FIRST[kind.index() & 7][owner] + usize::from(others)
    }

    /// Piece number 0, once for each piece that is out of play, as in a handicap game.
    #[inline(always)]
    pub fn absent(self, board: &Board) -> impl Iterator<Item = usize> {
        let kings = [ATTACKER, DEFENDER].iter().filter_map(|&side| board.king(side)).count();
        let held = board.hand(ATTACKER).total() + board.hand(DEFENDER).total();
        let in_play = (board.occupied().count_ones() + held) as usize - kings;
        std::iter::repeat_n(self.first, FULL_SET.saturating_sub(in_play))
    }

    /// Every feature of `board`, leaving its attackers aside.
    #[inline(always)]
    pub fn for_each(self, board: &Board, mut visit: impl FnMut(usize)) {
        for owner in [ATTACKER, DEFENDER] {
            let pieces = squares(board.pieces(owner));
            pieces.filter_map(|at| self.placed(owner, board.kind_at(at), at)).for_each(&mut visit);
            for kind in Kind::IN_HAND {
                let held = 0..board.hand(owner).count(kind);
                held.for_each(|others| visit(self.held(owner, kind, others)));
            }
        }
        self.absent(board).for_each(visit);
    }
}
