use rsshogi::board::{BoardArray, Position, PositionState};
use rsshogi::types::{self, Color, HandPiece, Piece, PieceType};

use super::{ATTACKER, Board, DEFENDER, Hand, Kind, Move, Square};
use crate::kanji;

/// Translates between a problem as it is set and the [`Board`], on which Black always attacks.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    attacker: Color,
    /// The side that moves first.
    first: usize,
}

impl Frame {
    /// The frame and the board of the problem in which the side to move attacks.
    pub fn of(position: &Position) -> (Self, Board) {
        Self::with_first(position, ATTACKER)
    }

    /// The frame and the board of the problem in which the side to move defends.
    pub fn of_defender(position: &Position) -> (Self, Board) {
        Self::with_first(position, DEFENDER)
    }

    /// The side that moves after this many plies.
    pub fn side_after(self, plies: usize) -> usize {
        (self.first + plies) % 2
    }

    fn with_first(position: &Position, first: usize) -> (Self, Board) {
        let turn = position.turn();
        let frame = Self { attacker: if first == ATTACKER { turn } else { turn.flip() }, first };
        let pieces = types::Square::iter().filter(|&at| !position.is_square_empty(at)).map(|at| {
            let piece = position.piece_on(at);
            let side = usize::from(piece.color() != frame.attacker);
            (side, Kind(piece.piece_type().raw() as u8), frame.turned(at.raw() as u8))
        });
        let hands = [ATTACKER, DEFENDER].map(|side| {
            let held = position.hand(frame.color(side));
            let count = |piece: HandPiece| {
                Hand::one(Kind(piece.to_piece_type().raw() as u8)).0 * u64::from(held.count(piece))
            };
            Hand(HandPiece::iter().map(count).sum())
        });
        (frame, Board::new(pieces, hands))
    }

    fn color(self, side: usize) -> Color {
        if side == ATTACKER { self.attacker } else { self.attacker.flip() }
    }

    fn turned(self, square: Square) -> Square {
        if self.attacker == Color::BLACK { square } else { 80 - square }
    }

    /// The square as the problem has it.
    pub fn square(self, square: Square) -> types::Square {
        types::Square::new(self.turned(square) as i8)
    }

    fn real(self, mv: Move) -> types::Move {
        let mv = types::Move::from_raw(mv.0);
        if self.attacker == Color::BLACK { mv } else { mv.flip() }
    }

    /// The move in USI notation.
    pub fn usi(self, mv: Move) -> String {
        self.real(mv).to_usi()
    }

    /// The moves in USI notation.
    pub fn usi_line(self, moves: &[Move]) -> Vec<String> {
        moves.iter().map(|&mv| self.usi(mv)).collect()
    }

    /// The position as an SFEN, with `side` to move.
    pub fn sfen(self, board: &Board, side: usize) -> String {
        let mut state = PositionState {
            board: BoardArray::empty(),
            hands: [types::Hand::ZERO; 2],
            side_to_move: self.color(side),
            ply: 1,
        };
        for (side, kind, at) in board.placed() {
            let piece = Piece::from_parts(self.color(side), PieceType::new(kind.0 as i8));
            state.board.set(self.square(at), piece);
        }
        for side in [ATTACKER, DEFENDER] {
            for piece in HandPiece::iter() {
                let count = board.hand(side).count(Kind(piece.to_piece_type().raw() as u8));
                state.hands[self.color(side).to_index()].add(piece, count.into());
            }
        }
        rsshogi::board::generate_sfen_from_position_state(&state, true)
    }

    /// `▲` or `△`.
    pub fn mark(self, side: usize) -> char {
        ['▲', '△'][self.color(side).to_index()]
    }

    /// The square as Japanese notation writes it, such as `２三`.
    pub fn square_name(self, square: Square) -> String {
        let at = self.turned(square) as usize;
        kanji::square(at / 9 + 1, at % 9 + 1)
    }

    /// `side`'s legal move in Japanese notation, such as `▲５二飛引成`. It reads `同` if it ends
    /// on the square of the `previous` move.
    pub fn notation(self, board: &Board, side: usize, mv: Move, previous: Option<Move>) -> String {
        let position = Position::from_sfen(&self.sfen(board, side)).ok();
        let text = position.and_then(|position| self.real(mv).to_ki2(&position));
        let text = text.unwrap_or_else(|| format!("{}{}", self.mark(side), self.usi(mv)));
        match previous {
            Some(previous) if previous.to() == mv.to() => {
                text.replacen(&self.square_name(mv.to()), "同", 1)
            }
            _ => text,
        }
    }

    /// A line from the start of the problem, in Japanese notation.
    pub fn line_notation(self, start: &Board, moves: &[Move]) -> Vec<String> {
        let (mut board, mut previous) = (start.clone(), None);
        let name = |(ply, &mv): (usize, &Move)| {
            let name = self.notation(&board, self.side_after(ply), mv, previous.replace(mv));
            board.play(self.side_after(ply), mv);
            name
        };
        moves.iter().enumerate().map(name).collect()
    }
}

impl Hand {
    /// The pieces, the most valuable first, each written by `name`.
    pub fn spelled(self, name: fn(Kind) -> char) -> String {
        let pieces = Kind::IN_HAND.into_iter().rev();
        pieces.flat_map(|kind| std::iter::repeat_n(name(kind), self.count(kind).into())).collect()
    }
}

impl Kind {
    /// The USI letter of what it becomes in a hand.
    pub fn letter(self) -> char {
        b"KPLNSBRG"[self.in_hand().index()].into()
    }

    /// The Japanese name of what it becomes in a hand.
    pub fn kanji(self) -> char {
        kanji::piece(if self == Self::KING { self } else { self.in_hand() }.index())
    }
}
