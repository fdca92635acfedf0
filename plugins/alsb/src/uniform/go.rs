use kiban_game::{Game, Player, Rng};
use kiban_go::{Go, Point, life, playout, territory};

use crate::{Amaf, Policy, RootAdvice, Tuning, Uniform};

impl Policy<Go> for Uniform {
    const PROVES: bool = false;

    fn tuning(&self) -> Tuning {
        Tuning { exploration: 0.02, prior_weight: 0.0, rave: 1000.0, expand_after: 4 }
    }

    fn candidates(&self, game: &Go, moves: &mut Vec<Point>) {
        let board = game.board();
        let is_eye = |point| board.neighbourhood(point).is_eye_of(game.to_move());
        moves.extend(board.empties().iter().filter(|&&point| !is_eye(point) && game.allows(point)));
        moves.push(Point::PASS);
    }

    fn playout(&self, game: &mut Go, rng: &mut Rng, amaf: &mut Amaf, _: &mut Vec<Point>) -> f32 {
        let (first, compensation) = (game.to_move(), game.compensation());
        let lead = playout::uniform(game.playout_board(), first, rng, |player, point| {
            if point != Point::PASS {
                amaf.note(player, point);
            }
        });
        match lead as f32 - compensation {
            0.0 => 0.5,
            margin => f32::from(u8::from(margin > 0.0)),
        }
    }

    /// The tree scores two passes with every stone alive, but people take dead stones off first.
    /// So whether to answer a pass with a pass is decided here.
    fn advise(&self, game: &Go, cleanup: bool, hurry: &dyn Fn() -> bool) -> RootAdvice<Point> {
        if !cleanup && !game.after_pass() {
            return RootAdvice::Search;
        }
        let ownership = life::ownership_until(game, hurry);
        let dead = life::dead_stones(game.board(), &ownership);
        let us = game.to_move();
        let uncaptured = dead.iter().any(|&stone| game.board().stone(stone) != Some(us));
        if cleanup && uncaptured {
            return RootAdvice::Avoid(Point::PASS);
        }
        let lead = game.score(&dead) * if us == Player::BLACK { 1.0 } else { -1.0 };
        match is_settled(game, &dead, &ownership) {
            _ if !game.after_pass() => RootAdvice::Search,
            true if lead > 0.0 => RootAdvice::Play(Point::PASS),
            true if game.score(&dead) == game.score(&[]) => RootAdvice::Search,
            _ => RootAdvice::Avoid(Point::PASS),
        }
    }

    /// Not while the board is still open, when a handicap alone makes the win rate low.
    fn may_resign(&self, game: &Go) -> bool {
        3 * game.board().empties().len() < 2 * game.grid().area()
    }
}

/// Whether the borders are closed: counting now agrees with the playouts on every point.
fn is_settled(game: &Go, dead: &[Point], ownership: &[f32]) -> bool {
    let counted: Vec<f32> = territory(game.board(), dead)
        .iter()
        .map(|(_, owner)| owner.map_or(0.0, life::sign))
        .collect();
    let neutral = counted.iter().filter(|&&owner| owner == 0.0).count();
    8 * neutral <= counted.len()
        && counted.iter().zip(ownership).all(|(counted, expected)| (counted - expected).abs() < 0.9)
}
