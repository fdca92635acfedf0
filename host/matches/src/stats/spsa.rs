//! Simultaneous perturbation stochastic approximation (SPSA), the usual way to tune an engine.
//!
//! Each pair of games sets two versions of the engine against each other. Every parameter is a step
//! up in one and a step down in the other, at random. After a round of pairs, the values move
//! towards the versions that won. Steps and moves shrink at the rates that Spall recommends.
//!
//! Everything follows from the settings and the results, so the games are all that must be stored.

use kiban_game::mix;
use serde::{Deserialize, Serialize};

/// The first step, as a share of a parameter's range.
pub const STEP_SHARE: f64 = 0.2;
const STEP_DECAY: f64 = 0.101;
/// How far the very first won pair would move a value, in first steps, without the damping.
const GAIN: f64 = 2.5;
const GAIN_DECAY: f64 = 0.602;
/// The gain starts as if this share of the pairs had been played, which steadies the first rounds.
const DAMPING: f64 = 0.1;
/// The result is the mean of this last share of the path, which evens out its noise.
const AVERAGED_SHARE: f64 = 0.25;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    pub key: String,
    pub start: f64,
    pub min: f64,
    pub max: f64,
    /// How far the first pair's two versions are from the value.
    pub step: f64,
    pub is_integer: bool,
}

impl Parameter {
    /// The option's name as the engine knows it.
    pub fn option(&self) -> &str {
        self.key.strip_prefix("option.").unwrap_or(&self.key)
    }

