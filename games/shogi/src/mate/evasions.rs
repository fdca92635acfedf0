//! The defender's moves.

use super::tables::{ALIVE, Bits, ZONE, between, bit, several, squares};
use super::{Board, DEFENDER, Kind, Move, MoveList, Square};

impl Board {
    /// The only piece that checks the defender, and the empty squares between it and the king.
    #[inline(always)]
    pub fn line_of_check(&self) -> Option<(Square, Bits)> {
        let checkers = self.checkers(DEFENDER);
        let checker = squares(checkers).next().filter(|_| !several(checkers))?;
        Some((checker, between(checker, self.king_square(DEFENDER))))
    }

    /// The defender's pieces that can go to `square` on the line of check.
    #[inline(always)]
    fn helpers(&self, square: Square) -> Bits {
        let able =
            self.attackers(DEFENDER, square, self.occupied()) & !bit(self.king_square(DEFENDER));
        // A pinned piece cannot leave its own line, which meets this one only at the king.
        if able == 0 { 0 } else { able & !self.shields(DEFENDER) }
    }

    /// Whether the defender holds `kind` and may drop it on the empty `square`.
    #[inline]
    pub fn can_interpose(&self, kind: Kind, square: Square) -> bool {
        self.hand(DEFENDER).count(kind) > 0
            && ALIVE[DEFENDER][kind.index()] & bit(square) != 0
            && (kind != Kind::PAWN || self.allows_pawn(DEFENDER, square))
    }

    /// Replaces `moves` with the legal answers to the check: king moves, captures, interposing
    /// moves, and last the drops, from the king outwards and cheapest first.
    #[inline(always)]
    pub fn evasions(&self, moves: &mut MoveList) {
        moves.clear();
        let king = self.king_square(DEFENDER);
        squares(self.escapes()).for_each(|to| moves.push(Move::new(king, to, false)));
        let Some((checker, gap)) = self.line_of_check() else { return };
        for to in std::iter::once(checker).chain(squares(gap)) {
            for from in squares(self.helpers(to)) {
                let kind = self.kind_at(from);
                if kind.can_promote() && ZONE[DEFENDER] & (bit(from) | bit(to)) != 0 {
                    moves.push(Move::new(from, to, true));
                }
                if ALIVE[DEFENDER][kind.index()] & bit(to) != 0 {
                    moves.push(Move::new(from, to, false));
                }
            }
        }
        // The squares of a line are evenly spaced, so the gap can be walked from the king's end.
        let (Some(lowest), Some(highest)) = (squares(gap).next(), gap.checked_ilog2()) else {
            return;
        };
        for at in squares(gap) {
            let to = if king < checker { at } else { lowest + highest as u8 - at };
            let kinds = Kind::IN_HAND.into_iter().filter(|&kind| self.can_interpose(kind, to));
            kinds.for_each(|kind| moves.push(Move::drop(kind, to)));
        }
    }

    /// Whether the defender can answer the check other than by a drop.
    #[inline(always)]
    pub fn has_evasion_on_board(&self) -> bool {
        self.escapes() != 0
            || self.line_of_check().is_some_and(|(checker, gap)| {
                self.helpers(checker) != 0 || squares(gap).any(|to| self.helpers(to) != 0)
            })
    }

    /// Whether the defender can answer the check.
    #[inline(always)]
    pub fn has_evasion(&self) -> bool {
        let can_block = |to| {
            Kind::IN_HAND.iter().any(|&kind| self.can_interpose(kind, to)) || self.helpers(to) != 0
        };
        self.escapes() != 0
            || self.line_of_check().is_some_and(|(checker, gap)| {
                self.helpers(checker) != 0 || squares(gap).any(can_block)
            })
    }
}
