//! The connection to the GUI.

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::io::Write;
use std::time::Duration;

use crossbeam_channel::Receiver;
use kiban_base::clock::Budget;
use kiban_base::lines;
use kiban_base::lines::Line;
use kiban_runtime::engine::{Job, Wakeup};

/// How long a search may go on after the input ends, so that a piped request still gets its answer.
const AFTER_END_OF_INPUT: Duration = Duration::from_millis(2500);

/// Takes standard output for the host alone: whatever a plugin prints goes to standard error.
#[cfg(unix)]
pub fn take_stdout() -> io::Result<File> {
    use std::os::fd::AsFd;
    let own = io::stdout().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(own.into())
}

/// Standard output, unbuffered.
#[cfg(windows)]
pub fn take_stdout() -> io::Result<File> {
    use std::os::windows::io::AsHandle;
    Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
}

pub struct Connection {
    input: Receiver<Line>,
    out: File,
    /// A line that was read too early.
    waiting: Option<Line>,
    ended: bool,
}

impl Connection {
    pub fn new(out: File) -> Self {
        Self { input: lines::read(io::stdin()), out, waiting: None, ended: false }
    }

    /// The next line that is not blank; `None` at the end of input.
    pub fn next(&mut self) -> Option<Line> {
        self.waiting.take().or_else(|| self.input.iter().find(|line| !line.is_blank()))
    }

    /// Keeps `line` for [`next`](Self::next). No further input is read until then.
    pub fn put_back(&mut self, line: Line) {
        self.waiting = Some(line);
    }

    /// Waits for `job`, and if `listen` is set for input too. The end of input comes once, and
    /// limits the job.
    pub fn wait(&mut self, job: &mut Job, listen: bool) -> Wakeup {
        let listen = listen && self.waiting.is_none() && !self.ended;
        let wake = job.wait(listen.then_some(&self.input));
        if matches!(wake, Wakeup::Input(None)) {
            self.ended = true;
            job.limit(Budget::relaxed(AFTER_END_OF_INPUT));
        }
        wake
    }

    /// Whether no input can interrupt a search: the next line is here already, or none will come.
    pub fn is_interrupted(&self) -> bool {
        self.ended || self.waiting.is_some()
    }

    /// Writes one line. If the GUI has gone there is nobody left to serve, and the process ends.
    pub fn send(&mut self, line: impl Display) {
        if self.out.write_all(format!("{line}\n").as_bytes()).is_err() {
            std::process::exit(0);
        }
    }
}
