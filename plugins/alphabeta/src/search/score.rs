//! The scale of scores: hundredths of a pawn, and above them the wins by their length.

use super::Terminal;

/// The most plies from the root.
pub const MAX_PLY: usize = 128;
/// Above every score.
pub const INFINITE: i32 = 32_000;
/// A win at the root. Each ply to it costs one.
pub const WIN: i32 = 31_000;
/// The least score of a win.
pub const MIN_WIN: i32 = WIN - 1_000;
/// The most that an evaluation says.
pub const MAX_EVALUATION: i32 = 15_000;
/// The lead at which the odds of winning are e to 1.
pub const ODDS_SCALE: f32 = kiban_game::score::SCALE as f32;

/// Whether `score` is a win or a loss.
#[inline]
pub fn is_decisive(score: i32) -> bool {
    score.abs() >= MIN_WIN
}

/// The plies to the end that `score` stands for, negative for a loss.
pub fn plies_to_end(score: i32) -> Option<i32> {
    is_decisive(score).then(|| (WIN - score.abs()) * score.signum())
}

/// Counts a decisive score's plies from `plies` further on, as the table holds it.
#[inline]
pub fn shifted(score: i32, plies: i32) -> i32 {
    if is_decisive(score) { score + plies * score.signum() } else { score }
}

impl Terminal {
    /// The score, `ply` plies from the root.
    #[inline]
    pub fn score(self, ply: usize) -> i32 {
        match self {
            Self::Win(plies) => WIN - ply as i32 - plies,
            Self::Loss(plies) => ply as i32 + plies - WIN,
            Self::Draw => 0,
            Self::Decided(true) => MAX_EVALUATION + 1,
            Self::Decided(false) => -MAX_EVALUATION - 1,
        }
    }
}
