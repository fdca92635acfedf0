//! What a session or a match derives from the options that all algorithms share.

use std::time::Duration;

use kiban_base::clock::Budget;
use kiban_base::games::GameKind;
use kiban_sdk::OptionSpec;

use super::settings::Config;
use crate::plugins::{Ability, Algorithm, Place, options};

/// Some engines cannot be hurried. Where no GUI keeps the time, they get this much more.
const ENGINE_PATIENCE: Duration = Duration::from_secs(120);

/// More threads than this gain little, and would leave a large machine no room for anything else.
const MOST_USUAL_THREADS: usize = 8;

impl Config {
    /// Lets the algorithms search on all the cores unless `threads` is set. A Kiban that plays in a
    /// match keeps one, since its opponent and the other games need theirs.
    pub fn use_cores(&mut self) {
        let cores = kiban_game::threads::cores();
        let threads = cores.min(MOST_USUAL_THREADS).to_string();
        self.usual_threads = (!kiban_base::in_match::is_set()).then_some(threads);
    }

    /// Lowers `hash_mb` until the players of `game` together fit in `megabytes`.
    pub fn limit_memory(&mut self, game: GameKind, megabytes: u64) {
        let players = self.chosen(game, Ability::Play).iter();
        let tables: Vec<_> =
            players.filter_map(|&player| Some((player, player.option("hash_mb")?))).collect();
        let share = (megabytes / tables.len().max(1) as u64).max(1);
        for (player, option) in tables {
            if self.value(player, option).parse().is_ok_and(|wanted: u64| wanted > share) {
                // An algorithm that refuses so little keeps what it has.
                let _ = self.set_option(player, &option.name, &share.to_string(), "".as_ref());
            }
        }
    }

    /// [`value`](Self::value) for one of a `list` of algorithms. A `level` or a `strength` that is
    /// set for one of them holds for those before it too, which would otherwise play the strong
    /// moves in its place.
    pub fn value_in_list(
        &self,
        list: &[&'static Algorithm],
        algorithm: &'static Algorithm,
        option: &'static OptionSpec,
    ) -> &str {
        let members = list
            .iter()
            .skip_while(|it| it.name != algorithm.name)
            .filter(|_| ["level", "strength"].contains(&option.name.as_str()));
        let mut levels =
            members.filter_map(|it| self.values.get(&(it.name.as_str(), option.name.as_str())));
        let level = levels.find(|level| options::check(&option.kind, level, "".as_ref()).is_ok());
        level.map_or(self.value(algorithm, option), String::as_str)
    }

    /// Whether the option `name` was given a value for any algorithm.
    pub fn is_set(&self, name: &str) -> bool {
        self.values.keys().any(|(_, option)| *option == name)
    }

    /// Whether the option `name` has its default value in every algorithm.
    pub fn is_default(&self, name: &str) -> bool {
        let mut algorithms = self.catalog.algorithms();
        algorithms
            .all(|it| it.option(name).is_none_or(|option| self.value(it, option) == option.default))
    }

    /// The first seed that is set for a player of `game`, or else 0.
    pub fn seed(&self, game: GameKind) -> u64 {
        let players = self.chosen(game, Ability::Play).iter();
        let mut seeds = players.filter_map(|&it| self.value(it, it.option("seed")?).parse().ok());
        seeds.find(|&seed| seed > 0).unwrap_or(0)
    }

    /// Derives a new seed from each one that is set, so that games differ but can be repeated.
    pub fn vary_seeds(&mut self, salt: u64) {
        for (_, value) in self.values.iter_mut().filter(|((_, option), _)| *option == "seed") {
            if let Ok(seed @ 1..) = value.parse::<u64>() {
                *value = kiban_game::derive_seed(salt ^ seed).to_string();
            }
        }
    }

    /// Whether the last player of `game` is limited by a count of playouts or nodes.
    pub fn counts_work(&self, game: GameKind) -> bool {
        self.work_count(game).is_some()
    }

    /// That count.
    pub fn work_count(&self, game: GameKind) -> Option<u64> {
        let &last = self.chosen(game, Ability::Play).last()?;
        let limits = ["playouts", "nodes"].into_iter().filter_map(|name| last.option(name));
        let counts = limits.map(|option| self.value(last, option)).filter(|&count| count != "0");
        counts.map(|count| count.parse().unwrap_or(u64::MAX)).min()
    }

    /// The budget when the GUI sends no clock; none where a count limits the search.
    pub fn default_budget(&self, game: GameKind) -> Option<Budget> {
        let mut budget = Budget::relaxed(self.move_time);
        if self.chosen(game, Ability::Play).iter().any(|it| it.place == Place::OutsideEngine) {
            budget.deadline += ENGINE_PATIENCE;
        }
        (!self.counts_work(game)).then_some(budget)
    }
}
