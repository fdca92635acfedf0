//! The first message of a plugin's process: what it offers.

use kiban_sdk::{Command, OptionSpec};
use serde::{Deserialize, Serialize};

use crate::plugins::declaration::{Ability, Algorithm, Place, Plugin};
use crate::plugins::instance::Factory;

/// That of the pipe protocol.
pub const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Hello {
    pub protocol: u32,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub version: String,
    #[serde(default)]
    pub algorithms: Vec<DeclaredAlgorithm>,
}

#[derive(Serialize, Deserialize)]
pub struct DeclaredAlgorithm {
    pub name: String,
    #[serde(default)]
    description: String,
    games: Vec<String>,
    abilities: Vec<String>,
    #[serde(default)]
    pub options: Vec<OptionSpec>,
    #[serde(default)]
    commands: Vec<Command>,
}

impl Hello {
    pub fn of(Plugin { name, version, algorithms, .. }: Plugin) -> Self {
        let algorithms = algorithms.into_iter().map(DeclaredAlgorithm::of).collect();
        Self { protocol: VERSION, name, version, algorithms }
    }
}

impl DeclaredAlgorithm {
    fn of(algorithm: &Algorithm) -> Self {
        Self {
            name: algorithm.name.clone(),
            description: algorithm.description.clone(),
            games: algorithm.games.clone(),
            abilities: algorithm.abilities.iter().map(Ability::to_string).collect(),
            options: algorithm.options.clone(),
            commands: algorithm.commands.clone(),
        }
    }

    pub fn accept(self, factory: impl Factory + 'static) -> Result<&'static Algorithm, String> {
        let Self { name, description, games, abilities, options, commands } = self;
        let is_declared = |ability: &Ability| abilities.contains(&ability.to_string());
        let algorithm = Algorithm {
            name,
            description,
            games,
            abilities: Ability::ALL.into_iter().filter(is_declared).collect(),
            options,
            commands,
            place: Place::Child,
            factory: Box::new(factory),
        };
        algorithm.accept()
    }
}
