use kiban_game::{Game, Player, Rng, score};
use kiban_shogi::rsshogi::board::Position;
use kiban_shogi::rsshogi::mate::solve_mate_in_one;
use kiban_shogi::rsshogi::types::{Color, HandPiece, PieceType};
use kiban_shogi::{Move, Shogi};

use crate::{Amaf, Policy, Tuning, Uniform};

/// Random shogi takes hundreds of moves to end and by then says nothing of where it began, so a
/// playout stops after this many plies and counts material.
pub const HORIZON: usize = 4;

impl Policy<Shogi> for Uniform {
    const PROVES: bool = true;

    fn tuning(&self) -> Tuning {
        Tuning { exploration: 0.3, prior_weight: 0.0, rave: 0.0, expand_after: 1 }
    }

    fn candidates(&self, game: &Shogi, moves: &mut Vec<Move>) {
        if game.can_declare() {
            moves.push(Move::DECLARE);
        } else if let Some(mate) = solve_mate_in_one(game.position()) {
            moves.push(Move(mate));
        } else {
            game.legal_moves(moves);
        }
    }

    fn playout(&self, game: &mut Shogi, rng: &mut Rng, _: &mut Amaf, moves: &mut Vec<Move>) -> f32 {
        for _ in 0..HORIZON {
            game.legal_moves(moves);
            match rng.pick(moves) {
                Some(mv) => game.play(mv),
                None => return f32::from(u8::from(game.to_move() == Player::WHITE)),
            }
        }
        estimate(game)
    }
}

/// Black's chance of winning, by material.
pub fn estimate(game: &Shogi) -> f32 {
    let lead = material(game.position(), Color::BLACK) - material(game.position(), Color::WHITE);
    1.0 / (1.0 + (-lead as f32 / score::SCALE as f32).exp())
}

fn material(position: &Position, color: Color) -> i32 {
    // By `PieceType`: none, P, L, N, S, B, R, G, K, then the promoted pieces.
    const VALUES: [i32; 15] =
        [0, 100, 300, 350, 500, 800, 950, 550, 0, 550, 550, 550, 550, 1050, 1250];
    let on_board = VALUES.iter().zip(0..).skip(1).map(|(value, kind)| {
        value * position.pieces_for(PieceType::new(kind), color).count() as i32
    });
    let in_hand = HandPiece::iter().map(|piece| {
        VALUES[piece.to_piece_type().to_index()] * position.hand(color).count(piece) as i32
    });
    on_board.chain(in_hand).sum()
}
