//! An engine's process.

use std::ffi::OsString;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use crate::lines::{self, Line};

/// How long an engine has to exit by itself.
const EXIT_TIME: Duration = Duration::from_secs(1);

/// Why an engine gave no usable answer.
#[derive(Debug)]
pub enum Fault {
    Late,
    Gone,
    Refused(String),
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Late => "it did not answer in time",
            Self::Gone => "its process ended",
            Self::Refused(cause) => cause,
        })
    }
}

impl std::error::Error for Fault {}

pub struct Process {
    child: Child,
    lines: Receiver<Line>,
    /// The command that asks it to exit.
    farewell: &'static str,
}

impl Process {
    /// Starts `command`, whose standard error is added to `log`.
    pub fn start(command: &[OsString], log: &Path, farewell: &'static str) -> Result<Self, Fault> {
        let refused = |error: std::io::Error| Fault::Refused(error.to_string());
        let log = File::options().create(true).append(true).open(log).map_err(refused)?;
        let mut child = Command::new(&command[0])
            .args(&command[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .map_err(refused)?;
        let lines = lines::read(child.stdout.take().ok_or(Fault::Gone)?);
        Ok(Self { child, lines, farewell })
    }

    pub fn send(&mut self, line: impl Display) -> Result<(), Fault> {
        let stdin = self.child.stdin.as_mut().ok_or(Fault::Gone)?;
        stdin.write_all(format!("{line}\n").as_bytes()).map_err(|_| Fault::Gone)
    }

    /// Reads lines until `pick` makes something of one, for at most `time`.
    pub fn wait_for<T>(
        &mut self,
        time: Duration,
        mut pick: impl FnMut(&Line) -> Option<T>,
    ) -> Result<T, Fault> {
        let deadline = Instant::now() + time;
        loop {
            let line = self.lines.recv_deadline(deadline).map_err(|error| match error {
                RecvTimeoutError::Timeout => Fault::Late,
                RecvTimeoutError::Disconnected => Fault::Gone,
            })?;
            match pick(&line) {
                Some(picked) => return Ok(picked),
                None if Instant::now() > deadline => return Err(Fault::Late),
                None => {}
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.send(self.farewell);
        self.child.stdin = None;
        let _ = self.wait_for(EXIT_TIME, |_| None::<()>);
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
