//! An algorithm at work in one game, wherever it runs.

use kiban_sdk::Position;

use super::observer::{Answers, Observer};
use super::work::Work;

/// Stands for the cause of a failure that the plugin did not explain.
pub const NO_CAUSE: &str = "failed without saying why";
/// The cause when an algorithm is asked for work that it has not declared.
pub const NOT_OFFERED: &str = "does not offer that";

/// A call's answers, or the cause of its failure.
pub type Outcome = Result<Answers, String>;

/// Whether an instance can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Usable,
    /// It cannot play the game in hand, but may play another.
    Unsuited,
    /// It has said that it is unfit for use.
    Broken,
    /// Its process has died, or has hung.
    Lost,
}

pub trait Instance: Send {
    /// Takes a value for each option, before any other call and after every change.
    fn configure(&mut self, values: &[String], observer: &dyn Observer) -> Outcome;

    fn run(&mut self, position: &Position, work: &Work, observer: &dyn Observer) -> Outcome;

    fn condition(&self) -> Condition;
}

/// Makes an algorithm's instances.
pub trait Factory: Send + Sync {
    fn create(&self, game: &str, observer: &dyn Observer) -> Result<Box<dyn Instance>, String>;

    /// The command and the options of an outside engine, which are the same on every machine.
    fn outside_settings(&self) -> Option<String> {
        None
    }
}
