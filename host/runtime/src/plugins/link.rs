//! The line to an algorithm's process, on which no wait is endless.

use std::fmt::Display;
use std::process::Command;
use std::time::{Duration, Instant};

use kiban_base::in_match;
use kiban_clients::process::Pipe;

use super::instance::Condition;
use super::observer::Observer;

/// How long it may take to load a model.
pub const SETUP_TIME: Duration = Duration::from_secs(120);
/// How often a wait looks whether the limits have changed.
const POLL_INTERVAL: Duration = Duration::from_micros(500);
/// How long an evaluator may take over one batch.
const BATCH_TIME: Duration = Duration::from_secs(300);
/// How long a process has to store its files and exit.
const EXIT_TIME: Duration = Duration::from_millis(2500);

/// When a wait is given up.
#[derive(Clone, Copy)]
pub enum Patience {
    /// This long after its start. The work is needed even if the present request is over.
    Within(Duration),
    /// This long after the observer has given up.
    Grace(Duration),
    /// When the observer gives up, or after [`BATCH_TIME`]. A batch cannot stop early, and a search
    /// that is limited by nodes would wait for it for ever.
    Batch,
}

pub struct Link {
    pipe: Pipe,
    patience: Patience,
    deadline: Option<Instant>,
    is_lost: bool,
}

impl Link {
    /// Unless it `is_muted`, what the process writes to standard error is passed on.
    pub fn start(command: Command, is_muted: bool) -> Result<Self, String> {
        let program = command.get_program().display().to_string();
        let pipe = Pipe::start(command, is_muted)
            .map_err(|error| format!("cannot start {program}: {error}"))?;
        let patience = Patience::Grace(Duration::ZERO);
        Ok(Self { pipe, patience, deadline: None, is_lost: false })
    }

    /// Starts a wait, which may go over many lines.
    pub fn begin(&mut self, patience: Patience) {
        self.patience = patience;
        self.deadline = match patience {
            Patience::Within(time) => Some(Instant::now() + time),
            Patience::Grace(_) => None,
            Patience::Batch => Some(Instant::now() + BATCH_TIME),
        };
    }

    pub fn send(&mut self, line: impl Display) {
        self.pipe.send(line);
    }

    /// The next line, if one comes in a moment. After an error the process is of no more use.
    pub fn poll(&mut self, observer: &dyn Observer) -> Result<Option<String>, String> {
        // Each look may take the core from the process, so a batch gets few.
        let is_batch = matches!(self.patience, Patience::Batch);
        let interval = if is_batch { 20 * POLL_INTERVAL } else { POLL_INTERVAL };
        let line = self.pipe.receive(interval).map_err(|cause| self.lose(cause))?;
        if let Patience::Grace(grace) = self.patience
            && observer.has_given_up()
        {
            self.deadline.get_or_insert_with(|| Instant::now() + grace);
        }
        let time = match self.patience {
            Patience::Batch if observer.has_given_up() => None,
            _ if self.deadline.is_none_or(|deadline| Instant::now() < deadline) => return Ok(line),
            Patience::Within(time) => Some(time),
            Patience::Batch => Some(BATCH_TIME),
            Patience::Grace(_) => None,
        };
        let late = time.map(|time| format!("it did not answer within {time:?}"));
        Err(self.lose(late.unwrap_or_else(|| in_match::Lapse::Overrun.to_string())))
    }

    /// Gives the process up, and returns `cause`.
    pub fn lose(&mut self, cause: String) -> String {
        self.is_lost = true;
        cause
    }

    /// That of an instance which is in the condition `own` unless its process is lost.
    pub fn condition(&self, own: Condition) -> Condition {
        if self.is_lost { Condition::Lost } else { own }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.pipe.close(if self.is_lost { Duration::ZERO } else { EXIT_TIME });
    }
}
