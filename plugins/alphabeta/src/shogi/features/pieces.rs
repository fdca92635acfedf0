//! The features of single pieces: where they stand, how they lie from the king, and the hands.

use std::sync::LazyLock;

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, Square, squares};

use super::numbers::{BESIDE, HELD, MAX_IN_HAND, OFFSETS, PLACED, movement, piece};

static KING_VIEWS: LazyLock<Vec<KingView>> =
    LazyLock::new(|| (0..81).map(KingView::from).collect());

/// The board as it looks from one king's square.
pub struct KingView {
    pub is_mirrored: bool,
    /// Each square's number in the view, and its offset from the king.
    places: [(u8, u8); 128],
}

impl From<Square> for KingView {
    fn from(king: Square) -> Self {
        let mut king_view = Self { is_mirrored: is_mirrored(king), places: [(0, 0); 128] };
        let file = |square: u8| if is_mirrored(king) { 8 - square / 9 } else { square / 9 };
        for at in 0..81 {
            let (across, along) = (file(at) + 4 - file(king), at % 9 + 8 - king % 9);
            king_view.places[usize::from(at)] = (9 * file(at) + at % 9, 17 * across + along);
        }
        king_view
    }
}

/// Whether the player sees the board in a mirror while its king stands there.
#[inline(always)]
pub fn is_mirrored(king: Square) -> bool {
    king >= 5 * 9
}

impl KingView {
    /// That of the board's attacker.
    #[inline(always)]
    pub fn of(board: &Board) -> &'static Self {
        &KING_VIEWS[usize::from(board.king_or_home(ATTACKER))]
    }

    /// The feature of a piece's square, and that of how it lies from the king.
    #[inline(always)]
    pub fn piece(&self, owner: usize, kind: Kind, square: Square) -> [usize; 2] {
        let ((place, offset), piece) = (self.places[usize::from(square & 127)], piece(owner, kind));
        [
            PLACED + piece * 81 + usize::from(place),
            BESIDE + movement(piece) * OFFSETS + usize::from(offset),
        ]
    }
}

/// The feature of the `count`th piece of a kind in a hand.
#[inline(always)]
pub fn held(owner: usize, kind: Kind, count: u8) -> usize {
    HELD + piece(owner, kind) * MAX_IN_HAND + usize::from(count) - 1
}

/// Hands `add` feature 0, and those of all the pieces as the board's attacker sees them.
pub fn for_each(board: &Board, mut add: impl FnMut(usize)) {
    let king_view = KingView::of(board);
    add(0);
    for owner in [ATTACKER, DEFENDER] {
        for at in squares(board.pieces(owner)) {
            king_view.piece(owner, board.kind_at(at), at).into_iter().for_each(&mut add);
        }
        for kind in Kind::IN_HAND {
            (1..=board.hand(owner).count(kind)).for_each(|count| add(held(owner, kind, count)));
        }
    }
}
