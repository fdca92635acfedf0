//! The pentanomial model. The two games of an opening depend on each other, so the pair is what is
//! counted.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::scale::{NORMALIZED_UNIT, Z, elo, normal};

/// The mean score of each kind of pair.
pub const SCORES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// How many pairs gave the first engine 0 to 4 half points: LL, LD, DD or WL, WD and WW.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Pentanomial(pub [u32; 5]);

/// Each error is half the width of a 95% interval.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub elo: f64,
    pub elo_error: f64,
    pub nelo: f64,
    pub nelo_error: f64,
    /// The likelihood of superiority.
    pub los: f64,
}

/// The mean and standard deviation of a pair's score, given the share of each kind.
pub fn moments(shares: [f64; 5]) -> (f64, f64) {
    let mean_of = |value: &dyn Fn(f64) -> f64| -> f64 {
        shares.iter().zip(SCORES).map(|(share, score)| share * value(score)).sum()
    };
    let mean = mean_of(&|score| score);
    (mean, mean_of(&|score| (score - mean).powi(2)).sqrt())
}

impl Pentanomial {
    pub fn count(self) -> f64 {
        self.0.map(f64::from).iter().sum()
    }

    /// `None` until two pairs differ, since there is no variance to go by.
    pub fn estimate(self) -> Option<Estimate> {
        self.0.iter().filter(|&&count| count > 0).nth(1)?;
        let (mean, deviation) = moments(self.0.map(|count| f64::from(count) / self.count()));
        let error = deviation / self.count().sqrt();
        Some(Estimate {
            elo: elo(mean),
            elo_error: (elo(mean + Z * error) - elo(mean - Z * error)) / 2.0,
            nelo: NORMALIZED_UNIT * (mean - 0.5) / deviation,
            nelo_error: NORMALIZED_UNIT * Z * error / deviation,
            los: normal((mean - 0.5) / error),
        })
    }
}

impl FromStr for Pentanomial {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let words = text.trim_matches(['[', ']']).split([',', ' ']).filter(|word| !word.is_empty());
        let counts: Option<Vec<u32>> = words.map(|word| word.parse().ok()).collect();
        let counts = counts.and_then(|counts| counts.try_into().ok());
        counts.map(Self).ok_or_else(|| "expected five counts: LL,LD,DD+WL,WD,WW".into())
    }
}

impl fmt::Display for Pentanomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pairs (LL, LD, DD+WL, WD, WW): {:?}", self.0)?;
        let Some(Estimate { elo, elo_error, nelo, nelo_error, .. }) = self.estimate() else {
            return Ok(());
        };
        write!(f, "\nBy pairs: Elo {elo:.2} +/- {elo_error:.2}, nElo {nelo:.2} +/- {nelo_error:.2}")
    }
}
