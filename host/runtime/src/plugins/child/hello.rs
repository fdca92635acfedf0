//! The first message of a plugin's process: what it offers.

use kiban_sdk::{Command, OptionKind, OptionSpec};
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
    pub options: Vec<DeclaredOption>,
    #[serde(default)]
    commands: Vec<DeclaredCommand>,
}

#[derive(Serialize, Deserialize)]
pub struct DeclaredOption {
    pub name: String,
    #[serde(default)]
    help: String,
    default: String,
    #[serde(flatten)]
    kind: Kind,
}

/// A bound that is absent is none. JSON has no infinity.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Kind {
    Bool,
    Int { min: Option<i64>, max: Option<i64> },
    Float { min: Option<f64>, max: Option<f64> },
    Choice { choices: Vec<String> },
    String,
    Path,
}

#[derive(Serialize, Deserialize)]
struct DeclaredCommand {
    name: String,
    label: String,
    arguments: Vec<String>,
    shows: String,
}

impl Hello {
    pub fn of(Plugin { name, version, algorithms, .. }: Plugin) -> Self {
        let algorithms = algorithms.into_iter().map(DeclaredAlgorithm::of).collect();
        Self { protocol: VERSION, name, version, algorithms }
    }
}

impl DeclaredAlgorithm {
    fn of(algorithm: &Algorithm) -> Self {
        let command = |Command { name, label, arguments, shows }| DeclaredCommand {
            name,
            label,
            arguments,
            shows,
        };
        Self {
            name: algorithm.name.clone(),
            description: algorithm.description.clone(),
            games: algorithm.games.clone(),
            abilities: algorithm.abilities.iter().map(Ability::to_string).collect(),
            options: algorithm.options.iter().cloned().map(DeclaredOption::of).collect(),
            commands: algorithm.commands.iter().cloned().map(command).collect(),
        }
    }

    pub fn accept(self, factory: impl Factory + 'static) -> Result<&'static Algorithm, String> {
        let Self { name, description, games, abilities, options, commands } = self;
        let command = |DeclaredCommand { name, label, arguments, shows }| Command {
            name,
            label,
            arguments,
            shows,
        };
        let is_declared = |ability: &Ability| abilities.contains(&ability.to_string());
        let algorithm = Algorithm {
            name,
            description,
            games,
            abilities: Ability::ALL.into_iter().filter(is_declared).collect(),
            options: options.into_iter().map(DeclaredOption::into_spec).collect(),
            commands: commands.into_iter().map(command).collect(),
            place: Place::Child,
            factory: Box::new(factory),
        };
        algorithm.accept()
    }
}

impl DeclaredOption {
    fn of(OptionSpec { name, help, default, kind }: OptionSpec) -> Self {
        let kind = match kind {
            OptionKind::Bool => Kind::Bool,
            OptionKind::Int(range) => {
                Kind::Int { min: Some(*range.start()), max: Some(*range.end()) }
            }
            OptionKind::Float(range) => {
                Kind::Float { min: Some(*range.start()), max: Some(*range.end()) }
            }
            OptionKind::Choice(choices) => Kind::Choice { choices },
            OptionKind::Path => Kind::Path,
            _ => Kind::String,
        };
        Self { name, help, default, kind }
    }

    fn into_spec(self) -> OptionSpec {
        let kind = match self.kind {
            Kind::Bool => OptionKind::Bool,
            Kind::Int { min, max } => {
                OptionKind::Int(min.unwrap_or(i64::MIN)..=max.unwrap_or(i64::MAX))
            }
            Kind::Float { min, max } => {
                OptionKind::Float(min.unwrap_or(f64::NEG_INFINITY)..=max.unwrap_or(f64::INFINITY))
            }
            Kind::Choice { choices } => OptionKind::Choice(choices),
            Kind::String => OptionKind::Text,
            Kind::Path => OptionKind::Path,
        };
        OptionSpec { name: self.name, help: self.help, default: self.default, kind }
    }
}
