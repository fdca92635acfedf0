//! The generalized sequential probability ratio test over pairs of games.
//!
//! Each hypothesis stands for the distribution of pairs that meets it and makes the results most
//! likely. The log-likelihood ratio (LLR) compares those two distributions.

use std::fmt;

use anyhow::ensure;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use super::pentanomial::{Pentanomial, SCORES, moments};
use super::scale::{NORMALIZED_UNIT, expected_score};

/// Stands in for a count of zero, so that every hypothesis stays possible.
const TRACE: f64 = 1e-3;
const DEFAULT_ERROR_RATE: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    /// Elo for each standard deviation: a test's length does not depend on the rate of draws
    #[default]
    Normalized,
    /// Ordinary Elo
    Logistic,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Sequential test")]
pub struct SprtArgs {
    /// Stops once the first engine is shown to be ELO0 or else ELO1 stronger than the second
    #[arg(long, value_name = "ELO0,ELO1", allow_hyphen_values = true)]
    #[arg(value_parser = SprtArgs::parse_bounds)]
    pub sprt: Option<[f64; 2]>,
    /// The scale of those bounds [default: normalized]
    #[arg(long, value_name = "MODEL")]
    pub sprt_model: Option<Model>,
    /// The chance of accepting ELO1 wrongly [default: 0.05]
    #[arg(long, value_name = "P")]
    pub sprt_alpha: Option<f64>,
    /// The chance of accepting ELO0 wrongly [default: 0.05]
    #[arg(long, value_name = "P")]
    pub sprt_beta: Option<f64>,
}

impl SprtArgs {
    pub fn parse_bounds(text: &str) -> Result<[f64; 2], String> {
        let number = |word: &str| word.trim().parse().ok();
        let bounds = text.split_once(',').and_then(|(a, b)| Some([number(a)?, number(b)?]));
        bounds.ok_or_else(|| "expected two Elo bounds, such as 0,5".into())
    }

    /// The test that these flags ask for, if any.
    pub fn test(&self) -> anyhow::Result<Option<Sprt>> {
        let Self { sprt, sprt_model, sprt_alpha, sprt_beta } = *self;
        let Some([elo0, elo1]) = sprt else {
            let unused = sprt_model.is_some() || sprt_alpha.or(sprt_beta).is_some();
            ensure!(!unused, "a sequential test needs its bounds: --sprt ELO0,ELO1");
            return Ok(None);
        };
        let model = sprt_model.unwrap_or_default();
        // Beyond 200, no distribution near the uniform one has the normalized Elo.
        let most = if model == Model::Normalized { 200.0 } else { 1000.0 };
        ensure!(
            -most <= elo0 && elo0 < elo1 && elo1 <= most,
            "sprt: ELO0 is below ELO1, and {model} bounds are -{most} to {most}"
        );
        let [alpha, beta] = [sprt_alpha, sprt_beta].map(|rate| rate.unwrap_or(DEFAULT_ERROR_RATE));
        let is_rate = |rate| 0.0 < rate && rate < 0.5;
        ensure!(is_rate(alpha) && is_rate(beta), "sprt: alpha and beta are between 0 and 0.5");
        Ok(Some(Sprt { elo0, elo1, alpha, beta, model }))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sprt {
    elo0: f64,
    elo1: f64,
    alpha: f64,
    beta: f64,
    model: Model,
}

/// The hypothesis that was accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Verdict {
    H0,
    H1,
}

impl Sprt {
    /// The most games of a test, unless the user says.
    pub const OPEN_GAMES: u32 = 100_000;

    /// The LLRs at which H0 and H1 are accepted.
    pub fn limits(self) -> [f64; 2] {
        [self.beta / (1.0 - self.alpha), (1.0 - self.beta) / self.alpha].map(f64::ln)
    }

    pub fn verdict(self, llr: f64) -> Option<Verdict> {
        let [lower, upper] = self.limits();
        (llr <= lower).then_some(Verdict::H0).or((llr >= upper).then_some(Verdict::H1))
    }

    pub fn llr(self, pairs: Pentanomial) -> f64 {
        if pairs.count() == 0.0 {
            return 0.0;
        }
        let counts = pairs.counts.map(|count| f64::from(count).max(TRACE));
        let total: f64 = counts.iter().sum();
        let seen = counts.map(|count| count / total);
        let [h0, h1] = [self.elo0, self.elo1].map(|elo| match self.model {
            Model::Logistic => likeliest(seen, SCORES.map(|score| score - expected_score(elo))),
            Model::Normalized => likeliest_normalized(seen, elo / NORMALIZED_UNIT),
        });
        (0..5).map(|kind| counts[kind] * (h1[kind] / h0[kind]).ln()).sum()
    }

