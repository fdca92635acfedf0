//! Ratings for many players: the Bradley-Terry model, fitted by maximum likelihood.

use super::scale::{ELO_UNIT, Z, expected_score, normal};
use super::tally::Tally;

type Matrix = Vec<Vec<f64>>;

/// Elo ratings whose mean is 0, unless they are [anchored](Self::anchored).
pub struct Ratings {
    pub elo: Vec<f64>,
    covariance: Matrix,
}

impl Ratings {
    /// Fits the results of `pairings`, which must connect all players. Each pairing is given one
    /// draw more, so that a player who won or lost every game has a finite rating.
    pub fn fit(players: usize, pairings: &[([usize; 2], Tally)]) -> Self {
        let mut ratings = Self { elo: vec![0.0; players], covariance: Matrix::new() };
        for _ in 0..100 {
            if ratings.improve(pairings) < 1e-6 {
                break;
            }
        }
        ratings
    }

    /// Takes a step of Newton's method, and returns its length.
    fn improve(&mut self, pairings: &[([usize; 2], Tally)]) -> f64 {
        let players = self.elo.len();
        // Only differences are determined. A constant added to every cell fixes the mean, and
        // comes off the inverse again.
        let constant = 1.0 / players as f64;
        let mut information = vec![vec![constant; players]; players];
        let mut surplus = vec![0.0; players];
        for &([a, b], tally) in pairings {
            let games = tally.games() * tally.new_share() + 1.0;
            let expected = expected_score(self.elo[a] - self.elo[b]);
            let excess = tally.points() * tally.new_share() + 0.5 - games * expected;
            let weight = games * expected * (1.0 - expected);
            for (own, other, sign) in [(a, b, 1.0), (b, a, -1.0)] {
                surplus[own] += sign * excess;
                information[own][own] += weight;
                information[own][other] -= weight;
            }
        }
        self.covariance = inverse(information);
        for cell in self.covariance.iter_mut().flatten() {
            *cell = (*cell - constant) * ELO_UNIT * ELO_UNIT;
        }
        let step = |row: &Vec<f64>| row.iter().zip(&surplus).map(|(a, b)| a * b / ELO_UNIT).sum();
        let steps: Vec<f64> = self.covariance.iter().map(step).collect();
        let longest = steps.iter().fold(0.0, |longest, step| step.abs().max(longest));
        // Far from the answer a whole step can overshoot.
        let share = (ELO_UNIT / longest).min(1.0);
        self.elo.iter_mut().zip(steps).for_each(|(elo, step)| *elo += share * step);
        longest
    }

    /// Gives `player` the rating `elo` for certain. Each other error is then that of a difference.
    pub fn anchored(mut self, player: usize, elo: f64) -> Self {
        let (shift, shared) = (elo - self.elo[player], self.covariance[player].clone());
        self.elo.iter_mut().for_each(|rating| *rating += shift);
        for (row, own) in self.covariance.iter_mut().zip(&shared) {
            for (cell, other) in row.iter_mut().zip(&shared) {
                *cell = (*cell - own) + (shared[player] - other);
            }
        }
        self
    }

    /// Half the width of the 95% interval of a player's rating.
    pub fn error(&self, player: usize) -> f64 {
        Z * self.covariance[player][player].sqrt()
    }

    /// The likelihood that `a` is stronger than `b`.
    pub fn superiority(&self, a: usize, b: usize) -> f64 {
        let variance = self.covariance[a][a] + self.covariance[b][b] - 2.0 * self.covariance[a][b];
        normal((self.elo[a] - self.elo[b]) / variance.sqrt())
    }
}

/// Gauss-Jordan elimination in place. A positive definite matrix needs no choice of pivots.
fn inverse(mut matrix: Matrix) -> Matrix {
    for index in 0..matrix.len() {
        let mut pivot_row = std::mem::take(&mut matrix[index]);
        let pivot = std::mem::replace(&mut pivot_row[index], 1.0);
        pivot_row.iter_mut().for_each(|cell| *cell /= pivot);
        for row in matrix.iter_mut().filter(|row| !row.is_empty()) {
            let factor = std::mem::take(&mut row[index]);
            row.iter_mut().zip(&pivot_row).for_each(|(cell, above)| *cell -= factor * above);
        }
        matrix[index] = pivot_row;
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally(wins: u32, losses: u32) -> Tally {
        Tally { wins, losses, ..Tally::default() }
    }

    #[test]
    fn known_strengths_are_recovered() {
        let truth = [250.0, -20.0, 70.0, -300.0];
        let pairings = [[0, 1], [0, 2], [1, 2], [2, 3]].map(|[a, b]| {
            let wins = (1e6 * expected_score(truth[a] - truth[b])) as u32;
            ([a, b], tally(wins, 1_000_000 - wins))
        });
        let ratings = Ratings::fit(4, &pairings);
        assert!(ratings.elo.iter().zip(truth).all(|(elo, truth)| (elo - truth).abs() < 0.01));
    }

    #[test]
    fn two_players_share_the_error_of_their_difference() {
        let ratings = Ratings::fit(2, &[([0, 1], tally(500, 500))]);
        assert_eq!(format!("{:.1}", 2.0 * ratings.error(0)), "21.5");
        assert_eq!(ratings.superiority(0, 1), 0.5);
        let anchored = ratings.anchored(1, 1500.0);
        assert_eq!(
            format!("{:.0} {:.1} {}", anchored.elo[0], anchored.error(0), anchored.error(1)),
            "1500 21.5 0"
        );
    }

    #[test]
    fn a_clean_sweep_has_finite_ratings() {
        let sweeps = [[0, 1], [0, 2], [1, 2]].map(|pairing| (pairing, tally(100_000, 0)));
        let ratings = Ratings::fit(3, &sweeps);
        assert!((2000.0..2500.0).contains(&ratings.elo[0]) && ratings.elo[1].abs() < 0.01);
        assert!(ratings.superiority(0, 1) > 0.999);
    }
}
