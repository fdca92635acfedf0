//! Fills in the kind of value that a protocol needs from the kind that a plugin gave.

use kiban_sdk::{Line, Score};

/// The hundredths of a pawn at which the odds of winning are e to 1.
const SCALE: f64 = 600.0;

pub fn centipawns(win_rate: f64) -> i32 {
    let rate = win_rate.clamp(0.001, 0.999);
    (SCALE * (rate / (1.0 - rate)).ln()).round() as i32
}

pub fn score(line: &Line) -> Option<Score> {
    line.score.or(line.win_rate.map(centipawns).map(Score::Centipawns))
}

pub fn win_rate(line: &Line) -> f64 {
    line.win_rate.unwrap_or(match line.score {
        Some(Score::Centipawns(score)) => 1.0 / (1.0 + (-f64::from(score) / SCALE).exp()),
        Some(Score::Mate(plies)) => f64::from(plies > 0),
        None => 0.5,
    })
}
