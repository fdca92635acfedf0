//! The Elo scale and the normal distribution.

/// The normal distribution's 97.5th percentile.
pub const Z: f64 = 1.959_964;

/// The Elo points at which the odds of winning are e to 1.
pub const ELO_UNIT: f64 = 400.0 / std::f64::consts::LN_10;

/// Normalized Elo for each standard deviation by which a pair's mean score is above one half.
pub const NORMALIZED_UNIT: f64 = ELO_UNIT * std::f64::consts::SQRT_2;

pub fn elo(score: f64) -> f64 {
    let score = score.clamp(0.0, 1.0);
    ELO_UNIT * (score / (1.0 - score)).ln()
}

pub fn expected_score(elo: f64) -> f64 {
    1.0 / (1.0 + (-elo / ELO_UNIT).exp())
}

/// The standard normal distribution function.
pub fn normal(deviations: f64) -> f64 {
    libm::erfc(-deviations / std::f64::consts::SQRT_2) / 2.0
}