    /// `value` within the range, and with no more digits than mean anything.
    pub fn rounded(&self, value: f64) -> f64 {
        let decimals = (4.0 - (self.max - self.min).log10()).ceil().clamp(0.0, 300.0);
        let digits = if self.is_integer { 0 } else { decimals as usize };
        // Adding 0 turns -0 into 0.
        format!("{value:.digits$}").parse().unwrap_or(value).clamp(self.min, self.max) + 0.0
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spsa {
    pub parameters: Vec<Parameter>,
    /// The pairs of games between two changes of the values.
    pub round_pairs: u32,
    /// The pairs that were asked for at first. Games that are added later do not change the past.
    pub planned_pairs: u32,
    pub seed: u32,
}

impl Spsa {
    pub fn start(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.start).collect()
    }

    /// The direction in which the first version changes a parameter, and a number from 0 to 1.
    fn draw(&self, pair: u32, index: usize) -> (f64, f64) {
        let bits = mix(mix(u64::from(self.seed) << 32 | u64::from(pair)) ^ index as u64);
        (if bits & 1 == 0 { 1.0 } else { -1.0 }, (bits >> 11) as f64 / (1_u64 << 53) as f64)
    }

    /// The values of the two versions that play `pair` around `centre`.
    pub fn versions(&self, centre: &[f64], pair: u32) -> [Vec<f64>; 2] {
        let shrink = libm::pow(f64::from(pair) + 1.0, -STEP_DECAY);
        [1.0, -1.0].map(|side| {
            let value = |(index, (parameter, centre)): (usize, (&Parameter, &f64))| {
                let ((sign, dither), step) = (self.draw(pair, index), parameter.step * shrink);
                parameter.rounded(if parameter.is_integer {
                    // Rounding at random keeps the mean, and the two versions stay at least 1 apart.
                    (centre + side * sign * step.max(0.5) + dither).floor()
                } else {
                    centre + side * sign * step
                })
            };
            self.parameters.iter().zip(centre).enumerate().map(value).collect()
        })
    }

    /// The values after a round. Each result is a pair and the first version's lead in it, from -1
    /// to 1.
    pub fn advance(&self, centre: &[f64], results: &[(u32, f64)]) -> Vec<f64> {
        // Each parameter is noise to the others, so many must move more slowly.
        let gain = GAIN / (self.parameters.len() as f64).sqrt().sqrt();
        let offset = 1.0 + DAMPING * f64::from(self.planned_pairs);
        let moved = |(index, (parameter, centre)): (usize, (&Parameter, &f64))| {
            let pull = |&(pair, lead): &(u32, f64)| {
                gain * libm::pow(f64::from(pair) + offset, -GAIN_DECAY)
                    * lead
                    * self.draw(pair, index).0
            };
            // The games say nothing of values beyond those that played.
            let steps = results.iter().map(pull).sum::<f64>().clamp(-1.0, 1.0);
            (centre + steps * parameter.step).clamp(parameter.min, parameter.max)
        };
        self.parameters.iter().zip(centre).enumerate().map(moved).collect()
    }

    /// The values to use, given those at the start and after each round.
    pub fn result(&self, path: &[Vec<f64>]) -> Vec<f64> {
        let count = (path.len() as f64 * AVERAGED_SHARE).ceil();
        let last = &path[path.len() - count as usize..];
        let mean = |index: usize| last.iter().rev().map(|it| it[index]).sum::<f64>() / count;
        self.parameters.iter().enumerate().map(|(index, it)| it.rounded(mean(index))).collect()
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;

    use super::*;
    use crate::stats::scale::expected_score;

    /// A start, a maximum, and whether the values are whole.
    type Range = (f64, f64, bool);

    fn spsa(ranges: &[Range], planned_pairs: u32, seed: u32) -> Spsa {
        let parameter = |&(start, max, is_integer): &Range| {
            let (key, step) = (String::new(), STEP_SHARE * max);
            Parameter { key, start, min: 0.0, max, step, is_integer }
        };
        let parameters = ranges.iter().map(parameter).collect();
        Spsa { parameters, round_pairs: 10, planned_pairs, seed }
    }

    /// Tunes an engine whose Elo is `strength`, with games that are decided by lot.
    fn tuned(ranges: &[Range], pairs: u32, seed: u32, strength: fn(&[f64]) -> f64) -> Vec<f64> {
        let spsa = spsa(ranges, pairs, seed);
        let (mut path, mut rng) = (vec![spsa.start()], Rng::new(seed.into()));
        for first in (0..pairs).step_by(10) {
            let centre = path.last().unwrap();
            let play = |pair| {
                let [a, b] = spsa.versions(centre, pair);
                let chance = expected_score(strength(&a) - strength(&b));
                let wins =
                    (0..2).filter(|_| (rng.below(10_000) as f64) < 10_000.0 * chance).count();
                (pair, wins as f64 - 1.0)
            };
            let results: Vec<_> = (first..first + 10).map(play).collect();
            path.push(spsa.advance(centre, &results));
        }
        spsa.result(&path)
    }

    #[test]
    fn a_peak_is_found_from_far_away_through_the_noise_of_games() {
        let three = [(0.9, 1.0, false), (0.0, 5000.0, true), (0.0, 3.0, true)];
        let strength = |at: &[f64]| {
            -1000.0 * (at[0] - 0.3).powi(2)
                - 0.1 * (at[1] - 3000.0).abs()
                - 100.0 * (at[2] - 2.0).abs()
        };
        for seed in 0..20 {
            let at = tuned(&[(5.0, 100.0, true)], 300, seed, |at| -0.15 * (at[0] - 80.0).powi(2));
            assert!((at[0] - 80.0).abs() <= 10.0, "{at:?}");
            let at = tuned(&three, 3000, seed, strength);
            assert!((at[0] - 0.3).abs() < 0.08 && (at[1] - 3000.0).abs() < 400.0, "{at:?}");
            assert_eq!(at[2], 2.0);
        }
    }

    #[test]
    fn the_two_versions_stay_in_the_range_and_are_whole_where_they_must_be() {
        let spsa = spsa(&[(0.0, 2.0, true), (0.001, 0.001, false)], 100, 0);
        for pair in 0..100 {
            let [a, b] = spsa.versions(&[1.0, 0.001], pair);
            assert!(a[0] != b[0] && [a[0], b[0]].iter().all(|at| [0.0, 1.0, 2.0].contains(at)));
            assert!(a[1].max(b[1]) == 0.001 && (0.0007..0.001).contains(&a[1].min(b[1])));
        }
    }
}
