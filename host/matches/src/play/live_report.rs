//! Keeps the report up to date while games are played.

use std::time::{Duration, Instant};

use crate::report::page;
use crate::store::MatchFolder;

const LEAST_PAUSE: Duration = Duration::from_secs(2);
/// A long match's report takes a while to write, so the pause is this many times that.
const PAUSE_FACTOR: u32 = 30;

pub struct LiveReport {
    due: Instant,
    /// The games that the last report showed.
    shown: u32,
    /// The runners that take turns at it.
    writers: u32,
}

impl LiveReport {
    pub fn new(played: u32, writers: u32) -> Self {
        Self { due: Instant::now() + LEAST_PAUSE / 2, shown: played, writers }
    }

    /// Rewrites the report if that is due and there are new games to show.
    pub fn update(&mut self, folder: &MatchFolder, played: u32) {
        let started = Instant::now();
        if played > self.shown && started >= self.due {
            // A failure is no reason to stop the games. The last report shows it if it lasts.
            let _ = folder.edit().and_then(|lock| page::write(folder, &lock, true));
            let pause = started.elapsed().saturating_mul(PAUSE_FACTOR.saturating_mul(self.writers));
            (self.due, self.shown) = (Instant::now() + pause.max(LEAST_PAUSE), played);
        }
    }
}
