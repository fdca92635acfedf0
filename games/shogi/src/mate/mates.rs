//! Mates in one.

use super::tables::{ALL, Bits, bit, ray, reach, squares};
use super::{ATTACKER, Board, DEFENDER, Kind, Move, MoveList};

impl Board {
    /// A move that mates, if there is one. `scratch` is overwritten.
    #[inline]
    pub fn mating_move(&self, scratch: &mut MoveList) -> Option<Move> {
        self.mating_move_with(self.escapes(), scratch)
    }

    /// [`mating_move`](Self::mating_move) for a caller that already has the [`escapes`](Self::escapes).
    #[inline(always)]
    pub fn mating_move_with(&self, escapes: Bits, scratch: &mut MoveList) -> Option<Move> {
        self.likely_mates(escapes, scratch);
        // A plain loop is inlined, and so gets the caller's instruction set.
        for &mv in scratch.iter() {
            let mut after = self.clone();
            after.play(ATTACKER, mv);
            if !after.has_evasion() {
                return Some(mv);
            }
        }
        None
    }

    /// Replaces `moves` with the checks that leave the king no plain way out and the checking
    /// piece no plain captor. Every mate is among them, also one but for futile drops.
    #[inline(always)]
    pub fn likely_mates(&self, escapes: Bits, moves: &mut MoveList) {
        let king = self.king_square(DEFENDER);
        // The pieces whose leaving might let a slider cover an escape.
        let sliders = squares(self.sliders() & self.pieces(ATTACKER));
        let lines = sliders.map(|at| reach(ATTACKER, at)[self.kind_at(at).index()]);
        let screens =
            lines.filter(|line| line & escapes != 0).fold(0, |all: Bits, line| all | line);
        let covering = |kind: Kind| {
            squares(escapes).fold(ALL, |all, at| all & reach(DEFENDER, at)[kind.index()])
        };
        self.checks_among(moves, covering, screens);
        moves.retain(
            #[inline(always)]
            |mv| !self.is_plainly_captured(king, *mv),
        );
    }

    #[inline(always)]
    fn is_plainly_captured(&self, king: u8, mv: Move) -> bool {
        let to = mv.to();
        let vacated = if mv.dropped().is_some() { 0 } else { bit(mv.from()) };
        // Leaving a line to the king may uncover a check or make a pin.
        if vacated != 0
            && ray(king, mv.from()) != 0
            && self.aiming_at(ATTACKER, king) & ray(king, mv.from()) & !vacated != 0
        {
            return false;
        }
        let occupied = self.occupied() ^ vacated;
        let captors = self.attackers(DEFENDER, to, occupied);
        (captors & bit(king) != 0 && self.attackers(ATTACKER, to, occupied) & !vacated == 0)
            || (captors & !bit(king) != 0 && captors & !bit(king) & !self.shields(DEFENDER) != 0)
    }
}
