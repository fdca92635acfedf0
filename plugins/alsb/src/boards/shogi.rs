//! Shogi's features: what a move takes and risks, and where it goes beside the kings.

use kiban_shogi::rsshogi::types::{Color, Square};
use kiban_shogi::{Move, Shogi};

use super::Features;
use crate::uniform::shogi::{HORIZON, estimate};

const KINDS: usize = 16;
/// A file or a rank, counted from a king's and cut off at four either way.
const OFFSETS: usize = 9;

/// The size of each group of features, in the order of `describe`.
const GROUPS: [usize; 6] = [
    KINDS * KINDS * 2,
    KINDS * 16,
    KINDS * 8,
    KINDS * 8,
    2 * KINDS * OFFSETS * OFFSETS,
    2 * KINDS * OFFSETS * OFFSETS,
];

impl Features for Shogi {
    const COUNT: usize = GROUPS[0] + GROUPS[1] + GROUPS[2] + GROUPS[3] + GROUPS[4] + GROUPS[5];
    const REVISION: u64 = 1;
    const LONGEST_SAMPLE: usize = 120;
    const HORIZON: u32 = HORIZON as u32;
    const BUILT_IN: &[u8] = include_bytes!("../../models/shogi.model");

    fn describe(&self, mv: Move, features: &mut Vec<u32>) {
        if mv == Move::DECLARE {
            return;
        }
        let (position, Move(mv)) = (self.position(), mv);
        let (us, to, drop) = (position.turn(), mv.to_sq(), mv.is_drop());
        let them = us.flip();
        let kind_on = |square| position.piece_on(square).piece_type().to_index();
        let kind = mv.dropped_piece().map_or_else(|| kind_on(mv.from_sq()), |it| it.to_index());
        let attackers =
            |color, square| position.attackers_to_color_current(color, square).count() as usize;
        let attacked = attackers(them, to);
        let helpers = attackers(us, to).saturating_sub(usize::from(!drop));
        let bits =
            |flags: &[bool]| flags.iter().fold(0, |bits, &flag| 2 * bits + usize::from(flag));
        let leaves = |color| !drop && attackers(color, mv.from_sq()) > 0;
        let beside = |king: Square| {
            let forwards = if us == Color::BLACK { 1 } else { -1 };
            let offset = |to: usize, king: usize| {
                ((to as i32 - king as i32) * forwards).clamp(-4, 4).wrapping_add(4) as usize
            };
            let (to, king) = (to.to_index(), king.to_index().min(80));
            (bits(&[drop]) * KINDS + kind) * OFFSETS * OFFSETS
                + offset(to / 9, king / 9) * OFFSETS
                + offset(to % 9, king % 9)
        };
        let values = [
            (kind * KINDS + kind_on(to)) * 2 + usize::from(attacked > 0),
            kind * 16 + bits(&[drop, attacked > 0, helpers > 0, helpers >= attacked]),
            kind * 8 + bits(&[mv.is_promotion(), position.gives_check_move32(mv), attacked > 0]),
            kind * 8 + bits(&[leaves(them), leaves(us), attacked > 0]),
            beside(position.king_square(them)),
            beside(position.king_square(us)),
        ];
        let mut first = 0;
        for (value, size) in values.into_iter().zip(GROUPS) {
            features.push((first + value) as u32);
            first += size;
        }
    }

    fn estimate(&self) -> f32 {
        estimate(self)
    }
}
