//! Fills in the kind of value that a protocol needs from the kind that a plugin gave.

use kiban_game::score;
use kiban_sdk::{Line, Score};

pub fn score(line: &Line) -> Option<Score> {
    line.score.or(line.win_rate.map(score::centipawns).map(Score::Centipawns))
}

pub fn win_rate(line: &Line) -> f64 {
    line.win_rate.unwrap_or(match line.score {
        Some(Score::Centipawns(centipawns)) => score::win_rate(centipawns.into()),
        Some(Score::Mate(plies)) => f64::from(plies > 0),
        None => 0.5,
    })
}
