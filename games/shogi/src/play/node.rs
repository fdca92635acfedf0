//! The position, and the moves that are made on it.

use kiban_game::{Player, mix};
use rsshogi::board::Position;
use rsshogi::types;

use crate::mate::tables::{ZONE, attacks, bit, near, ray};
use crate::mate::{
    ATTACKER, Bits, Board, DEFENDER, Frame, Kind, Move, MoveList, Square, reach, squares,
};

/// The pieces, the hands and the turn.
#[derive(Clone, Debug)]
pub struct Node {
    /// The mover's, and then the opponent's.
    pub(super) views: [Board; 2],
    pub(super) turn: Player,
    key: u64,
    pub(super) checkers: Bits,
    /// The pieces that alone shield the mover's king, and the other king, from a slider.
    pub(super) shields: [Bits; 2],
}

/// The square as the other player sees it.
#[inline]
pub const fn turned(square: Square) -> Square {
    80 - square
}

/// The move as the other player sees it.
#[inline]
pub fn turned_move(mv: Move) -> Move {
    match mv.dropped() {
        Some(kind) => Move::drop(kind, turned(mv.to())),
        None => Move::new(turned(mv.from()), turned(mv.to()), mv.promotes()),
    }
}

impl Node {
    /// The node for `position`.
    pub fn of(position: &Position) -> Self {
        let (ours, turn) = (Frame::of(position).1, Player(position.turn().to_index() as u8));
        let pieces = ours.placed().map(|(side, kind, at)| (side ^ 1, kind, turned(at)));
        let theirs = Board::new(pieces, [ours.hand(DEFENDER), ours.hand(ATTACKER)]);
        let mut node = Self { views: [ours, theirs], turn, key: 0, checkers: 0, shields: [0; 2] };
        node.refresh();
        node
    }

    /// Works out all that follows from the boards and the turn.
    #[inline(always)]
    fn refresh(&mut self) {
        self.key =
            self.view(Player::BLACK).key() ^ (u64::from(self.turn.0) * const { mix(u64::MAX) });
        let board = self.board();
        let (checkers, own_shields) = board.checkers_and_shields(ATTACKER);
        (self.checkers, self.shields) = (checkers, [own_shields, board.shields(DEFENDER)]);
    }

    /// Whose turn it is.
    #[inline]
    pub fn turn(&self) -> Player {
        self.turn
    }

    /// The board on which `player` is the attacker.
    #[inline]
    pub fn view(&self, player: Player) -> &Board {
        &self.views[player.side() ^ self.turn.side()]
    }

    /// The mover's view.
    #[inline]
    pub fn board(&self) -> &Board {
        &self.views[0]
    }

    /// The hash of the board, the hands and the turn.
    #[inline]
    pub fn key(&self) -> u64 {
        self.key
    }

    /// Whether the mover is in check.
    #[inline]
    pub fn in_check(&self) -> bool {
        self.checkers != 0
    }

    /// Plays a legal move.
    pub fn play(&mut self, mv: Move) {
        self.follow(&self.clone(), Some(mv));
    }

    /// Becomes the node that follows `before` by a legal move. With none it is a pass, for which
    /// the mover must not be in check.
    #[inline(always)]
    pub fn follow(&mut self, before: &Self, mv: Option<Move>) {
        self.views[0].copy_from(&before.views[1]);
        self.views[1].copy_from(&before.views[0]);
        self.turn = before.turn.opponent();
        if let Some(mv) = mv {
            self.views[0].play(DEFENDER, turned_move(mv));
            self.views[1].play(ATTACKER, mv);
        }
        self.refresh();
    }

    /// Whether the legal move gives check.
    #[inline(always)]
    pub fn gives_check(&self, mv: Move) -> bool {
        let board = self.board();
        let (king, kind) = (board.king_square(DEFENDER), board.arriver(mv));
        let left = if mv.dropped().is_some() { 0 } else { bit(mv.from()) };
        let aims = reach(ATTACKER, mv.to())[kind.index()] & bit(king) != 0;
        (aims && attacks(ATTACKER, kind, mv.to(), board.occupied() ^ left) & bit(king) != 0)
            || (self.shields[DEFENDER] & left != 0 && ray(king, mv.from()) & bit(mv.to()) == 0)
    }

    /// A move that mates, if there is one. `scratch` is overwritten.
    #[inline(always)]
    pub fn mating_move(&self, scratch: &mut MoveList) -> Option<Move> {
        self.board().king(DEFENDER)?;
        self.board().mating_move_with(self.board().escapes(), scratch)
    }

    /// Whether [`mating_move`](Self::mating_move) is worth asking. It is false for most positions,
    /// but also for a few with a mate from afar or by a discovered check.
    #[inline(always)]
    pub fn may_have_mate(&self) -> bool {
        let board = self.board();
        let (king, occupied) = (board.king_square(DEFENDER), board.occupied());
        let (own, ring) = (board.pieces(ATTACKER), reach(DEFENDER, king)[Kind::KING.index()]);
        let mut covered = 0;
        for at in squares(own & near(king) & !board.sliders()) {
            covered |= reach(ATTACKER, at)[board.kind_at(at).index()];
        }
        for at in squares(own & board.sliders()) {
            if reach(ATTACKER, at)[board.kind_at(at).index()] & ring != 0 {
                covered |= attacks(ATTACKER, board.kind_at(at), at, occupied);
            }
        }
        // Unless the king is shut in, the mating piece stands next to it and cannot be taken.
        let captors = !bit(king) & !self.shields[DEFENDER];
        if ring & !covered & !board.pieces(DEFENDER) == 0 {
            return true;
        }
        // A loop is inlined into the caller's instructions, as a call of `any` is not.
        for post in squares(ring & covered & !own) {
            if board.attackers(DEFENDER, post, occupied) & captors == 0 {
                return true;
            }
        }
        false
    }

    /// Whether the mover wins by the 27-point declaration, without any points for a handicap.
    #[inline]
    pub fn can_declare(&self) -> bool {
        let board = self.board();
        let (king, entered) = (bit(board.king_square(ATTACKER)), board.pieces(ATTACKER) & ZONE[0]);
        if entered & king == 0 || self.in_check() || entered.count_ones() <= 10 {
            return false;
        }
        let (hand, majors) = (board.hand(ATTACKER), [Kind::BISHOP, Kind::ROOK]);
        let count =
            |kind| (board.moving_like(kind) & entered).count_ones() + u32::from(hand.count(kind));
        let points =
            entered.count_ones() - 1 + hand.total() + 4 * majors.map(count).iter().sum::<u32>();
        points >= 28 - u32::from(self.turn.0)
    }

    /// The move in USI notation.
    pub fn usi(&self, mv: Move) -> String {
        types::Move::from_raw(self.translated(mv).0).to_usi()
    }

    /// This node's form of a move of the game.
    pub fn adopt(&self, mv: crate::Move) -> Move {
        self.translated(Move(mv.0.to_move().raw()))
    }

    /// Between the mover's view and Black's.
    fn translated(&self, mv: Move) -> Move {
        if self.turn == Player::BLACK { mv } else { turned_move(mv) }
    }
}
