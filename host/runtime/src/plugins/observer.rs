//! Who listens to a call, and what the call answers.

use kiban_abi::{NO_LIMIT, Time};
use kiban_sdk::{Batch, Evaluations, GoDetails, GoEstimate, Report, Solution, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogLevel {
    Info,
    Warning,
}

impl LogLevel {
    /// What stands before a message of this level when a user reads it.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Info => "",
            Self::Warning => "warning: ",
        }
    }
}

/// Whoever waits for a call. Its methods run on the plugin's threads and must not block.
pub trait Observer: Sync {
    fn should_stop(&self) -> bool {
        self.has_given_up()
    }
    /// Whether nobody waits for the answer any more.
    fn has_given_up(&self) -> bool {
        false
    }
    /// Hears that an instance is being set up, and then that its work begins.
    fn setting_up(&self, _is_setting_up: bool) {}
    fn time(&self) -> Time {
        Time { elapsed: 0, target: NO_LIMIT, limit: NO_LIMIT }
    }
    fn report(&self, _report: Report) {}
    fn estimate(&self, _estimate: GoEstimate) {}
    fn details(&self, _details: GoDetails) {}
    /// Asks the evaluator that is lent to a search. Unlike the others, it waits.
    fn evaluate(&self, _batch: Batch) -> Result<Evaluations, String> {
        Err("no evaluator is named".into())
    }
    fn progress(&self, _stage: String, _done: u64, _total: Option<u64>) {}
    fn message(&self, _level: LogLevel, _text: String) {}
}

/// Stands in where nobody waits, and sets no limit.
pub struct Unwatched;

impl Observer for Unwatched {}

/// A call's result.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    /// Its keyed parts, in the order given.
    pub(super) pairs: Vec<(String, String)>,
    pub evaluations: Evaluations,
}

impl Answers {
    pub fn add(&mut self, key: &str, value: String) {
        self.pairs.push((key.into(), value));
    }

    pub fn add_all(&mut self, key: &str, values: impl IntoIterator<Item = impl Into<String>>) {
        self.pairs.extend(values.into_iter().map(|value| (key.into(), value.into())));
    }

    /// Those with one key and one value.
    pub fn one(key: &str, value: impl Into<String>) -> Self {
        Self { pairs: vec![(key.into(), value.into())], ..Self::default() }
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.pairs.iter().filter(move |(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    /// Those of a solver, with the keys that `kiban.h` lists. A mate always has its length.
    pub fn solution(&self) -> Solution {
        let (mut solution, text) = (Solution::default(), |key| self.get(key).map(String::from));
        let is_stated = |verdict: &Verdict| self.get("result") == Some(verdict.name());
        solution.verdict =
            [Verdict::Mate, Verdict::NoMate].into_iter().find(is_stated).unwrap_or_default();
        solution.line = self.all("line").map(Into::into).collect();
        let length = self.get("length").and_then(|plies| plies.parse().ok());
        solution.length = length
            .or(Some(solution.line.len() as u32))
            .filter(|_| solution.verdict == Verdict::Mate);
        solution.optimal = self.get("optimal") == Some("true");
        solution.nodes = self.get("nodes").and_then(|count| count.parse().ok()).unwrap_or(0);
        [solution.ran_out, solution.details, solution.text, solution.html] =
            ["ran_out", "details", "text", "html"].map(text);
        solution
    }
}
