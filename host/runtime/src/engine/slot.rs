//! One algorithm's instance, which is created, configured and replaced as the need arises.

use kiban_sdk::Position;

use super::checked::{checked_evaluations, checked_move, checked_ownership, checked_solution};
use crate::plugins::{Algorithm, Answers, Condition, Instance, Observer, Place, Work};

/// A process that is lost this often, with no search between that ends well, is left alone.
const MAX_LOSSES: u32 = 5;

/// An algorithm and the value of each of its options.
#[derive(Clone)]
pub struct ConfiguredAlgorithm {
    pub algorithm: &'static Algorithm,
    pub values: Vec<String>,
}

/// Why an algorithm gave no answer.
pub enum Failure {
    /// It cannot be set up, and so would fail at every move.
    Refusal(String),
    Mishap(String),
}

impl Failure {
    pub fn cause(&self) -> &str {
        let (Self::Refusal(cause) | Self::Mishap(cause)) = self;
        cause
    }
}

#[derive(Default)]
pub struct Slot {
    instance: Option<Box<dyn Instance>>,
    /// Those that were last asked for.
    values: Vec<String>,
    /// What the instance answered to `values`, if it took them.
    configured: Option<Answers>,
    /// Why its process could not be set up. A second try would take a search's time.
    refusal: Option<String>,
    losses: u32,
}

impl Slot {
    /// Does `work`. For [`Work::Prepare`], the answers are those of `configure`.
    pub fn run(
        &mut self,
        entry: &ConfiguredAlgorithm,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Result<Answers, Failure> {
        if self.values != entry.values {
            let (instance, values) = (self.instance.take(), entry.values.clone());
            *self = Self { instance, values, ..Self::default() };
        } else if matches!(work, Work::NewGame) {
            self.losses = 0;
        }
        self.refusal.take_if(|_| matches!(work, Work::Prepare));
        if let Some(cause) = &self.refusal {
            return Err(Failure::Refusal(cause.clone()));
        } else if self.losses >= MAX_LOSSES {
            return Err(Failure::Mishap(format!(
                "it broke down {MAX_LOSSES} times in a row, so it rests until the next game"
            )));
        }
        let outcome = self.call(entry.algorithm, position, work, observer);
        let condition = self.instance.as_ref().map_or(Condition::Usable, |it| it.condition());
        if matches!(condition, Condition::Broken | Condition::Lost) {
            (self.instance, self.configured) = (None, None);
        }
        match (outcome, condition) {
            (Err(Failure::Refusal(cause) | Failure::Mishap(cause)), Condition::Lost) => {
                self.losses += 1;
                Err(Failure::Mishap(cause))
            }
            (Err(Failure::Mishap(cause)), Condition::Broken)
                if entry.algorithm.place == Place::Child =>
            {
                self.losses += 1;
                Err(Failure::Mishap(cause))
            }
            (Err(Failure::Mishap(cause)), Condition::Unsuited) => Err(Failure::Refusal(cause)),
            (Err(Failure::Refusal(cause)), _) if entry.algorithm.place != Place::InProcess => {
                Err(Failure::Refusal(self.refusal.insert(cause).clone()))
            }
            (Ok(answers), _)
                if matches!(work, Work::Search(_) | Work::Solve(_) | Work::Evaluate(_)) =>
            {
                self.losses = 0;
                Ok(answers)
            }
            (outcome, _) => outcome,
        }
    }

    /// Whether it has an instance that has taken its options.
    pub fn is_ready(&self) -> bool {
        self.configured.is_some()
    }

    /// Whether its process was lost, and no search has ended well since.
    pub fn is_suspect(&self) -> bool {
        self.losses > 0
    }

    /// Whether its process was lost, and may be started again.
    pub fn needs_restart(&self) -> bool {
        self.instance.is_none() && (1..MAX_LOSSES).contains(&self.losses)
    }

    fn call(
        &mut self,
        algorithm: &Algorithm,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Result<Answers, Failure> {
        observer.setting_up(true);
        let create = || algorithm.factory.create(&position.game, observer);
        let instance = self.instance.take().map_or_else(create, Ok).map_err(Failure::Refusal)?;
        let instance = self.instance.insert(instance);
        let configure = || instance.configure(&self.values, observer);
        let configured = self.configured.take().map_or_else(configure, Ok);
        let configured = self.configured.insert(configured.map_err(Failure::Refusal)?);
        if matches!(work, Work::Prepare) {
            instance.run(position, work, observer).map_err(Failure::Refusal)?;
            return Ok(configured.clone());
        } else if observer.has_given_up() {
            return Err(Failure::Mishap("it got ready too late".into()));
        }
        observer.setting_up(false);
        let checked = instance.run(position, work, observer).and_then(|answers| match work {
            Work::Search(request) => checked_move(&answers, position, request),
            Work::Solve(_) => checked_solution(answers, position),
            Work::Ownership(count) => checked_ownership(answers, *count),
            Work::Evaluate(batch) => checked_evaluations(answers, batch),
            _ => Ok(answers),
        });
        checked.map_err(Failure::Mishap)
    }
}
