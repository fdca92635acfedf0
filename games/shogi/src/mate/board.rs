use std::hint::select_unpredictable;

use kiban_game::mix;

use super::tables::{Bits, attacks, between, bit, near, reach, row, several, squares, table};
use super::{ATTACKER, DEFENDER, Hand, Kind, Move, Square};

/// Where a missing king stands. Every table is empty there.
pub(super) const NOWHERE: Square = 127;

/// By kind: the two sets in `Board::gaits` that hold it. Set 0 takes what needs no second.
const MOVEMENTS: [[u8; 2]; 16] = table!(kind in 16, [0; 2], match kind {
    9..=12 => [Kind::GOLD.0, 0],
    13 | 14 => [kind as u8 - 8, Kind::KING.0],
    15 => [0, 0],
    _ => [kind as u8, 0],
});

/// By square and `16 * side + kind`; 0 for no piece.
static KEYS: [[u64; 32]; 128] = table!(square in 128, [0; 32], {
    table!(piece in 32, 0, if piece % 16 == 0 { 0 } else { mix((32 * square + piece) as u64) })
});

/// The pieces and the hands. Whose turn it is follows from what the solver asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    /// The pieces of both sides that move like each kind from pawn to king. A horse is in the
    /// bishops' and the kings' sets, and a dragon in the rooks' and the kings'.
    gaits: [Bits; 9],
    sides: [Bits; 2],
    cells: [Kind; 81],
    kings: [Square; 2],
    hands: [Hand; 2],
    key: u64,
}

impl Board {
    /// By side: the square on which its king starts.
    pub const HOMES: [Square; 2] = [44, 36];

    /// The board with these pieces, each a side, a kind and a square.
    pub fn new(pieces: impl IntoIterator<Item = (usize, Kind, Square)>, hands: [Hand; 2]) -> Self {
        let cells = [Kind::NONE; 81];
        let mut board =
            Self { gaits: [0; 9], sides: [0; 2], cells, kings: [NOWHERE; 2], hands, key: 0 };
        for (side, kind, square) in pieces {
            board.put(side, kind, square);
        }
        board
    }

    /// The hash of the pieces on the board, without the hands.
    #[inline]
    pub fn board_key(&self) -> u64 {
        self.key
    }

    /// The hash of the board and the attacker's hand, which within a problem fixes the defender's.
    #[inline]
    pub fn key(&self) -> u64 {
        Self::key_with(self.key, self.hands[ATTACKER])
    }

    /// The [`key`](Self::key) for a board's hash and the attacker's hand.
    #[inline]
    pub fn key_with(board_key: u64, hand: Hand) -> u64 {
        board_key ^ mix(hand.0 ^ 0xff)
    }

    /// `side`'s hand.
    #[inline]
    pub fn hand(&self, side: usize) -> Hand {
        self.hands[side & 1]
    }

    /// Replaces the hands.
    pub fn set_hands(&mut self, hands: [Hand; 2]) {
        self.hands = hands;
    }

    /// The square of `side`'s king.
    #[inline]
    pub fn king(&self, side: usize) -> Option<Square> {
        Some(self.kings[side & 1]).filter(|&square| square != NOWHERE)
    }

    /// The same, or where that king starts a game if the board lacks it, as a problem may.
    #[inline]
    pub fn king_or_home(&self, side: usize) -> Square {
        self.king(side).unwrap_or(Self::HOMES[side & 1])
    }

    #[inline]
    pub(crate) fn king_square(&self, side: usize) -> Square {
        self.kings[side & 1]
    }

    /// The kind of piece on `square`.
    #[inline]
    pub fn kind_at(&self, square: Square) -> Kind {
        self.cells[usize::from(square)]
    }

    /// The kind that `mv` moves or drops, before any promotion.
    #[inline]
    pub fn mover(&self, mv: Move) -> Kind {
        select_unpredictable(mv.dropped().is_some(), Kind(mv.from()), self.kind_at(mv.from()))
    }

    /// The kind that stands on `mv`'s square afterwards.
    #[inline]
    pub fn arriver(&self, mv: Move) -> Kind {
        Kind(self.mover(mv).0 | u8::from(mv.promotes()) << 3)
    }

    /// The squares of `side`'s pieces.
    #[inline]
    pub fn pieces(&self, side: usize) -> Bits {
        self.sides[side & 1]
    }

    /// The squares of all pieces.
    #[inline]
    pub fn occupied(&self) -> Bits {
        self.sides[0] | self.sides[1]
    }

    /// The pieces of both sides that can move like `kind`, which is one from pawn to king.
    #[inline]
    pub fn moving_like(&self, kind: Kind) -> Bits {
        self.gaits[kind.index()]
    }

    /// Each piece on the board as [`new`](Self::new) takes it, the attacker's first.
    pub fn placed(&self) -> impl Iterator<Item = (usize, Kind, Square)> {
        let of = move |side| squares(self.pieces(side)).map(move |at| (side, self.kind_at(at), at));
        [ATTACKER, DEFENDER].into_iter().flat_map(of)
    }

