//! What the network sees of a position with the attacker to move, and of each check from there.
//!
//! A feature is the number of a row of weights. None needs a move to be played, so some are only
//! nearly right: they overlook pins, and the lines that a move opens.

use arrayvec::ArrayVec;
use kiban_shogi::mate::{
    ATTACKER, Bits, Board, DEFENDER, Kind, Move, Square, attacks, bit, near, reach, squares,
};
use kiban_shogi::play::Control;

/// By kind: the promoted kinds that move like a gold count as one.
const CLASS: [u8; 16] = [0, 0, 1, 2, 3, 4, 5, 6, 7, 6, 6, 6, 6, 8, 9, 0];
const CLASSES: usize = 10;
/// A square [`near`] the king has a place by its distance from it. The last stands for all others.
const PLACES: usize = 44;
/// The sets of the king's eight neighbours.
const RINGS: usize = 256;

// Each kind of feature starts where the one before ends. First come those of a position.
const PIECE: usize = 0;
const KING: usize = PIECE + 2 * CLASSES * PLACES;
const ESCAPES: usize = KING + 81;
const ATTACKED: usize = ESCAPES + RINGS;
const DEFENDED: usize = ATTACKED + RINGS;
const SAFE_DROPS: usize = DEFENDED + RINGS;
const FREEDOM: usize = SAFE_DROPS + RINGS;
const MINOR_HAND: usize = FREEDOM + 36;
const MAJOR_HAND: usize = MINOR_HAND + 4 * 3 * 3;
const DEFENDERS_HAND: usize = MAJOR_HAND + 3 * 4 * 3 * 3;
const FAR_SLIDER: usize = DEFENDERS_HAND + 2 * 8;
/// Stands in place of a check when the position itself is judged.
pub const NO_CHECK: usize = FAR_SLIDER + 2 * CLASSES * 2;
const ARRIVAL: usize = NO_CHECK + 1;
const DEPARTURE: usize = ARRIVAL + 2 * CLASSES * PLACES;
const DROP: usize = DEPARTURE + CLASSES * PLACES;
const CAPTURE: usize = DROP + CLASSES * 3;
const CONTACT: usize = CAPTURE + 8 * 2 * 2;
const ESCAPES_LEFT: usize = CONTACT + CLASSES * SUPPORTS;
const REPLIES: usize = ESCAPES_LEFT + RINGS;
pub const FEATURES: usize = REPLIES + 9 * SUPPORTS;

/// Whether the checking piece is guarded, whether it touches the king, and its captors up to two.
const SUPPORTS: usize = 2 * 2 * 3;

/// Those of a position: one for each piece at most, and nine more.
pub type Features = ArrayVec<u16, 48>;

/// The state of things around the defender's king.
pub struct Surroundings<'a> {
    board: &'a Board,
    king: Square,
    /// The king's neighbours that its own pieces leave free.
    steps: Bits,
    /// By side. The defender's is without its king.
    covers: [Control; 2],
}

#[inline(always)]
fn class(kind: Kind) -> usize {
    CLASS[kind.index()].into()
}

