//! The pentanomial model. The two games of an opening depend on each other, so the pair is what is
//! counted.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::scale::{NORMALIZED_UNIT, Z, elo, normal};

/// The mean score of each kind of pair.
pub const SCORES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// Fewer pairs than this say little about their own spread.
const FEW_PAIRS: f64 = 30.0;

/// How many pairs gave the first engine 0 to 4 half points: LL, LD, DD or WL, WD and WW.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Pentanomial {
    pub counts: [u32; 5],
    /// How many of them have a game that repeats an earlier one, and so make the result no surer.
    #[serde(skip)]
    pub repeats: u32,
}

impl From<[u32; 5]> for Pentanomial {
    fn from(counts: [u32; 5]) -> Self {
        Self { counts, repeats: 0 }
    }
}

/// Each error is half the width of a 95% interval.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub elo: f64,
    pub elo_error: f64,
    /// The ends of the interval, which is lopsided for a lopsided score.
    pub elo_low: f64,
    pub elo_high: f64,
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
        self.counts.map(f64::from).iter().sum()
    }

    /// The pairs that are evidence.
    fn samples(self) -> f64 {
        (self.count() - f64::from(self.repeats)).max(1.0)
    }

    fn moments(self) -> (f64, f64) {
        moments(self.counts.map(|count| f64::from(count) / self.count()))
    }

    fn has_spread(self) -> bool {
        self.counts.iter().filter(|&&count| count > 0).count() > 1
    }

    /// The standard error of the mean score. A few pairs may agree by luck, so their spread is
    /// taken around an even score, as it would be if the engines were equal.
    fn standard_error(self) -> f64 {
        let (mean, deviation) = self.moments();
        let is_reliable = self.samples() >= FEW_PAIRS && self.has_spread();
        (if is_reliable { deviation } else { deviation.hypot(mean - 0.5) }) / self.samples().sqrt()
    }

    /// The likelihood that the first engine is the stronger; `None` without a pair. It passes
    /// 97.5% just when the estimate's interval leaves 0.
    pub fn superiority(self) -> Option<f64> {
        let lead = (self.count() > 0.0).then(|| self.moments().0 - 0.5)?;
        Some(if lead == 0.0 { 0.5 } else { normal(lead / self.standard_error()) })
    }

    /// `None` until two pairs differ, since there is no variance to go by.
    pub fn estimate(self) -> Option<Estimate> {
        let los = self.superiority().filter(|_| self.has_spread())?;
        let ((mean, deviation), error) = (self.moments(), self.standard_error());
        let (elo_low, elo_high) = (elo(mean - Z * error), elo(mean + Z * error));
        Some(Estimate {
            elo: elo(mean),
            elo_error: (elo_high - elo_low) / 2.0,
            elo_low,
            elo_high,
            nelo: NORMALIZED_UNIT * (mean - 0.5) / deviation,
            nelo_error: NORMALIZED_UNIT * Z * error / deviation,
            los,
        })
    }
}

impl FromStr for Pentanomial {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let words = text.trim_matches(['[', ']']).split([',', ' ']).filter(|word| !word.is_empty());
        let counts: Option<Vec<u32>> = words.map(|word| word.parse().ok()).collect();
        let counts: Option<[u32; 5]> = counts.and_then(|counts| counts.try_into().ok());
        counts.map(Self::from).ok_or_else(|| "expected five counts: LL,LD,DD+WL,WD,WW".into())
    }
}

impl fmt::Display for Pentanomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pairs (LL, LD, DD+WL, WD, WW): {:?}", self.counts)?;
        if let Some(Estimate { elo, elo_error, elo_low, elo_high, nelo, nelo_error, .. }) =
            self.estimate()
        {
            let interval = if self.samples() >= FEW_PAIRS && elo_error.is_finite() {
                format!("+/- {elo_error:.2}")
            } else {
                format!("(95%: {elo_low:+.0} to {elo_high:+.0})")
            };
            write!(f, "\nBy pairs: Elo {elo:.2} {interval}, nElo {nelo:.2} +/- {nelo_error:.2}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_pairs_give_little_confidence() {
        // Two won pairs are the square root of 2 standard deviations, whatever else is level.
        for counts in [[0, 0, 1, 0, 2], [0, 0, 0, 0, 2]] {
            assert!((Pentanomial::from(counts).superiority().unwrap() - 0.921_35).abs() < 1e-5);
        }
        assert_eq!(Pentanomial::from([0, 0, 7, 0, 0]).superiority(), Some(0.5));
        assert_eq!(Pentanomial::default().superiority(), None);
    }

    #[test]
    fn the_likelihood_agrees_with_the_interval() {
        for code in 0..6_usize.pow(5) {
            let counts =
                [0, 1, 2, 3, 4].map(|place| [0, 1, 2, 5, 11, 40][code / 6_usize.pow(place) % 6]);
            if let Some(Estimate { elo_low, nelo, nelo_error, los, .. }) =
                Pentanomial::from(counts).estimate()
            {
                assert_eq!([elo_low > 0.0, nelo > nelo_error], [los > 0.975; 2], "{counts:?}");
            }
        }
    }
}