    /// The squares on which `other` has a piece too, and one that moves alike.
    #[inline]
    pub fn squares_like(&self, other: &Self) -> Bits {
        let gaits = self.gaits.iter().zip(&other.gaits).skip(1);
        gaits.fold(self.occupied(), |alike, (own, other)| alike & !(own ^ other))
    }

    /// All the pieces but the kings, on the board and in the hands. No move changes it.
    pub fn material(&self) -> Hand {
        let placed = squares(self.occupied()).map(|at| Hand::one(self.kind_at(at)));
        placed.fold(self.hands[0].plus(self.hands[1]), Hand::plus)
    }

    /// The lances, bishops, rooks, horses and dragons of both sides.
    #[inline]
    pub fn sliders(&self) -> Bits {
        self.moving_like(Kind::LANCE)
            | self.moving_like(Kind::BISHOP)
            | self.moving_like(Kind::ROOK)
    }

    #[inline(always)]
    fn toggle(&mut self, side: usize, kind: Kind, square: Square) {
        let ([first, second], bit) = (MOVEMENTS[kind.index()], bit(square));
        self.gaits[usize::from(first)] ^= bit;
        self.gaits[usize::from(second)] ^= bit;
        self.sides[side] ^= bit;
        self.key ^= piece_key(side, kind, square);
    }

    #[inline(always)]
    fn put(&mut self, side: usize, kind: Kind, square: Square) {
        self.toggle(side, kind, square);
        self.cells[usize::from(square)] = kind;
        if kind == Kind::KING {
            self.kings[side] = square;
        }
    }

    /// Plays `side`'s legal move.
    #[inline(always)]
    pub fn play(&mut self, side: usize, mv: Move) {
        let (side, to, arriver) = (side & 1, mv.to(), self.arriver(mv));
        if let Some(kind) = mv.dropped() {
            self.hands[side].0 -= Hand::one(kind).0;
        } else {
            let mover = std::mem::replace(&mut self.cells[usize::from(mv.from())], Kind::NONE);
            self.toggle(side, mover, mv.from());
            let captured = self.kind_at(to);
            if captured != Kind::NONE {
                self.toggle(side ^ 1, captured, to);
                self.hands[side].0 += Hand::one(captured).0;
            }
        }
        self.put(side, arriver, to);
    }

