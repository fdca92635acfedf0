//! What a session or a match derives from the options that all algorithms share.

use std::time::Duration;

use kiban_base::clock::Budget;
use kiban_base::games::GameKind;

use super::settings::Config;
use crate::plugins::{Ability, Place};

/// Some engines cannot be hurried. Where no GUI keeps the time, they get this much more.
const ENGINE_PATIENCE: Duration = Duration::from_secs(120);

impl Config {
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
        self.chosen(game, Ability::Play).last().is_some_and(|algorithm| {
            let limits =
                ["playouts", "nodes"].into_iter().filter_map(|name| algorithm.option(name));
            limits.into_iter().any(|option| self.value(algorithm, option) != "0")
        })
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
