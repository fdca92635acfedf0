//! An engine's process. Nothing that it does can make the runner wait for ever or run out of
//! memory or disk.

pub mod log;
mod output;
mod pipe;
mod system;
mod tail;

use std::ffi::OsString;
use std::fmt::Display;
use std::io;
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use kiban_base::{in_match, lines};

use self::log::Log;
use self::output::Output;
pub use self::pipe::Pipe;
use self::system::Child;
use crate::connection::Connection;
use crate::fault::Fault;
use crate::program::Program;
use crate::stop;
use crate::stopwatch::Stopwatch;
use crate::wait::POLL_INTERVAL;

/// How long an engine has to exit by itself.
const EXIT_TIME: Duration = Duration::from_secs(1);
/// More output than this before one answer is a flood. No search says so much.
const FLOOD_BYTES: u64 = 4 << 20;
const FLOOD_BYTES_A_SECOND: u64 = 256 << 10;
/// A scheduler or a shutdown ends a job's processes one by one. An engine that was told to end has
/// lost only if the runner is still here after this long.
const SIGNAL_GRACE: Duration = Duration::from_millis(500);

pub struct Process {
    pipes: BufReader<Pipes>,
    /// Lines that go out in one write before the next wait.
    outbox: Vec<u8>,
    /// The command that asks it to exit. Without one it is simply killed.
    quit_command: Option<&'static str>,
}

/// The process's streams, with the limits of the present wait.
struct Pipes {
    child: Child,
    output: Output,
    log: Log,
    started: Stopwatch,
    allowed: Duration,
    /// The bytes of output in this wait.
    received: u64,
    /// Once it has failed it stays so, since a late answer would be taken for the next.
    fault: Option<Fault>,
}

impl Process {
    /// Starts `engine` by `command`. Its standard error is added to `log`.
    pub fn start(
        engine: &Program,
        command: &[OsString],
        log: &Path,
        quit_command: Option<&'static str>,
    ) -> Result<Self, Fault> {
        let (errors, sink) = io::pipe()?;
        let log = Log::follow(errors, log, engine.log_io)?;
        let mut program = Command::new(&command[0]);
        program.args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(sink);
        program.env(in_match::VARIABLE, "1");
        if let Some(dir) = &engine.dir {
            program.current_dir(dir);
        }
        let (mut child, stdout) = Child::spawn(program)?;
        let output = Output::new(stdout).inspect_err(|_| {
            child.end(Duration::ZERO);
        })?;
        let (started, allowed) = (Stopwatch::start(), Duration::ZERO);
        let pipes = Pipes { child, output, log, started, allowed, received: 0, fault: None };
        Ok(Self { pipes: BufReader::new(pipes), outbox: Vec::new(), quit_command })
    }
}

impl Connection for Process {
    fn send(&mut self, line: &dyn Display) {
        self.transcribe('>', line);
        let _ = writeln!(self.outbox, "{line}");
    }

    fn begin(&mut self, time: Duration) -> Result<(), Fault> {
        let pipes = self.pipes.get_mut();
        (pipes.started, pipes.allowed, pipes.received) = (Stopwatch::start(), time, 0);
        pipes.log.take_count();
        let mut sent = 0;
        while sent < self.outbox.len() {
            let wait = pipes.next_wait()?;
            sent += pipes.child.write(&self.outbox[sent..], wait).map_err(|_| pipes.gone())?;
        }
        self.outbox.clear();
        Ok(())
    }

    /// Of a line that is too long or in an unknown encoding, it gives the start.
    fn poll(&mut self) -> Result<Option<String>, Fault> {
        let (line, pipes) = (lines::next(&mut self.pipes), self.pipes.get_ref());
        pipes.fault.clone().map_or(Ok(()), Err)?;
        let line = line.inspect(|line| pipes.log.record_output(&line.text));
        Ok(line.map(|line| line.text))
    }

    fn check(&mut self) -> Result<(), Fault> {
        let (pipes, mut buffer) = (self.pipes.get_mut(), [0; 8192]);
        while pipes.receive(&mut buffer, Duration::ZERO)?.is_some() {}
        Ok(())
    }

    fn transcribe(&self, direction: char, message: &dyn Display) {
        self.pipes.get_ref().log.transcribe(direction, message);
    }
}

impl Pipes {
    fn fail(&mut self, fault: Fault) -> Fault {
        self.fault.get_or_insert(fault).clone()
    }

    /// How long to wait next, unless there is no more waiting.
    fn next_wait(&mut self) -> Result<Duration, Fault> {
        let elapsed = self.started.elapsed();
        self.received += self.log.take_count();
        let share = FLOOD_BYTES_A_SECOND * elapsed.as_secs();
        let fault = match self.allowed.checked_sub(elapsed) {
            _ if self.fault.is_some() || stop::is_requested() => Fault::Stopped,
            _ if self.received > FLOOD_BYTES + share => Fault::Flood,
            Some(left) => return Ok(left.min(POLL_INTERVAL)),
            // The time ran out before the limit on output did.
            None if self.received > FLOOD_BYTES_A_SECOND + share => Fault::Flood,
            None => Fault::Late,
        };
        Err(self.fail(fault))
    }

    /// `None` if nothing came within `wait`.
    fn receive(&mut self, buffer: &mut [u8], wait: Duration) -> Result<Option<usize>, Fault> {
        let wait = self.next_wait()?.min(wait);
        match self.output.read(buffer, wait) {
            Ok(None) if self.child.has_failed() => Err(self.gone()),
            Ok(Some(0)) | Err(_) => Err(self.gone()),
            Ok(count) => Ok(count.inspect(|&count| self.received += count as u64)),
        }
    }

    /// Finds out how the process ended.
    fn gone(&mut self) -> Fault {
        let status = self.child.end(POLL_INTERVAL);
        if status.is_some_and(system::was_told_to_end) {
            std::thread::sleep(SIGNAL_GRACE);
        }
        let said = self.log.last_line().map(|words| format!("it said: {words}"));
        let printed = Some(self.output.last_lines().join(" | ")).filter(|text| !text.is_empty());
        let printed = printed.map(|lines| format!("its last output: {lines}"));
        let facts: Vec<String> =
            [status.map(|at| at.to_string()), said, printed].into_iter().flatten().collect();
        let facts =
            if facts.is_empty() { String::new() } else { format!(" ({})", facts.join("; ")) };
        self.fail(if stop::is_requested() {
            Fault::Stopped
        } else {
            Fault::Gone(format!("its process ended{facts}"))
        })
    }
}

impl Read for Pipes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(count) = self.receive(buffer, POLL_INTERVAL).map_err(io::Error::other)? {
                return Ok(count);
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let is_asked = self.quit_command.inspect(|quit_command| self.send(quit_command)).is_some();
        let pipes = self.pipes.get_mut();
        let will_exit = is_asked
            && pipes.fault.is_none()
            && pipes.child.write(&self.outbox, POLL_INTERVAL).is_ok();
        pipes.child.end(if will_exit { EXIT_TIME } else { Duration::ZERO });
        pipes.log.last_line();
    }
}
