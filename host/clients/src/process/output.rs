//! An engine's standard output, which is read even while nobody waits for an answer.
//!
//! An engine that ponders keeps printing, and would block once the pipe is full. While the runner
//! waits for this engine it reads the pipe itself, so no thread stands between it and a move.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use kiban_game::threads::locked;

use super::system::Stdout;
use super::tail::{self, printable};

/// How often unread output is collected, and the most reads each time.
const COLLECT_EVERY: Duration = Duration::from_millis(10);
const MAX_READS: usize = 16;
const CHUNK_BYTES: usize = 64 << 10;
/// Of more unread output than this, the oldest lines are dropped.
const MAX_BACKLOG_BYTES: usize = 64 << 10;
/// How much of the end is kept, and how many lines of it tell why an engine died.
const TAIL_BYTES: usize = 2000;
const TAIL_LINES: usize = 3;

pub struct Output(Arc<Shared>);

struct Shared {
    stream: Mutex<Stream>,
    /// Whether the runner has asked for output since the last collection.
    is_wanted: AtomicBool,
}

struct Stream {
    pipe: Stdout,
    backlog: VecDeque<u8>,
    tail: Vec<u8>,
}

impl Output {
    pub fn new(pipe: Stdout) -> io::Result<Self> {
        let stream = Mutex::new(Stream { pipe, backlog: VecDeque::new(), tail: Vec::new() });
        let shared = Arc::new(Shared { stream, is_wanted: true.into() });
        let weak = Arc::downgrade(&shared);
        std::thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; CHUNK_BYTES];
            while weak.upgrade().map(|shared| shared.collect(&mut chunk)).is_some() {
                std::thread::sleep(COLLECT_EVERY);
            }
        })?;
        Ok(Self(shared))
    }

    /// `None` if nothing came within `wait`, and 0 bytes if nothing more will.
    pub fn read(&self, buffer: &mut [u8], wait: Duration) -> io::Result<Option<usize>> {
        self.0.is_wanted.store(true, Relaxed);
        let mut stream = locked(&self.0.stream);
        if stream.backlog.is_empty() {
            stream.read(buffer, wait)
        } else {
            stream.backlog.read(buffer).map(Some)
        }
    }

    /// The last lines of an engine that has ended, without its routine answers.
    pub fn last_lines(&self) -> Vec<String> {
        let (mut stream, mut chunk) = (locked(&self.0.stream), vec![0; CHUNK_BYTES]);
        (0..MAX_READS).all(|_| stream.save(&mut chunk));
        let text = kiban_game::text::decode(&stream.tail, None);
        let lines = text.lines().skip((stream.tail.len() == TAIL_BYTES).into()).map(str::trim);
        let telling: Vec<&str> = lines.filter(|line| !is_routine(line)).collect();
        let last = &telling[telling.len().saturating_sub(TAIL_LINES)..];
        last.iter().copied().map(printable).collect()
    }
}

pub fn is_routine(line: &str) -> bool {
    const STARTS: [&str; 9] =
        ["=", "{", "id ", "option ", "usiok", "readyok", "bestmove ", "info depth ", "info move "];
    let is_point = line.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    is_point || line == "OK" || STARTS.iter().any(|start| line.starts_with(start))
}

impl Shared {
    fn collect(&self, chunk: &mut [u8]) {
        if !self.is_wanted.swap(false, Relaxed)
            && let Ok(mut stream) = self.stream.try_lock()
        {
            (0..MAX_READS).all(|_| !self.is_wanted.load(Relaxed) && stream.save(chunk));
        }
    }
}

impl Stream {
    fn read(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<Option<usize>> {
        let count = self.pipe.read(buffer, wait)?;
        tail::extend(&mut self.tail, &buffer[..count.unwrap_or(0)], TAIL_BYTES);
        Ok(count)
    }

    /// Moves what is in the pipe to the backlog, and says whether there was anything.
    fn save(&mut self, chunk: &mut [u8]) -> bool {
        let Ok(Some(count @ 1..)) = self.read(chunk, Duration::ZERO) else { return false };
        self.backlog.extend(&chunk[..count]);
        if let excess @ 1.. = self.backlog.len().saturating_sub(MAX_BACKLOG_BYTES) {
            let line_end = self.backlog.range(excess..).position(|&byte| byte == b'\n');
            self.backlog.drain(..excess + line_end.map_or(0, |at| at + 1));
        }
        true
    }
}
