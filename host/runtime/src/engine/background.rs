//! Work on a slot for which no request waits. It has a thread, so the other algorithms can play on.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};
use kiban_abi::{NO_LIMIT, Time};
use kiban_game::threads::locked;
use kiban_sdk::Position;

use super::slot::{ConfiguredAlgorithm, Slot};
use crate::plugins::{LogLevel, Observer, SETUP_TIME, Work};

const MAX_MESSAGES: usize = 20;

type Messages = Vec<(LogLevel, String)>;

/// A slot that is away.
pub struct Background(Receiver<(Slot, Messages)>);

/// Keeps what is said, for whoever gets the slot back.
struct Recorder {
    started: Instant,
    messages: Mutex<Messages>,
}

impl Background {
    pub fn start(
        mut slot: Slot,
        entry: ConfiguredAlgorithm,
        position: Position,
        work: Work,
    ) -> Self {
        let (sender, receiver) = bounded(1);
        // If there is no thread to be had, the slot is dropped, and an empty one comes back.
        let _ = std::thread::Builder::new().spawn(move || {
            let recorder = Recorder { started: Instant::now(), messages: Mutex::default() };
            if let Err(failure) = slot.run(&entry, &position, &work, &recorder) {
                let name = &entry.algorithm.name;
                recorder.message(LogLevel::Warning, format!("{name}: {}", failure.cause()));
            }
            let messages = std::mem::take(&mut *locked(&recorder.messages));
            drop(sender.send((slot, messages)));
        });
        Self(receiver)
    }

    /// The slot, unless `is_over` turns true first. `observer` then hears what was said meanwhile.
    pub fn wait(&self, observer: &dyn Observer, is_over: impl Fn() -> bool) -> Option<Slot> {
        loop {
            match self.0.recv_timeout(Duration::from_millis(1)) {
                Ok((slot, messages)) => {
                    messages.into_iter().for_each(|(level, text)| observer.message(level, text));
                    return Some(slot);
                }
                Err(RecvTimeoutError::Disconnected) => return Some(Slot::default()),
                Err(RecvTimeoutError::Timeout) if is_over() => return None,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

impl Observer for Recorder {
    fn has_given_up(&self) -> bool {
        self.started.elapsed() > SETUP_TIME
    }

    fn time(&self) -> Time {
        let elapsed = self.started.elapsed().as_micros() as u64;
        Time { elapsed, target: NO_LIMIT, limit: NO_LIMIT }
    }

    fn message(&self, level: LogLevel, text: String) {
        let mut messages = locked(&self.messages);
        if messages.len() < MAX_MESSAGES || level == LogLevel::Warning && messages.pop().is_some() {
            messages.push((level, text));
        }
    }
}
