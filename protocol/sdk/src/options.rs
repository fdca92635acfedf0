use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Result;

/// The values that an option accepts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "JsonKind", into = "JsonKind")]
#[non_exhaustive]
pub enum OptionKind {
    /// `true` or `false`.
    Bool,
    /// A whole number.
    Int(RangeInclusive<i64>),
    /// A number.
    Float(RangeInclusive<f64>),
    /// One of these words.
    Choice(Vec<String>),
    /// Any text.
    Text,
    /// A file, which the host makes absolute; empty for none.
    Path,
}

/// What an option is for. Across the ABI that is the first word of its help, as `kiban.h` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Playing or solving, in any of the algorithm's games.
    General,
    /// The same, but only in the game of this name.
    Game(&'static str),
    /// Only training uses it.
    Training,
    /// It is a constant for a tuner to vary.
    Tuning,
}

/// An option. It becomes a config key, a USI option and a GTP setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OptionSpec {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// One line for the user.
    #[serde(default)]
    pub help: String,
    /// The value until the user sets another.
    pub default: String,
    /// The values that it accepts.
    #[serde(flatten)]
    pub kind: OptionKind,
}

impl OptionSpec {
    /// The `level` of full strength.
    pub const FULL_LEVEL: usize = 8;
    /// The `strength` of full strength.
    pub const FULL_STRENGTH: usize = 20;

    /// An option of any kind.
    pub fn new(name: &str, default: impl ToString, kind: OptionKind, help: &str) -> Self {
        Self { name: name.into(), help: help.into(), default: default.to_string(), kind }
    }

    /// A switch.
    pub fn bool(name: &str, default: bool, help: &str) -> Self {
        Self::new(name, default, OptionKind::Bool, help)
    }

    /// A whole number.
    pub fn int(name: &str, default: i64, range: RangeInclusive<i64>, help: &str) -> Self {
        Self::new(name, default, OptionKind::Int(range), help)
    }

    /// A number.
    pub fn float(name: &str, default: f64, range: RangeInclusive<f64>, help: &str) -> Self {
        Self::new(name, default, OptionKind::Float(range), help)
    }

    /// One of `choices`; the first is the default.
    pub fn choice(name: &str, choices: &[&str], help: &str) -> Self {
        let kind = OptionKind::Choice(choices.iter().map(|&choice| choice.into()).collect());
        Self::new(name, choices.first().unwrap_or(&""), kind, help)
    }

    /// The shared option `threads`.
    pub fn threads() -> Self {
        Self::int("threads", 1, 1..=256, "Search threads")
    }

    /// The shared option `hash_mb`.
    pub fn hash_mb() -> Self {
        Self::int("hash_mb", 256, 1..=1 << 20, "Memory for the tree or table, in MiB")
    }

    /// The shared option `model`: a file, or nothing for the algorithm's own.
    pub fn model(help: &str) -> Self {
        Self::new("model", "", OptionKind::Path, help)
    }

    /// The shared option `seed`; see [`Rng::from_option`](kiban_game::Rng::from_option).
    pub fn seed() -> Self {
        Self::int("seed", 0, 0..=i32::MAX.into(), "Random seed; 0 differs on every run")
    }

    /// The shared option `level`.
    pub fn level() -> Self {
        let full = Self::FULL_LEVEL as i64;
        Self::int("level", full, 1..=full, "From 1, a beginner, to 8, full strength")
    }

    /// The shared option `strength`.
    pub fn strength() -> Self {
        let help = "Finer steps than level, which it replaces: from 1 to 20, full strength";
        Self::int("strength", Self::FULL_STRENGTH as i64, 1..=Self::FULL_STRENGTH as i64, help)
    }

    /// What it is for.
    pub fn scope(&self) -> Scope {
        match self.help.split_once(':').map_or("", |(word, _)| word) {
            "Training" => Scope::Training,
            "Tuning" => Scope::Tuning,
            "Shogi" => Scope::Game("shogi"),
            "Go" => Scope::Game("go"),
            "Renju" => Scope::Game("renju"),
            "GDL" => Scope::Game("gdl"),
            _ => Scope::General,
        }
    }

    /// Marks the option as one that only training uses.
    pub fn for_training(self) -> Self {
        Self { help: format!("Training: {}", self.help), ..self }
    }

    /// Marks the option as a constant of the algorithm that a tuner may vary.
    ///
    /// ```
    /// let margin = kiban_sdk::OptionSpec::int("margin", 200, 0..=800, "the futility margin");
    /// assert_eq!(margin.for_tuning().scope(), kiban_sdk::Scope::Tuning);
    /// ```
    pub fn for_tuning(self) -> Self {
        Self { help: format!("Tuning: {}", self.help), ..self }
    }
}

/// A checked value for every declared option.
#[derive(Clone, Debug, PartialEq)]
pub struct Options(pub(crate) Vec<(String, String)>);

impl Options {
    /// The value of the option `name`, as any type that parses it.
    pub fn get<T: FromStr>(&self, name: &str) -> Result<T> {
        let found = self.0.iter().find(|(declared, _)| declared == name);
        let (_, value) = found.ok_or_else(|| format!("the option {name} is not declared"))?;
        value.parse().map_err(|_| format!("the option {name} cannot be '{value}'").into())
    }

    /// Changes a value, for an algorithm that also takes settings from elsewhere.
    pub fn set(&mut self, name: &str, value: String) {
        if let Some((_, old)) = self.0.iter_mut().find(|(declared, _)| declared == name) {
            *old = value;
        }
    }

    /// The option `threads`, but no more than this process has cores for. A thread that waits for a
    /// core searches nothing, and it holds up the answer when the time is over.
    pub fn search_threads(&self) -> Result<usize> {
        let cores = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
        Ok(self.get::<usize>("threads")?.min(cores))
    }

    /// The value of a path option, unless it is empty.
    pub fn path(&self, name: &str) -> Result<Option<PathBuf>> {
        Ok(Some(self.get::<PathBuf>(name)?).filter(|path| !path.as_os_str().is_empty()))
    }
}

/// An [`OptionKind`] in the pipe protocol. A bound that is absent is none. JSON has no infinity.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum JsonKind {
    Bool,
    Int { min: Option<i64>, max: Option<i64> },
    Float { min: Option<f64>, max: Option<f64> },
    Choice { choices: Vec<String> },
    String,
    Path,
}

impl From<OptionKind> for JsonKind {
    fn from(kind: OptionKind) -> Self {
        match kind {
            OptionKind::Bool => Self::Bool,
            OptionKind::Int(it) => Self::Int { min: Some(*it.start()), max: Some(*it.end()) },
            OptionKind::Float(it) => Self::Float { min: Some(*it.start()), max: Some(*it.end()) },
            OptionKind::Choice(choices) => Self::Choice { choices },
            OptionKind::Text => Self::String,
            OptionKind::Path => Self::Path,
        }
    }
}

impl From<JsonKind> for OptionKind {
    fn from(kind: JsonKind) -> Self {
        match kind {
            JsonKind::Bool => Self::Bool,
            JsonKind::Int { min, max } => {
                Self::Int(min.unwrap_or(i64::MIN)..=max.unwrap_or(i64::MAX))
            }
            JsonKind::Float { min, max } => {
                Self::Float(min.unwrap_or(f64::NEG_INFINITY)..=max.unwrap_or(f64::INFINITY))
            }
            JsonKind::Choice { choices } => Self::Choice(choices),
            JsonKind::String => Self::Text,
            JsonKind::Path => Self::Path,
        }
    }
}
