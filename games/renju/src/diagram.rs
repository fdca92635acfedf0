//! A position with a line of play numbered on it, as text.

use std::fmt::Write;

use kiban_game::Game;

use crate::{Point, Renju};

/// The moves, or else whose turn it is, and below them the board with Black as `X` and White as `O`.
pub fn text(game: &Renju, line: &[Point]) -> String {
    marked_text(game, line, &[])
}

/// [`text`], with a `*` on each of the empty points `marks`.
pub fn marked_text(game: &Renju, line: &[Point], marks: &[Point]) -> String {
    let mut text =
        if line.is_empty() { format!("{} to move", game.to_move()) } else { Point::list(line) };
    let (width, height) = game.board().size();
    for y in (0..height).rev() {
        let _ = write!(text, "\n{:2}", y + 1);
        for point in (0..width).map(|x| Point { x, y }) {
            let stone = game.board().stone(point).map_or('.', |player| ['X', 'O'][player.side()]);
            let _ = match line.iter().position(|&played| played == point) {
                Some(ply) => write!(text, "{:3}", ply + 1),
                None => write!(text, "  {}", if marks.contains(&point) { '*' } else { stone }),
            };
        }
    }
    (0..width).fold(text + "\n  ", |text, x| format!("{text}  {}", char::from(b'a' + x)))
}
