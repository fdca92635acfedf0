//! The legal moves, in the groups in which a search tries them.

use super::Node;
use super::node::turned_move;
use crate::mate::tables::{ALIVE, ALL, ZONE, attacks, bit, file_of, ray, reach};
use crate::mate::{ATTACKER, Bits, DEFENDER, Kind, Move, MoveList, Square, squares};

/// By kind: where declining to promote can have a point. Elsewhere the promoted piece can do all
/// that the plain one can, and only a mate by a pawn drop could tell them apart.
fn worth_staying(kind: Kind, from: Square) -> Bits {
    match kind {
        Kind::PAWN => !ZONE[ATTACKER],
        Kind::LANCE | Kind::KNIGHT => ALIVE[ATTACKER][Kind::KNIGHT.index()],
        Kind::BISHOP | Kind::ROOK if ZONE[ATTACKER] & bit(from) != 0 => 0,
        Kind::BISHOP | Kind::ROOK => !ZONE[ATTACKER],
        _ => ALL,
    }
}

impl Node {
    /// Where among `targets` the piece on `from` can go, if the mover is not in check.
    #[inline(always)]
    fn destinations(&self, from: Square, targets: Bits) -> Bits {
        let board = self.board();
        let (king, occupied) = (board.king_square(ATTACKER), board.occupied());
        let reached = attacks(ATTACKER, board.kind_at(from), from, occupied) & targets;
        if from == king {
            let is_safe = |&to: &Square| board.attackers(DEFENDER, to, occupied) == 0;
            squares(reached).filter(is_safe).fold(0, |all, to| all | bit(to))
        } else if self.shields[ATTACKER] & bit(from) != 0 {
            reached & ray(king, from)
        } else {
            reached
        }
    }

    #[inline(always)]
    fn moves_of(&self, from: Square, targets: Bits, add: &mut impl FnMut(Move)) {
        let (kind, reached) = (self.board().kind_at(from), self.destinations(from, targets));
        if kind.can_promote() {
            let zone = if ZONE[ATTACKER] & bit(from) != 0 { ALL } else { ZONE[ATTACKER] };
            for to in squares(reached & zone) {
                add(Move::new(from, to, true));
            }
        }
        for to in squares(reached & worth_staying(kind, from)) {
            add(Move::new(from, to, false));
        }
    }

    /// The captures and the promotions of pawns, if the mover is not in check. Here and in
    /// [`quiet_moves`](Self::quiet_moves), pointless refusals to promote are left out.
    #[inline(always)]
    pub fn tactical_moves(&self, mut add: impl FnMut(Move)) {
        let board = self.board();
        let (own, prey) = (board.pieces(ATTACKER), board.pieces(DEFENDER));
        let pawns = own & board.moving_like(Kind::PAWN);
        let pawn_targets = (prey | ZONE[ATTACKER]) & !own;
        // Few pieces can take anything, so they are first found with few branches.
        let mut takers = pawns & pawn_targets << 1;
        board.for_each_attack(
            ATTACKER,
            #[inline(always)]
            |_, from, reached| takers |= if reached & prey == 0 { 0 } else { bit(from) },
        );
        for from in squares(takers) {
            self.moves_of(from, if pawns & bit(from) == 0 { prey } else { pawn_targets }, &mut add);
        }
    }

    /// Whether the move is of the kind that [`tactical_moves`](Self::tactical_moves) lists.
    #[inline]
    pub fn is_tactical(&self, mv: Move) -> bool {
        let board = self.board();
        board.kind_at(mv.to()) != Kind::NONE || (mv.promotes() && board.mover(mv) == Kind::PAWN)
    }

    /// The other moves, if the mover is not in check.
    #[inline(always)]
    pub fn quiet_moves(&self, add: impl FnMut(Move)) {
        self.quiet_moves_to(|_, _| ALL, add);
    }

    /// The quiet moves that give check.
    #[inline(always)]
    pub fn quiet_checks(&self, mut add: impl FnMut(Move)) {
        self.quiet_moves_to(
            |_, _| 0,
            #[inline(always)]
            |mv| {
                if self.gives_check(mv) {
                    add(mv);
                }
            },
        );
    }

    /// The quiet moves to the squares that are `wanted` for a kind, and for whether it is dropped.
    /// The checks come too, and so do some moves that only aim at the king.
    #[inline(always)]
    pub fn quiet_moves_to(&self, wanted: impl Fn(Kind, bool) -> Bits, mut add: impl FnMut(Move)) {
        let board = self.board();
        let (own, empty) = (board.pieces(ATTACKER), ALL & !board.occupied());
        let pawns = own & board.moving_like(Kind::PAWN);
        let aims = reach(DEFENDER, board.king_square(DEFENDER));
        for from in squares(own) {
            let kind = board.kind_at(from);
            let mut targets = if kind == Kind::PAWN { empty & !ZONE[ATTACKER] } else { empty };
            if self.shields[DEFENDER] & bit(from) == 0 {
                targets &= wanted(kind, false) | aims[kind.index()] | aims[kind.promoted().index()];
            }
            if targets & reach(ATTACKER, from)[kind.index()] != 0 {
                self.moves_of(from, targets, &mut add);
            }
        }
        for kind in Kind::IN_HAND {
            if board.hand(ATTACKER).count(kind) == 0 {
                continue;
            }
            let mut targets = empty & ALIVE[ATTACKER][kind.index()];
            targets &= wanted(kind, true) | aims[kind.index()];
            if kind == Kind::PAWN && targets != 0 {
                targets = squares(pawns).fold(targets, |left, pawn| left & !file_of(pawn));
                let checking = squares(targets & bit(board.king_square(DEFENDER)) << 1).next();
                targets ^= checking.filter(|&to| !board.allows_pawn(ATTACKER, to)).map_or(0, bit);
            }
            for to in squares(targets) {
                add(Move::drop(kind, to));
            }
        }
    }

    /// Replaces `moves` with the legal answers to a check.
    #[inline(always)]
    pub fn evasions(&self, moves: &mut MoveList) {
        self.view(self.turn.opponent()).evasions(moves);
        moves.iter_mut().for_each(|mv| *mv = turned_move(*mv));
    }

    /// The legal promotion `mv` without promoting, if the piece could still move then.
    pub fn unpromoted(&self, mv: Move) -> Option<Move> {
        let is_alive = ALIVE[ATTACKER][self.board().mover(mv).index()] & bit(mv.to()) != 0;
        (mv.promotes() && is_alive).then(|| Move::new(mv.from(), mv.to(), false))
    }

    /// Whether `mv`, which may be any 16 bits, is among the tactical or the quiet moves.
    #[inline]
    pub fn is_generated(&self, mv: Move) -> bool {
        let (board, to) = (self.board(), mv.to());
        if let Some(kind) = mv.dropped() {
            return Kind::IN_HAND.contains(&kind)
                && !mv.promotes()
                && board.hand(ATTACKER).count(kind) > 0
                && ALIVE[ATTACKER][kind.index()] & !board.occupied() & bit(to) != 0
                && (kind != Kind::PAWN || board.allows_pawn(ATTACKER, to));
        }
        let (own, mut found) = (board.pieces(ATTACKER), false);
        if own & bit(mv.from()) != 0 {
            self.moves_of(mv.from(), bit(to) & !own, &mut |listed| found |= listed == mv);
        }
        found
    }
}
