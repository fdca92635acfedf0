//! The connection to the GUI.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io;
use std::io::Write;
use std::time::Duration;

use crossbeam_channel::Receiver;
use kiban_base::clock::Budget;
use kiban_base::lines::{self, Line};
use kiban_protocol::gtp::Response;
use kiban_runtime::engine::{Job, Wakeup};

/// How long a search may go on after the input ends, so that a piped request still gets its answer.
const AFTER_END_OF_INPUT: Duration = Duration::from_millis(2500);

/// How much input is read ahead during a search, in order to find a stop behind other lines.
const MAX_QUEUED_BYTES: usize = 16 << 20;

pub struct Connection {
    input: Receiver<Line>,
    out: File,
    /// Lines that were read before their turn, and the memory that they take.
    queue: VecDeque<Line>,
    queued_bytes: usize,
    /// Whether the input has ended, perhaps behind queued lines.
    closed: bool,
    /// Whether a search has been told so.
    ended: bool,
    /// Whether the GUI has stopped reading.
    gone: bool,
}

fn weight(line: &Line) -> usize {
    size_of::<Line>() + line.text.len() + line.raw.as_ref().map_or(0, Vec::len)
}

impl Connection {
    pub fn new(out: File) -> Self {
        let (input, queue) = (lines::read(io::stdin()), VecDeque::new());
        Self { input, out, queue, queued_bytes: 0, closed: false, ended: false, gone: false }
    }

    pub fn output(&self) -> &File {
        &self.out
    }

    /// The next line that is not blank; `None` once there is nobody left to serve.
    pub fn next(&mut self) -> Option<Line> {
        if self.gone {
            return None;
        }
        let queued = self.queue.pop_front().inspect(|line| self.queued_bytes -= weight(line));
        queued.or_else(|| self.input.iter().find(|line| !line.is_blank()))
    }

    /// Makes `line` the [`next`](Self::next) one again.
    pub fn put_back(&mut self, line: Line) {
        self.queued_bytes += weight(&line);
        self.queue.push_front(line);
    }

    /// Keeps a line that arrived during a search until its turn.
    pub fn defer(&mut self, line: Line) {
        if !line.is_blank() {
            self.queued_bytes += weight(&line);
            self.queue.push_back(line);
        }
    }

    pub fn queued(&self) -> impl Iterator<Item = &Line> {
        self.queue.iter()
    }

    /// Waits for `job`, and if `listen` is set for input too. The end of input comes once, when no
    /// line is queued, and limits the job.
    pub fn wait(&mut self, job: &mut Job, listen: bool) -> Wakeup {
        if self.gone {
            job.stop();
            if !std::mem::replace(&mut self.ended, true) {
                return Wakeup::Input(None);
            }
        }
        let is_blocked =
            self.queued_bytes > MAX_QUEUED_BYTES || (self.closed && !self.queue.is_empty());
        let wakeup = job.wait((listen && !self.ended && !is_blocked).then_some(&self.input));
        if matches!(wakeup, Wakeup::Input(None)) {
            self.closed = true;
            if !self.queue.is_empty() {
                return self.wait(job, listen);
            }
            self.ended = true;
            job.limit(Budget::relaxed(AFTER_END_OF_INPUT));
        }
        wakeup
    }

    /// Whether a search that runs until the next line must end: that is here, or none will come.
    pub fn is_interrupted(&self) -> bool {
        self.ended || !self.queue.is_empty()
    }

    /// Writes one line. If the GUI has gone, the session ends as it does at the end of input.
    pub fn send(&mut self, line: impl Display) {
        self.gone |= self.out.write_all(format!("{line}\n").as_bytes()).is_err();
    }

    /// Writes a GTP response, and the blank line that ends it.
    pub fn respond(&mut self, id: Option<u64>, text: Result<String, String>) {
        self.send(format_args!("{}\n", Response { id, text }));
    }
}
