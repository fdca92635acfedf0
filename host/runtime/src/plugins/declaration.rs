//! What a plugin says of itself.

use std::fmt;

use kiban_base::games::GameKind;
use kiban_sdk::{Command, OptionSpec};

use super::instance::Factory;
use super::options;

#[derive(Clone)]
pub struct Plugin {
    pub name: String,
    pub version: String,
    /// Its path, an outside engine's command line, or `built-in`.
    pub source: String,
    pub algorithms: Vec<&'static Algorithm>,
}

/// Something that an algorithm can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ability {
    Play,
    Analyse,
    Solve,
    Train,
    Ownership,
    Evaluate,
    /// Its search asks the evaluator of the algorithm that its option [`EVALUATOR`] names.
    Borrow,
}

pub const EVALUATOR: &str = "evaluator";

impl Ability {
    pub const ALL: [Self; 7] = [
        Self::Play,
        Self::Analyse,
        Self::Solve,
        Self::Train,
        Self::Ownership,
        Self::Evaluate,
        Self::Borrow,
    ];
}

impl fmt::Display for Ability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Where an algorithm's code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    InProcess,
    Child,
    OutsideEngine,
}

pub struct Algorithm {
    pub name: String,
    pub description: String,
    pub games: Vec<String>,
    pub abilities: Vec<Ability>,
    pub options: Vec<OptionSpec>,
    pub commands: Vec<Command>,
    pub place: Place,
    pub factory: Box<dyn Factory>,
}

impl Algorithm {
    /// Checks its names and defaults. It then lasts as long as the process.
    pub(super) fn accept(mut self) -> Result<&'static Self, String> {
        let commands = self.commands.iter().map(|command| &command.name);
        let names = self.options.iter().map(|option| &option.name).chain(commands);
        [&self.name].into_iter().chain(names).try_for_each(|name| check_name(name))?;
        for OptionSpec { name, default, kind, .. } in &mut self.options {
            *default = options::check(kind, default, "".as_ref())
                .map_err(|cause| format!("the default of the option {name} is wrong: {cause}"))?;
        }
        Ok(Box::leak(Box::new(self)))
    }

    pub fn has(&self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    pub fn can(&self, ability: Ability, game: GameKind) -> bool {
        self.has(ability) && self.games.iter().any(|name| name == game.name())
    }

    pub fn option(&self, name: &str) -> Option<&OptionSpec> {
        self.options.iter().find(|option| option.name == name)
    }
}

pub fn is_name_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_-".contains(letter)
}

pub fn check_name(name: &str) -> Result<(), String> {
    if name.is_empty() || !name.chars().all(is_name_letter) {
        return Err(format!("the name '{name}' is not made of letters, digits, '_' and '-'"));
    }
    Ok(())
}
