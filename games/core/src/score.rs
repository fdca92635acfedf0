//! The logistic scale between a score in hundredths of a pawn and a chance of winning.
//!
//! ```
//! use kiban_game::score::{centipawns, win_rate};
//!
//! assert_eq!(centipawns(0.731), 600);
//! assert_eq!(win_rate(0.0), 0.5);
//! assert_eq!(centipawns(win_rate(-250.0)), -250);
//! assert_eq!(centipawns(1.0), 4144);
//! ```

/// The lead, in hundredths of a pawn, at which the odds of winning are e to 1.
pub const SCALE: f64 = 600.0;

/// The score for a chance of winning. A chance beyond 99.9% either way counts as that.
pub fn centipawns(win_rate: f64) -> i32 {
    let rate = win_rate.clamp(0.001, 0.999);
    (SCALE * (rate / (1.0 - rate)).ln()).round() as i32
}

/// The chance of winning for a score.
pub fn win_rate(centipawns: f64) -> f64 {
    1.0 / (1.0 + (-centipawns / SCALE).exp())
}
