//! A child process that is spoken to in lines, of which none may be lost.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use crossbeam_channel::Receiver;
use kiban_base::stray;
use kiban_game::text::decode;

use super::output::is_routine;
use super::system::{Child, Stdout};
use super::tail::{self, printable};
use crate::wait::POLL_INTERVAL;

/// A solution's page may be long, but a line of this length is a flood.
const MAX_LINE_BYTES: usize = 256 << 20;
const CHUNK_BYTES: usize = 64 << 10;
/// How much of the end of standard error is kept.
const TAIL_BYTES: usize = 4000;
/// How Python begins the report of an exception, and that of a syntax error.
const TRACEBACKS: [&str; 2] = ["Traceback (most recent call last)", "  File \""];

pub struct Pipe {
    child: Child,
    stdout: Stdout,
    outbox: Vec<u8>,
    inbox: Vec<u8>,
    /// The bytes at the start of `inbox` that hold no line end.
    scanned: usize,
    chunk: Vec<u8>,
    /// The last line of output that was no routine answer.
    remark: String,
    /// Gets the end of standard error once that is closed.
    tail: Receiver<Vec<u8>>,
}

impl Pipe {
    /// Unless it `is_muted`, what the child writes to standard error goes on to ours.
    pub fn start(mut command: Command, is_muted: bool) -> io::Result<Self> {
        let (errors, sink) = io::pipe()?;
        let tail =
            tail::follow(errors, TAIL_BYTES, if is_muted { |_: &[u8]| {} } else { stray::show })?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(sink);
        let (child, stdout) = Child::spawn(command)?;
        let ((outbox, inbox, remark), chunk) = (Default::default(), vec![0; CHUNK_BYTES]);
        Ok(Self { child, stdout, outbox, inbox, scanned: 0, chunk, remark, tail })
    }

    /// The line goes out with the next [`receive`](Self::receive).
    pub fn send(&mut self, line: impl Display) {
        let _ = writeln!(self.outbox, "{line}");
    }

    /// The next line, if one comes within about `wait`. The error says how the process ended.
    pub fn receive(&mut self, mut wait: Duration) -> Result<Option<String>, String> {
        self.flush(Duration::ZERO);
        if let Some(line) = self.take_line() {
            return Ok(Some(line));
        }
        // No answer comes before a long line has gone out, so then the wait is for room to write.
        if !self.outbox.is_empty() {
            self.flush(std::mem::take(&mut wait));
        }
        match self.stdout.read(&mut self.chunk, wait) {
            Ok(None) if self.child.has_failed() => Err(self.obituary()),
            Ok(None) => Ok(None),
            Ok(Some(0)) | Err(_) => Err(self.obituary()),
            Ok(Some(_)) if self.inbox.len() > MAX_LINE_BYTES => Err("it flooded its output".into()),
            Ok(Some(count)) => {
                self.inbox.extend(&self.chunk[..count]);
                Ok(self.take_line())
            }
        }
    }

    /// Closes its input, gives it `time` to exit, and kills what is left.
    pub fn close(&mut self, time: Duration) {
        self.flush(Duration::ZERO);
        self.child.end(time);
        // Its last words should be out before this process exits.
        let _ = self.tail.recv_timeout(POLL_INTERVAL.min(time));
    }

    /// Writes what fits, or else waits up to `wait` for room. If the child has gone, reading will
    /// tell how.
    fn flush(&mut self, wait: Duration) {
        if !self.outbox.is_empty() {
            let sent = self.child.write(&self.outbox, wait);
            self.outbox.drain(..sent.unwrap_or(self.outbox.len()));
        }
    }

    fn take_line(&mut self) -> Option<String> {
        let found = self.inbox[self.scanned..].iter().position(|&byte| byte == b'\n');
        let end = found.map(|place| self.scanned + place);
        self.scanned = if end.is_some() { 0 } else { self.inbox.len() };
        let bytes = &self.inbox[..end?];
        let line = decode(bytes, None).content;
        self.inbox.drain(..=end?);
        let line = line.trim_end();
        if !is_routine(line) {
            self.remark = printable(line);
        }
        Some(line.into())
    }

    fn obituary(&mut self) -> String {
        let status = self.child.end(4 * POLL_INTERVAL).map(|status| status.to_string());
        let tail = decode(&self.tail.recv_timeout(POLL_INTERVAL).unwrap_or_default(), None);
        let said = match TRACEBACKS.into_iter().find_map(|start| tail.rfind(start)) {
            Some(start) => Some(tail[start..].trim().into()),
            None => tail.trim().lines().last().map(|line| format!("it said: {}", printable(line))),
        };
        let printed =
            (!self.remark.is_empty()).then(|| format!("its last output: {}", self.remark));
        let status = status.or(Some("it closed its output".into()));
        let facts = Vec::from_iter([status, printed, said].into_iter().flatten());
        format!("its process ended ({})", facts.join("; "))
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.child.end(Duration::ZERO);
    }
}
