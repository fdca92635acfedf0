//! The Elo difference that a score implies, and how sure that is.

use std::fmt;

use serde::Serialize;

use super::scale::{Z, elo, normal};

/// The first engine's results.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Tally {
    pub wins: u32,
    pub draws: u32,
    pub losses: u32,
    /// How many of the games repeat another. They count in the score, but make it no surer.
    #[serde(skip)]
    pub repeats: u32,
}

impl Tally {
    /// Counts a game; `None` is a draw.
    pub fn add(&mut self, won: Option<bool>) {
        match won {
            Some(true) => self.wins += 1,
            None => self.draws += 1,
            Some(false) => self.losses += 1,
        }
    }

    /// The opponent's results.
    pub fn reversed(self) -> Self {
        Self { wins: self.losses, losses: self.wins, ..self }
    }

    pub fn games(self) -> f64 {
        f64::from(self.wins + self.draws + self.losses)
    }

    /// The share of the games that are evidence.
    pub fn new_share(self) -> f64 {
        (self.games() - f64::from(self.repeats)).max(1.0) / self.games().max(1.0)
    }

    pub fn points(self) -> f64 {
        f64::from(self.wins) + f64::from(self.draws) / 2.0
    }

    pub fn score(self) -> f64 {
        self.points() / self.games()
    }

    /// The likelihood that the first engine is the stronger, if the games are independent.
    pub fn superiority(self) -> f64 {
        let (wins, losses) = (f64::from(self.wins), f64::from(self.losses));
        normal((wins - losses) * (self.new_share() / (wins + losses).max(1.0)).sqrt())
    }

    /// Wilson's 95% interval for the score, which stays honest for few games and lopsided results.
    /// Draws narrow it by the share of the variance that they remove, if any game was decided.
    fn interval(self) -> (f64, f64) {
        let (score, games) = (self.score(), self.games());
        let widest = score * (1.0 - score);
        let variance = widest - f64::from(self.draws) / games / 4.0;
        let share = if variance > 0.0 { variance / widest } else { 1.0 };
        let k = Z * Z * share / (games * self.new_share());
        let (centre, radius) = (score + k / 2.0, (k * widest + k * k / 4.0).sqrt());
        ((centre - radius) / (1.0 + k), (centre + radius) / (1.0 + k))
    }

    /// The Elo difference between the ends of its 95% interval.
    pub fn estimate(self) -> [f64; 3] {
        let (low, high) = self.interval();
        // Rounding would leave the open end of a clean sweep just short of infinity.
        let score = self.score();
        [if score == 0.0 { 0.0 } else { low }, score, if score == 1.0 { 1.0 } else { high }]
            .map(elo)
    }

    /// The estimate and its 95% interval, in words.
    pub fn elo(self) -> String {
        let [low, difference, high] = self.estimate();
        match self {
            Self { draws: 0, losses: 0, .. } => format!("+inf (95%: above {low:+.0})"),
            Self { draws: 0, wins: 0, .. } => format!("-inf (95%: below {high:+.0})"),
            _ => format!(
                "{difference:+.0} +/- {:.0} (95%: {low:+.0} to {high:+.0})",
                (high - low) / 2.0
            ),
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |sum, next| Self {
            wins: sum.wins + next.wins,
            draws: sum.draws + next.draws,
            losses: sum.losses + next.losses,
            repeats: sum.repeats + next.repeats,
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "+{} ={} -{}", self.wins, self.draws, self.losses)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_wilsons() {
        for ([wins, draws, losses, repeats], text) in [
            // 60 of 100 has the interval 0.5020 to 0.6906, and repeated games do not narrow it.
            ([60, 0, 40, 0], "+70 +/- 69 (95%: +1 to +139)"),
            ([600, 0, 400, 900], "+70 +/- 69 (95%: +1 to +139)"),
            // Draws do.
            ([500, 0, 500, 0], "+0 +/- 22 (95%: -22 to +22)"),
            ([125, 750, 125, 0], "+0 +/- 11 (95%: -11 to +11)"),
            // Extreme results still have a bound.
            ([10, 0, 0, 0], "+inf (95%: above +166)"),
            ([0, 0, 10, 0], "-inf (95%: below -166)"),
            ([0, 2, 0, 0], "+0 +/- 393 (95%: -393 to +393)"),
        ] {
            assert_eq!(Tally { wins, draws, losses, repeats }.elo(), text);
        }
    }

    #[test]
    fn superiority_ignores_draws() {
        // 20 more wins in 100 decided games are two standard deviations.
        let likelihood = Tally { wins: 60, draws: 500, losses: 40, repeats: 0 }.superiority();
        assert!((likelihood - 0.977_25).abs() < 1e-5);
    }
}
