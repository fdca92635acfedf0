//! The legal moves, in the groups in which a search tries them.

use arrayvec::ArrayVec;

use super::Node;
use super::node::turned_move;
use crate::mate::tables::{ALIVE, ALL, ZONE, attacks, bit, file_of, ray, reach, table};
use crate::mate::{ATTACKER, Bits, DEFENDER, Kind, Move, MoveList, Square, squares};

/// By whether a piece starts in the zone, and by its kind: where it can promote, and where declining
/// can have a point. Elsewhere the promoted piece can do all that the plain one can, and only a mate
/// by a pawn drop could tell them apart.
static CHOICES: [[[Bits; 2]; 16]; 2] = table!(is_inside in 2, [[0; 2]; 16], {
    let zone = if is_inside == 1 { ALL } else { ZONE[ATTACKER] };
    table!(kind in 16, [0; 2], match Kind(kind as u8) {
        Kind::PAWN => [zone, !ZONE[ATTACKER]],
        Kind::LANCE | Kind::KNIGHT => [zone, ALIVE[ATTACKER][Kind::KNIGHT.index()]],
        Kind::BISHOP | Kind::ROOK => [zone, !zone],
        Kind::SILVER => [zone, ALL],
        _ => [0, ALL],
    })
});

/// Moves that differ only in where they end.
#[derive(Clone, Copy)]
pub struct MoveSet {
    /// The one that would end on square 0.
    pub stem: Move,
    /// Where they end.
    pub targets: Bits,
}

impl MoveSet {
    /// Hands `add` each of them.
    #[inline(always)]
    pub fn for_each(self, mut add: impl FnMut(Move)) {
        for to in squares(self.targets) {
            add(self.stem.ending_on(to));
        }
    }
}

impl Node {
    /// The squares that the piece on `from` attacks.
    #[inline(always)]
    fn attacks_from(&self, from: Square) -> Bits {
        attacks(ATTACKER, self.board().kind_at(from), from, self.board().occupied())
    }

    /// To which of the squares that it has `reached` the piece on `from` may go, if the mover is not in check.
    #[inline(always)]
    fn destinations(&self, from: Square, reached: Bits) -> Bits {
        let board = self.board();
        let (king, occupied) = (board.king_square(ATTACKER), board.occupied());
        if from == king {
            let is_safe = |&to: &Square| board.attackers(DEFENDER, to, occupied) == 0;
            squares(reached).filter(is_safe).fold(0, |all, to| all | bit(to))
        } else if self.shields[ATTACKER] & bit(from) != 0 {
            reached & ray(king, from)
        } else {
            reached
        }
    }

    /// The legal moves of the piece on `from` to `targets`, which it attacks: those that promote, and the others.
    #[inline(always)]
    fn moves_of(&self, from: Square, targets: Bits) -> [MoveSet; 2] {
        let (kind, reached) = (self.board().kind_at(from), self.destinations(from, targets));
        let [promoting, staying] =
            CHOICES[usize::from(ZONE[ATTACKER] & bit(from) != 0)][kind.index()];
        [
            MoveSet { stem: Move::new(from, 0, true), targets: reached & promoting },
            MoveSet { stem: Move::new(from, 0, false), targets: reached & staying },
        ]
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
        let mut takers = ArrayVec::<_, 81>::new();
        board.for_each_attack(
            ATTACKER,
            #[inline(always)]
            |_, from, reached| {
                let count = takers.len() + usize::from(reached & prey != 0);
                takers.push((from, reached & prey));
                takers.truncate(count);
            },
        );
        for &(from, targets) in &takers {
            let [promoting, staying] = self.moves_of(from, targets);
            promoting.for_each(&mut add);
            staying.for_each(&mut add);
        }
        for from in squares(pawns & pawn_targets << 1) {
            if self.destinations(from, reach(ATTACKER, from)[Kind::PAWN.index()]) != 0 {
                add(Move::new(from, from - 1, ZONE[ATTACKER] & bit(from - 1) != 0));
            }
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
    pub fn quiet_moves(&self, mut add: impl FnMut(Move)) {
        self.quiet_moves_to(|_, _| ALL, |set| set.for_each(&mut add));
    }

    /// The quiet moves that give check.
    #[inline(always)]
    pub fn quiet_checks(&self, mut add: impl FnMut(Move)) {
        self.quiet_moves_to(
            |_, _| 0,
            #[inline(always)]
            |set| {
                for to in squares(set.targets) {
                    if self.gives_check(set.stem.ending_on(to)) {
                        add(set.stem.ending_on(to));
                    }
                }
            },
        );
    }

    /// The quiet moves to the squares that are `wanted` for a kind, and for whether it is dropped.
    /// The checks come too, and so do some moves that only aim at the king.
    #[inline(always)]
    pub fn quiet_moves_to(
        &self,
        wanted: impl Fn(Kind, bool) -> Bits,
        mut add: impl FnMut(MoveSet),
    ) {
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
                for set in self.moves_of(from, self.attacks_from(from) & targets) {
                    if set.targets != 0 {
                        add(set);
                    }
                }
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
            add(MoveSet { stem: Move::drop(kind, 0), targets });
        }
    }

    /// Replaces `moves` with the legal answers to a check.
    #[inline(always)]
    pub fn evasions(&self, moves: &mut MoveList) {
        self.views[1].evasions(moves);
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
        let own = board.pieces(ATTACKER);
        own & bit(mv.from()) != 0
            && self.moves_of(mv.from(), self.attacks_from(mv.from()) & bit(to) & !own)
                [usize::from(!mv.promotes())]
            .targets
                != 0
    }
}
