//! Life and death at the end of a game, estimated from playouts.

mod moves;
mod self_atari;
mod status;

use kiban_game::{Game, Player, Rng};

use self::moves::careful_move;
pub use self::self_atari::{is_too_much_to_give, is_wasteful_self_atari};
pub use self::status::dead_stones;
use crate::{Go, Point, playout, territory};

const PLAYOUTS: usize = 400;

/// The expected owner of every point, row by row from A1: 1 is surely Black and -1 surely White.
/// The same position always gives the same estimate.
pub fn ownership(game: &Go) -> Vec<f32> {
    ownership_until(game, || false)
}

/// [`ownership`] from as many playouts as fit before `stop` says so; at least one.
pub fn ownership_until(game: &Go, stop: impl Fn() -> bool) -> Vec<f32> {
    let mut rng = Rng::new(game.board().key());
    let mut sums = vec![0.0; game.grid().area()];
    let mut board = game.board().clone();
    let mut rounds = 0.0;
    for round in (0..PLAYOUTS).take_while(|&round| round == 0 || !stop()) {
        rounds += 1.0;
        board.clone_from(game.board());
        let first = if round % 2 == 0 { game.to_move() } else { game.to_move().opponent() };
        let mut last = Point::PASS;
        playout::run(&mut board, first, |board, player| {
            last = careful_move(board, player, last, &mut rng);
            last
        });
        for (sum, (_, owner)) in sums.iter_mut().zip(territory(&board, &[])) {
            *sum += owner.map_or(0.0, Player::sign);
        }
    }
    sums.into_iter().map(|sum| sum / rounds).collect()
}