impl<'a> Surroundings<'a> {
    /// Also adds those of the position to `features`.
    #[inline(always)]
    pub fn of(board: &'a Board, features: &mut Features) -> Self {
        let mut add = |feature: usize| features.push(feature as u16);
        let king = board.king(DEFENDER).unwrap_or(0);
        let (window, ring) = (near(king), reach(DEFENDER, king)[Kind::KING.index()]);
        let (occupied, sliders) = (board.occupied(), board.sliders());
        let steps = ring & !board.pieces(DEFENDER);
        let mut this = Self { board, king, steps, covers: Default::default() };
        for side in [ATTACKER, DEFENDER] {
            let (own, mut cover) = (board.pieces(side) & !bit(king), Control::default());
            let piece =
                |kind, at| PIECE + (side * CLASSES + class(kind)) * PLACES + place(king, at);
            for at in squares(own & window & !sliders) {
                let kind = board.kind_at(at);
                add(piece(kind, at));
                cover.add(reach(side, at)[kind.index()]);
            }
            for at in squares(own & sliders) {
                let kind = board.kind_at(at);
                if reach(side, at)[kind.index()] & window == 0 {
                    continue;
                }
                let attacked = attacks(side, kind, at, occupied);
                cover.add(attacked);
                let far = (side * CLASSES + class(kind)) * 2 + usize::from(attacked & ring != 0);
                add(if bit(at) & window != 0 { piece(kind, at) } else { FAR_SLIDER + far });
            }
            this.covers[side] = cover;
        }

        let (attacked, defended) = (this.covers[ATTACKER].once, this.covers[DEFENDER].once);
        add(KING + usize::from(king));
        add(ESCAPES + this.ring(steps & !attacked));
        add(ATTACKED + this.ring(ring & attacked));
        add(DEFENDED + this.ring(ring & defended));
        add(SAFE_DROPS + this.ring(ring & attacked & !defended & !occupied));
        add(FREEDOM + (window & !attacked & !board.pieces(DEFENDER)).count_ones() as usize);

        let held = |kind, most: usize| usize::from(board.hand(ATTACKER).count(kind)).min(most);
        let minor = (held(Kind::PAWN, 3) * 3 + held(Kind::LANCE, 2)) * 3 + held(Kind::KNIGHT, 2);
        let generals = held(Kind::SILVER, 2) * 4 + held(Kind::GOLD, 3);
        add(MINOR_HAND + minor);
        add(MAJOR_HAND + (generals * 3 + held(Kind::BISHOP, 2)) * 3 + held(Kind::ROOK, 2));
        let size = (board.hand(DEFENDER).total() + 1).ilog2() as usize;
        add(DEFENDERS_HAND + 2 * size + usize::from(board.king(ATTACKER).is_some()));
        this
    }

    /// A number below [`RINGS`] for these neighbours of the king.
    #[inline(always)]
    fn ring(&self, neighbours: Bits) -> usize {
        let files = (neighbours << 10 >> (self.king & 127)) as usize;
        files & 0x07 | files >> 6 & 0x08 | files >> 7 & 0x10 | files >> 13 & 0xe0
    }

    /// The features of the check `mv`.
    #[inline(always)]
    pub fn of_check(&self, mv: Move) -> [u16; 6] {
        let Self { board, king, covers: [attack, defence], .. } = *self;
        let place = |at| if bit(at) & near(king) != 0 { place(king, at) } else { PLACES - 1 };
        let (to, mover, arriver) = (mv.to(), board.mover(mv), board.arriver(mv));
        let (origin, others) = match mv.dropped() {
            Some(kind) => {
                let left = usize::from(board.hand(ATTACKER).count(kind) - 1).min(2);
                (DROP + class(kind) * 3 + left, attack.once)
            }
            None => (
                DEPARTURE + class(mover) * PLACES + place(mv.from()),
                attack.twice | attack.once & !reach(ATTACKER, mv.from())[mover.index()],
            ),
        };
        let (has, aim) = (|set: Bits| usize::from(set & bit(to) != 0), reach(ATTACKER, to));
        let touches = has(reach(DEFENDER, king)[Kind::KING.index()]);
        let support = (has(others) * 2 + touches) * 3 + has(defence.once) + has(defence.twice);
        let escapes = self.ring(self.steps & !others & !aim[arriver.index()]);
        let is_discovered = usize::from(aim[arriver.index()] & bit(king) == 0);
        let captured = board.kind_at(to).in_hand().index();
        let is_drop = usize::from(mv.dropped().is_some());
        [
            ARRIVAL + (is_drop * CLASSES + class(arriver)) * PLACES + place(to),
            origin,
            CAPTURE + (captured * 2 + usize::from(mv.promotes())) * 2 + is_discovered,
            CONTACT + class(arriver) * SUPPORTS + support,
            ESCAPES_LEFT + escapes,
            REPLIES + escapes.count_ones() as usize * SUPPORTS + support,
        ]
        .map(|feature| feature as u16)
    }
}

/// The place of a square that is [`near`] the king.
#[inline(always)]
fn place(king: Square, at: Square) -> usize {
    usize::from(at) + 20 - usize::from(king)
}