    /// Makes it equal to `other`. Copies of its parts are inlined, as one of the whole is not.
    #[inline(always)]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let Self { gaits, sides, cells, kings, hands, key } = other;
        self.gaits = *gaits;
        self.sides = *sides;
        self.cells = *cells;
        (self.kings, self.hands, self.key) = (*kings, *hands, *key);
    }

    /// The board after `side`'s legal move.
    #[inline]
    pub fn after(&self, side: usize, mv: Move) -> Self {
        let mut next = self.clone();
        next.play(side, mv);
        next
    }

    /// The [`board_key`](Self::board_key) after `side`'s move.
    #[inline]
    pub fn board_key_after(&self, side: usize, mv: Move) -> u64 {
        let to = mv.to();
        let left =
            if mv.dropped().is_some() { 0 } else { piece_key(side, self.mover(mv), mv.from()) };
        self.key
            ^ left
            ^ piece_key(side ^ 1, self.kind_at(to), to)
            ^ piece_key(side, self.arriver(mv), to)
    }

    /// The attacker's hand after its move.
    #[inline]
    pub fn hand_after(&self, mv: Move) -> Hand {
        match mv.dropped() {
            Some(kind) => Hand(self.hands[ATTACKER].0 - Hand::one(kind).0),
            None => self.hands[ATTACKER].plus(Hand::one(self.kind_at(mv.to()))),
        }
    }

    /// `side`'s sliders that would attack `square` on an empty board.
    #[inline(always)]
    pub(super) fn aiming_at(&self, side: usize, square: Square) -> Bits {
        let from = reach(side ^ 1, square);
        let along = |kind: Kind| from[kind.index()] & self.moving_like(kind);
        (along(Kind::LANCE) | along(Kind::BISHOP) | along(Kind::ROOK)) & self.pieces(side)
    }

    /// `side`'s pieces that attack `square` by a single step or jump.
    #[inline(always)]
    fn steppers(&self, side: usize, square: Square) -> Bits {
        let from = reach(side ^ 1, square);
        let kinds = [Kind::PAWN, Kind::KNIGHT, Kind::SILVER, Kind::GOLD, Kind::KING];
        kinds.iter().fold(0, |all, &kind| all | from[kind.index()] & self.moving_like(kind))
            & self.pieces(side)
    }

    /// `side`'s pieces that attack `square`, were the `occupied` squares the ones that block.
    #[inline(always)]
    pub fn attackers(&self, side: usize, square: Square, occupied: Bits) -> Bits {
        let mut all = self.steppers(side, square);
        for slider in squares(self.aiming_at(side, square)) {
            all |= if between(slider, square) & occupied == 0 { bit(slider) } else { 0 };
        }
        all
    }

    /// Hands `visit` each of `side`'s pieces but the unpromoted pawns, with the squares it attacks.
    /// The kind is the lance, bishop or rook that it slides like, and none for a piece that steps.
    #[inline(always)]
    pub(crate) fn for_each_attack(&self, side: usize, mut visit: impl FnMut(Kind, Square, Bits)) {
        let (own, occupied) = (self.pieces(side), self.occupied());
        for at in squares(own & !self.moving_like(Kind::PAWN) & !self.sliders()) {
            visit(Kind::NONE, at, reach(side, at)[self.kind_at(at).index()]);
        }
        // A loop for each kind spares the processor a guess at every piece.
        let steps =
            |at| reach(side, at)[self.kind_at(at).index()] & reach(side, at)[Kind::KING.index()];
        for at in squares(own & self.moving_like(Kind::LANCE)) {
            visit(Kind::LANCE, at, attacks(side, Kind::LANCE, at, occupied));
        }
        for at in squares(own & self.moving_like(Kind::BISHOP)) {
            visit(Kind::BISHOP, at, attacks(side, Kind::BISHOP, at, occupied) | steps(at));
        }
        for at in squares(own & self.moving_like(Kind::ROOK)) {
            visit(Kind::ROOK, at, attacks(side, Kind::ROOK, at, occupied) | steps(at));
        }
    }

    /// The pieces that give check to `side`.
    #[inline(always)]
    pub fn checkers(&self, side: usize) -> Bits {
        self.attackers(side ^ 1, self.king_square(side), self.occupied())
    }

    /// The pieces, of either side, that alone stand between `side`'s king and an enemy slider.
    #[inline(always)]
    pub(crate) fn shields(&self, side: usize) -> Bits {
        self.checkers_and_shields(side).1
    }

    /// The [`checkers`](Self::checkers) and the [`shields`](Self::shields), which share most of their work.
    #[inline(always)]
    pub(crate) fn checkers_and_shields(&self, side: usize) -> (Bits, Bits) {
        let king = self.king_square(side);
        let (mut checkers, mut shields) = (self.steppers(side ^ 1, king), 0);
        for slider in squares(self.aiming_at(side ^ 1, king)) {
            let blockers = between(slider, king) & self.occupied();
            checkers |= if blockers == 0 { bit(slider) } else { 0 };
            shields |= if several(blockers) { 0 } else { blockers };
        }
        (checkers, shields)
    }

    /// The squares to which the defender's king can step.
    #[inline(always)]
    pub fn escapes(&self) -> Bits {
        let king = self.king_square(DEFENDER);
        let mut free = reach(DEFENDER, king)[Kind::KING.index()] & !self.pieces(DEFENDER);
        let (own, sliders) = (self.pieces(ATTACKER), self.sliders());
        for square in squares(own & near(king) & !sliders) {
            free &= !reach(ATTACKER, square)[self.kind_at(square).index()];
        }
        let occupied = self.occupied() ^ bit(king);
        for square in squares(own & sliders) {
            let kind = self.kind_at(square);
            if reach(ATTACKER, square)[kind.index()] & free != 0 {
                free &= !attacks(ATTACKER, kind, square, occupied);
            }
        }
        free
    }

    /// Whether `side`'s possible move leaves its king safe.
    #[inline]
    pub(super) fn is_safe(&self, side: usize, mv: Move) -> bool {
        let (to, mut king) = (bit(mv.to()), self.king_square(side));
        let mut occupied = self.occupied() | to;
        if mv.dropped().is_none() {
            occupied ^= bit(mv.from());
            king = if mv.from() == king { mv.to() } else { king };
        }
        king == NOWHERE || self.attackers(side ^ 1, king, occupied) & !to == 0
    }

    /// Whether `side` may drop a pawn on the empty `square`, its own king's safety apart: there is
    /// none on the file, and it does not mate.
    pub(crate) fn allows_pawn(&self, side: usize, square: Square) -> bool {
        if self.has_pawn_on_file(side, square) {
            return false;
        }
        let (enemy, king) = (side ^ 1, self.king_square(side ^ 1));
        if reach(side, square)[Kind::PAWN.index()] & bit(king) == 0 {
            return true;
        }
        let mut after = self.clone();
        after.put(side, Kind::PAWN, square);
        let steps = squares(reach(enemy, king)[Kind::KING.index()] & !self.pieces(enemy));
        let takers = squares(after.attackers(enemy, square, after.occupied()));
        let mut replies = takers.map(|from| (from, square)).chain(steps.map(|to| (king, to)));
        replies.any(|(from, to)| after.is_safe(enemy, Move::new(from, to, false)))
    }

    /// Whether `side` has an unpromoted pawn on the file of `square`.
    #[inline]
    pub fn has_pawn_on_file(&self, side: usize, square: Square) -> bool {
        self.moving_like(Kind::PAWN) & self.pieces(side) & super::tables::file_of(square) != 0
    }
}

#[inline]
fn piece_key(side: usize, kind: Kind, square: Square) -> u64 {
    KEYS[row(square)][16 * (side & 1) + kind.index()]
}
