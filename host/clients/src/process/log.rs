//! An engine's log: its standard error, up to a limit, and what the runner has to say of it.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, PipeReader, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam_channel::Receiver;

use super::tail::{self, printable};
use crate::wait::POLL_INTERVAL;

/// What an engine says once its log is this long is dropped.
const MAX_BYTES: u64 = 8 << 20;
/// How much of the end is kept for a message.
const TAIL_BYTES: usize = 200;

pub struct Log {
    file: File,
    /// Tells this process's messages from the others' in the file.
    number: u64,
    transcribes: bool,
    count: Arc<AtomicU64>,
    /// Gets the end of the stream once it is closed.
    tail: Receiver<Vec<u8>>,
}

fn open(path: &Path) -> io::Result<File> {
    File::options().create(true).append(true).open(path)
}

/// Adds a line of the runner's. A log that cannot be written is no reason to stop a match.
pub fn note(path: &Path, text: &str) {
    let _ = open(path).and_then(|mut file| file.write_all(format!("kiban: {text}\n").as_bytes()));
}

fn append(mut file: &File, bytes: &[u8]) {
    // Other processes of the engine write there too, so only the file knows its size.
    let size = file.metadata().map_or(MAX_BYTES, |about| about.len());
    if size < MAX_BYTES {
        let _ = file.write_all(bytes);
        if size + bytes.len() as u64 >= MAX_BYTES {
            let _ = file.write_all(b"\nkiban: the log is full\n");
        }
    }
}

impl Log {
    /// Copies `errors` to the file at `path`, on a thread.
    pub fn follow(errors: PipeReader, path: &Path, transcribes: bool) -> io::Result<Self> {
        static PROCESSES: AtomicU64 = AtomicU64::new(1);
        let (file, number) = (open(path)?, PROCESSES.fetch_add(1, Ordering::Relaxed));
        let copy = file.try_clone()?;
        let count = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&count);
        let tail = tail::follow(errors, TAIL_BYTES, move |bytes| {
            counter.fetch_add(bytes.len() as u64, Ordering::Relaxed);
            append(&copy, bytes);
        })?;
        Ok(Self { file, number, transcribes, count, tail })
    }

    pub fn transcribe(&self, direction: char, message: &dyn Display) {
        if self.transcribes {
            self.add(direction, message);
        }
    }

    /// Transcribes a line of its output. A complaint is kept in any case.
    pub fn record_output(&self, line: &str) {
        let said = ["info string ", "MESSAGE "].iter().find_map(|lead| line.strip_prefix(lead));
        let complains = |text: &str| text.starts_with("warning:") || text.starts_with("error:");
        if self.transcribes || said.is_some_and(complains) || line.starts_with("ERROR ") {
            self.add('<', &line);
        }
    }

    fn add(&self, direction: char, message: &dyn Display) {
        append(&self.file, format!("{}{direction} {message}\n", self.number).as_bytes());
    }

    /// The bytes that came since the last call.
    pub fn take_count(&self) -> u64 {
        self.count.swap(0, Ordering::Relaxed)
    }

    /// Waits for the rest of what a process that has ended wrote, and returns its last line.
    pub fn last_line(&self) -> Option<String> {
        let tail = self.tail.recv_timeout(4 * POLL_INTERVAL).ok()?;
        String::from_utf8_lossy(&tail).trim().lines().last().map(printable)
    }
}
