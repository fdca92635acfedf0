//! Who plays whom in each game. It follows from the game's id alone, which is what lets a match be
//! resumed, split and joined.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// Every engine against every other
    #[default]
    #[value(alias = "pair")]
    RoundRobin,
    /// The first engine against each of the others
    Gauntlet,
}

/// The size of a gauntlet before more engines joined it. Those first catch up on its rounds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Stage {
    pub pairings: u32,
    pub rounds: u32,
}

/// In each round, every pairing plays one opening from both sides.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub pairings: Vec<[usize; 2]>,
    /// The games of each pairing.
    games: u32,
    /// The seats of a game.
    pub seats: usize,
    stages: Vec<Stage>,
}

/// One game's place in the schedule.
#[derive(Clone, Debug)]
pub struct ScheduledGame {
    /// Counts the pairs of games from 0. A shard gets whole pairs.
    pub pair: u32,
    /// The pair's other game, which the last round of an odd number of games lacks.
    pub partner: Option<u32>,
    pub round: u32,
    pub pairing: usize,
    /// The engine in each seat. The pairing's engines take the seats in turn.
    pub engines: Vec<usize>,
}

impl Schedule {
    /// The games are in an order that leaves those of each of the earlier `stages` their ids.
    pub fn new(format: Format, engines: usize, games: u32, seats: usize, stages: &[Stage]) -> Self {
        let firsts = 0..if format == Format::Gauntlet { 1 } else { engines };
        let pairings = firsts.flat_map(|a| (a + 1..engines).map(move |b| [a, b])).collect();
        Self { pairings, games, seats, stages: stages.into() }
    }

    /// The round and the pairing of a pair of games.
    fn place(&self, pair: u32) -> (u32, u32) {
        let last = Stage { pairings: self.pairings.len() as u32, rounds: u32::MAX };
        let is_past = |stage: &&Stage| pair >= stage.pairings * stage.rounds;
        let stage = self.stages.iter().find(|stage| !is_past(stage)).unwrap_or(&last);
        let before = self.stages.iter().take_while(is_past).last().copied().unwrap_or_default();
        if pair >= stage.pairings * before.rounds {
            return (pair / stage.pairings, pair % stage.pairings);
        }
        let (behind, newcomers) =
            (pair - before.pairings * before.rounds, stage.pairings - before.pairings);
        (behind / newcomers, before.pairings + behind % newcomers)
    }

    pub fn total(&self) -> u32 {
        self.games.saturating_mul(self.pairings.len() as u32)
    }

    pub fn ids(&self) -> RangeInclusive<u32> {
        1..=self.total()
    }

    /// The games that have a partner. They come first.
    fn paired(&self) -> u32 {
        (self.games - self.games % 2) * self.pairings.len() as u32
    }

    pub fn pair_of(&self, id: u32) -> u32 {
        if id <= self.paired() { (id - 1) / 2 } else { id - 1 - self.paired() / 2 }
    }

    pub fn game(&self, id: u32) -> ScheduledGame {
        let pair = self.pair_of(id);
        let (round, pairing) = self.place(pair);
        let partner = (id <= self.paired()).then(|| ((id - 1) ^ 1) + 1);
        let (pairing, shift) = (pairing as usize, usize::from(partner == Some(id - 1)));
        let engines = (0..self.seats).map(|seat| self.pairings[pairing][(seat + shift) % 2]);
        ScheduledGame { pair, partner, round, pairing, engines: engines.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn games(format: Format, engines: usize, games: u32, seats: usize) -> String {
        let schedule = Schedule::new(format, engines, games, seats, &[]);
        let seated = |id| schedule.game(id).engines.iter().map(usize::to_string).collect();
        schedule.ids().map(seated).collect::<Vec<String>>().join(" ")
    }

    #[test]
    fn every_pairing_plays_both_sides_before_the_next_round() {
        assert_eq!(games(Format::RoundRobin, 3, 3, 2), "01 10 02 20 12 21 01 02 12");
        assert_eq!(games(Format::Gauntlet, 3, 4, 2), "01 10 02 20 01 10 02 20");
    }

    #[test]
    fn engines_that_join_a_gauntlet_catch_up_before_it_goes_on() {
        let stages = [Stage { pairings: 1, rounds: 2 }, Stage { pairings: 2, rounds: 3 }];
        let schedule = Schedule::new(Format::Gauntlet, 4, 8, 2, &stages);
        let places = schedule.ids().step_by(2).map(|id| schedule.game(id));
        let places = Vec::from_iter(places.map(|game| format!("{}{}", game.pairing, game.round)));
        assert_eq!(places.join(" "), "00 01 10 11 02 12 20 21 22 03 13 23");
    }

    #[test]
    fn each_engine_of_a_pair_has_each_seat_once() {
        assert_eq!(games(Format::RoundRobin, 2, 2, 1), "0 1");
        assert_eq!(games(Format::RoundRobin, 2, 2, 3), "010 101");
    }
}
