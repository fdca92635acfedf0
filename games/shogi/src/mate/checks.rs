//! The attacker's moves.

use super::board::NOWHERE;
use super::tables::{
    ALIVE, ALL, Bits, ZONE, attacks, between, bit, near, ray, reach, several, squares,
};
use super::{ATTACKER, Board, DEFENDER, Kind, Move, MoveList};

/// What comes of a move that looks possible to an attacker who sees only its own pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    /// It jumps a piece, drops on one, mates by a pawn drop or leaves its own king in check.
    Foul,
    /// It is legal and gives check.
    Check,
    /// It is legal and gives no check.
    Quiet,
}

impl Board {
    /// Replaces `moves` with the attacker's legal checks, those that decline to promote included.
    #[inline(always)]
    pub fn checks(&self, moves: &mut MoveList) {
        self.checks_among(moves, |_| ALL, 0);
    }

    /// The checks in which a piece arrives where its kind is `wanted`, all those by the `exempt`
    /// pieces, and all discovered ones.
    #[inline(always)]
    pub(super) fn checks_among(
        &self,
        moves: &mut MoveList,
        wanted: impl Fn(Kind) -> Bits,
        exempt: Bits,
    ) {
        moves.clear();
        let (king, own_king) = (self.king_square(DEFENDER), self.king_square(ATTACKER));
        let (own, occupied) = (self.pieces(ATTACKER), self.occupied());

        // The squares from which each kind would check.
        let from_king = reach(DEFENDER, king);
        let lines = attacks(DEFENDER, Kind::ROOK, king, occupied)
            | attacks(DEFENDER, Kind::BISHOP, king, occupied);
        let open = (lines | from_king[Kind::KNIGHT.index()]) & !own;
        let checking = |kind: Kind, candidates: Bits, from: Bits| {
            let squares = from_king[kind.index()] & open & candidates;
            if squares == 0 || exempt & from != 0 { squares } else { squares & wanted(kind) }
        };

        // The squares that answer a check to our own king.
        let checkers = if own_king == NOWHERE { 0 } else { self.checkers(ATTACKER) };
        let answers = match squares(checkers).next() {
            None => ALL,
            Some(_) if several(checkers) => 0,
            Some(checker) => between(own_king, checker) | checkers,
        };

        for kind in Kind::IN_HAND {
            if self.hand(ATTACKER).count(kind) > 0 {
                for to in squares(checking(kind, answers & !occupied, 0)) {
                    if kind != Kind::PAWN || self.allows_pawn(ATTACKER, to) {
                        moves.push(Move::drop(kind, to));
                    }
                }
            }
        }

        let discoverers = self.shields(DEFENDER) & own;
        let pinned = if own_king == NOWHERE { 0 } else { self.shields(ATTACKER) };
        for from in squares(own & (near(king) | self.sliders()) | discoverers) {
            let kind = self.kind_at(from);
            let uncovers = if discoverers & bit(from) == 0 { 0 } else { !ray(king, from) };
            let reached = reach(ATTACKER, from)[kind.index()] & !own;
            if reached & (open | uncovers) == 0 {
                continue;
            }
            let direct = if kind == Kind::KING { 0 } else { checking(kind, reached, bit(from)) };
            let plain = (direct | uncovers) & ALIVE[ATTACKER][kind.index()];
            let zone = if ZONE[ATTACKER] & bit(from) == 0 { ZONE[ATTACKER] } else { ALL };
            let promoting = if kind.can_promote() {
                (checking(kind.promoted(), reached & zone, bit(from)) | uncovers) & zone
            } else {
                0
            };
            let mut targets = reached & (plain | promoting);
            if targets == 0 {
                continue;
            }
            targets &= attacks(ATTACKER, kind, from, occupied);
            if from == own_king {
                let safe = squares(targets)
                    .filter(|&to| self.is_safe(ATTACKER, Move::new(from, to, false)));
                targets = safe.fold(0, |all, to| all | bit(to));
            } else {
                targets &=
                    if pinned & bit(from) == 0 { answers } else { answers & ray(own_king, from) };
            }
            squares(targets & promoting).for_each(|to| moves.push(Move::new(from, to, true)));
            squares(targets & plain).for_each(|to| moves.push(Move::new(from, to, false)));
        }
    }

    /// Whether a drop of `kind` might give check, were one in hand.
    #[inline]
    pub fn could_drop_check(&self, kind: Kind) -> bool {
        let king = self.king_square(DEFENDER);
        let from_king = reach(DEFENDER, king);
        // A check from afar needs the square next to the king on that line to be free too.
        let close = from_king[Kind::KING.index()] | from_king[Kind::KNIGHT.index()];
        from_king[kind.index()] & close & !self.occupied() != 0
            && !(kind == Kind::PAWN && self.has_pawn_on_file(ATTACKER, king))
    }

    /// The legal check by a pawn drop, if there is one.
    #[inline]
    pub fn pawn_drop_check(&self) -> Option<Move> {
        let front = reach(DEFENDER, self.king_square(DEFENDER))[Kind::PAWN.index()];
        let held = squares(front).next().filter(|_| self.hand(ATTACKER).count(Kind::PAWN) > 0);
        held.map(|to| Move::drop(Kind::PAWN, to)).filter(|&mv| self.attempt(mv) == Attempt::Check)
    }

    /// Judges a move that is legal on some board with the same attacking pieces and hand.
    #[inline]
    pub fn attempt(&self, mv: Move) -> Attempt {
        let (to, occupied) = (mv.to(), self.occupied());
        let blocked = match mv.dropped() {
            Some(kind) => {
                occupied & bit(to) != 0 || (kind == Kind::PAWN && !self.allows_pawn(ATTACKER, to))
            }
            None => between(mv.from(), to) & occupied != 0,
        };
        if blocked || !self.is_safe(ATTACKER, mv) {
            Attempt::Foul
        } else if self.gives_check(ATTACKER, mv) {
            Attempt::Check
        } else {
            Attempt::Quiet
        }
    }

    /// Whether `side`'s legal move gives check.
    #[inline]
    pub fn gives_check(&self, side: usize, mv: Move) -> bool {
        let (king, to) = (self.king_square(side ^ 1), mv.to());
        let vacated = if mv.dropped().is_some() { 0 } else { bit(mv.from()) };
        let occupied = self.occupied() ^ vacated | bit(to);
        let aims = reach(side, to)[self.arriver(mv).index()] & bit(king) != 0;
        (aims && between(to, king) & occupied == 0)
            || (vacated != 0
                && ray(king, mv.from()) != 0
                && self.attackers(side, king, occupied) & !vacated != 0)
    }
}
