//! The way to an engine, and to whoever waits for its answer.

use std::fmt::Display;
use std::time::Duration;

use kiban_sdk::{GoEstimate, Report};

use crate::fault::Fault;

/// What a client talks through.
pub type Link<'a> = &'a mut dyn Connection;

/// Every fault that it returns is final, since a late answer would be taken for the next.
pub trait Connection {
    /// The line goes out with the next wait.
    fn send(&mut self, line: &dyn Display);

    /// Starts a wait of at most `time`, which may go over many lines.
    fn begin(&mut self, time: Duration) -> Result<(), Fault>;

    /// The next line. A connection that has more to watch returns `None` at each pause.
    fn poll(&mut self) -> Result<Option<String>, Fault>;

    /// For an answer that comes another way: drops what has come, and fails if the wait is over.
    fn check(&mut self) -> Result<(), Fault> {
        self.poll().map(drop)
    }

    /// Logs a message that went to (`>`) or came from (`<`) the engine by another way.
    fn transcribe(&self, _direction: char, _message: &dyn Display) {}

    /// Whether the search under way should be told to stop.
    fn is_due(&self) -> bool {
        false
    }

    /// Hears how the search stands.
    fn report(&self, _report: &Report, _estimate: Option<GoEstimate>) {}

    /// Hears what the engine says to its user.
    fn message(&self, _text: String) {}

    fn warn(&self, _text: String) {}
}

impl dyn Connection + '_ {
    /// Reads lines until `pick` makes something of one.
    pub fn wait_for<T>(
        &mut self,
        mut pick: impl FnMut(&dyn Connection, &str) -> Option<T>,
    ) -> Result<T, Fault> {
        loop {
            if let Some(picked) = self.poll()?.and_then(|line| pick(self, &line)) {
                return Ok(picked);
            }
        }
    }
}
