//! The levels below full strength in Go.

use kiban_game::{Game, Rng};
use kiban_go::ending::is_harmless;
use kiban_go::{Go, Point};
use kiban_sdk::{OptionSpec, Search};

/// For each: the most playouts, and the part of the board that the player looks at.
const LEVELS: [(u64, f32); OptionSpec::FULL_LEVEL - 1] =
    [(8, 0.12), (12, 0.3), (16, 0.65), (32, 1.0), (120, 1.0), (400, 1.0), (1500, 1.0)];

pub fn option() -> OptionSpec {
    let level = OptionSpec::level();
    OptionSpec { help: format!("Go: {}", level.help.to_lowercase()), ..level }
}

/// Limits `request` to what a player of `level` would consider.
pub fn weaken(level: usize, game: &Go, request: &mut Search, rng: &mut Rng) {
    let Some(&(playouts, seen)) = LEVELS.get(level - 1) else { return };
    request.nodes = Some(request.nodes.map_or(playouts, |asked| asked.min(playouts)));
    if seen < 1.0 && request.excluded.is_empty() {
        let moves = game.move_list();
        let is_eye = |point| game.board().neighbourhood(point).is_eye_of(game.to_move());
        let (mut missed, mut others): (Vec<_>, Vec<_>) = moves
            .into_iter()
            .filter(|&point| point != Point::PASS)
            .partition(|&point| is_eye(point));
        rng.shuffle(&mut others);
        // Whatever else it overlooks, it sees one move that is better than a pass.
        if let Some(place) = others.iter().position(|&point| is_harmless(game, point)) {
            others.swap(0, place);
        }
        missed.extend(others.drain((others.len() as f32 * seen).ceil() as usize..));
        request.excluded = missed.into_iter().map(|point| game.move_text(point)).collect();
    }
}