    /// The state of the test, in words.
    pub fn describe(self, llr: f64) -> String {
        let (Self { elo0, elo1, model, .. }, [lower, upper]) = (self, self.limits());
        let verdict = self.verdict(llr).map_or("undecided".into(), |h| format!("{h:?} accepted"));
        format!("SPRT {model} [{elo0}, {elo1}]: LLR {llr:.2} ({lower:.2}, {upper:.2}), {verdict}")
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Normalized { "normalized" } else { "logistic" })
    }
}

/// The distribution under which `values` have the mean 0 and the shares `seen` are most likely.
/// It is `seen / (1 + t * value)`, for the Lagrange multiplier `t` that Newton's method finds.
/// A step that would leave the range in which `t` is known to lie halves that range instead.
fn likeliest(seen: [f64; 5], values: [f64; 5]) -> [f64; 5] {
    let extreme = |pick: fn(f64, f64) -> f64, floor| values.into_iter().fold(floor, pick);
    let (mut low, mut high) = (-1.0 / extreme(f64::max, 1e-9), -1.0 / extreme(f64::min, -1e-9));
    let mut t = 0.0;
    for _ in 0..64 {
        let (mut mean, mut slope) = (0.0, 0.0);
        for kind in 0..5 {
            let part = values[kind] / (1.0 + t * values[kind]);
            (mean, slope) = (mean + seen[kind] * part, slope + seen[kind] * part * part);
        }
        if mean.abs() < 1e-13 {
            break;
        }
        *if mean > 0.0 { &mut low } else { &mut high } = t;
        let next = t + mean / slope;
        t = if low < next && next < high { next } else { low.midpoint(high) };
    }
    std::array::from_fn(|kind| seen[kind] / (1.0 + t * values[kind]))
}

/// The same for a mean that is `lead` standard deviations above one half. That condition is not
/// linear, so it is linearised around the last answer until the answer stands still.
fn likeliest_normalized(seen: [f64; 5], lead: f64) -> [f64; 5] {
    let mut shares = [0.2; 5];
    for _ in 0..100 {
        let (mean, deviation) = moments(shares);
        let spread = |score: f64| (deviation + (score - mean).powi(2) / deviation) / 2.0;
        let next = likeliest(seen, SCORES.map(|score| score - 0.5 - lead * spread(score)));
        let last = std::mem::replace(&mut shares, next);
        if last.iter().zip(next).all(|(last, next)| (last - next).abs() < 1e-10) {
            break;
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;

    use super::*;

    fn test(model: Model, elo0: f64, elo1: f64) -> Sprt {
        Sprt { elo0, elo1, alpha: 0.05, beta: 0.05, model }
    }

    #[test]
    fn equal_engines_pass_about_as_often_as_alpha_says() {
        let (sprt, mut rng) = (test(Model::Normalized, 0.0, 60.0), Rng::new(1));
        let mut passes = || {
            let mut pairs = Pentanomial::default();
            loop {
                pairs.counts[rng.below(3) + rng.below(3)] += 1;
                if let Some(verdict) = sprt.verdict(sprt.llr(pairs)) {
                    return verdict == Verdict::H1;
                }
            }
        };
        let count = (0..300).filter(|_| passes()).count();
        assert!((5..=25).contains(&count), "{count} of 300");
    }

    #[test]
    fn the_likeliest_distribution_meets_its_hypothesis_however_odd_the_results() {
        let mut rng = Rng::new(2);
        for elo in -200..=200 {
            let most = [(); 5].map(|()| [2, 3000][rng.below(2)]);
            let counts = most.map(|most| (rng.below(most) as f64).max(TRACE));
            let seen = counts.map(|count| count / counts.iter().sum::<f64>());
            let shares = likeliest_normalized(seen, f64::from(elo) / NORMALIZED_UNIT);
            let (mean, deviation) = moments(shares);
            let found = NORMALIZED_UNIT * (mean - 0.5) / deviation;
            assert!((found - f64::from(elo)).abs() < 1e-3, "{found} for {elo} and {counts:?}");
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-6);
        }
    }
}
