//! Whom KataGo's network that imitates people is to imitate, such as `rank_5k` or `proyear_1950`.

use std::f64::consts::TAU;
use std::str::FromStr;

use kiban_game::Player;
use kiban_game::text::excerpt;

use crate::network::PROFILE_FEATURES;

/// Ranks count down from 9 dan, which is 1. Each player has this many features for theirs.
const RANK_FEATURES: usize = 34;
/// The date is given as so many waves, whose periods run from a week to 1,500 years.
const DATE_WAVES: usize = 32;

/// The collections of games that the network tells apart, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Kgs = 2,
    GoGoD = 5,
    Go4Go = 6,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    /// Black's and White's.
    ranks: [usize; 2],
    /// Days since the start of 1970.
    date: i32,
    source: Source,
}

/// The first day of a month from March on.
fn date(year: i32, month: i32) -> i32 {
    365 * year + year / 4 - year / 100 + year / 400 + (153 * (month - 3) + 2) / 5 - 719_468
}

fn rank(text: &str) -> Option<usize> {
    let (number, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    match (number.parse().ok()?, unit) {
        (dan @ 1..=9, "d") => Some(10 - dan),
        (kyu @ 1..=20, "k") => Some(9 + kyu),
        _ => None,
    }
}

impl FromStr for Profile {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let amateurs = |ranks: &str, date| {
            let (black, white) = ranks.split_once('_').unwrap_or((ranks, ranks));
            Some(Self { ranks: [rank(black)?, rank(white)?], date, source: Source::Kgs })
        };
        let profile = match name.split_once('_') {
            Some(("rank", ranks)) => amateurs(ranks, date(2020, 3)),
            Some(("preaz", ranks)) => amateurs(ranks, date(2016, 9)),
            Some(("proyear", year)) if let Ok(year @ 1800..=2023) = year.parse() => {
                let source = if year <= 2020 { Source::GoGoD } else { Source::Go4Go };
                Some(Self { ranks: [1; 2], date: date(year, 6), source })
            }
            _ => None,
        };
        profile.ok_or_else(|| {
            format!(
                "'{}' is no human profile; they run from rank_20k to rank_9d, from preaz_20k to \
                 preaz_9d, and from proyear_1800 to proyear_2023",
                excerpt(name)
            )
        })
    }
}

impl Profile {
    /// What the network is told when `mover` is to move on a board of `area` points.
    pub fn features(&self, mover: Player, area: usize) -> Vec<f32> {
        let mut features = vec![0.0; PROFILE_FEATURES];
        // Both players are people.
        features[..2].fill(1.0);
        for (place, player) in [mover, mover.opponent()].into_iter().enumerate() {
            features[6 + place * RANK_FEATURES..][..self.ranks[usize::from(player.0)]].fill(1.0);
        }
        // Amateurs have 20 minutes and five periods of 30 seconds, and may or may not be rated.
        let is_amateur = self.source == Source::Kgs;
        let [main, period, periods] = if is_amateur { [1200.0, 30.0, 5.0] } else { [0.0_f64; 3] };
        features[74] = if is_amateur { 0.5 } else { 0.0 };
        features[if is_amateur { 79 } else { 75 }] = 1.0;
        features[82..87].copy_from_slice(&[
            0.4 * ((main + 60.0).ln() - 6.5),
            0.3 * ((period + 1.0).ln() - 3.0),
            0.5 * ((periods + 2.0).ln() - 1.5),
            0.25 * (2.0_f64.ln() - 1.5),
            0.5 * (area as f64 / 361.0).ln(),
        ]);
        for (wave, pair) in features[87..].chunks_mut(2).take(DATE_WAVES).enumerate() {
            let days = 7.0 * 80_000_f64.powf(wave as f64 / (DATE_WAVES - 1) as f64);
            (pair[1], pair[0]) = (TAU * f64::from(self.date) / days).sin_cos();
        }
        features[151 + self.source as usize] = 1.0;
        features.into_iter().map(|feature| feature as f32).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_the_ranks_and_the_date() {
        let read = |name: &str| name.parse::<Profile>().map(|it| (it.ranks, it.date));
        assert_eq!(read("rank_5k"), Ok(([14, 14], 18_322)));
        assert_eq!(read("preaz_9d_20k"), Ok(([1, 29], 17_045)));
        assert_eq!(read("proyear_1900"), Ok(([1, 1], -25_416)));
        for name in ["", "rank_", "rank_21k", "rank_10d", "rank_5級", "proyear_2024", "5k"] {
            assert!(read(name).is_err(), "{name}");
        }
    }
}
