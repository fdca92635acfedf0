//! Shows the standings and the time left on standard error: live on a terminal, or else in a line
//! now and then.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::report::summary;
use crate::store::{MatchManifest, Standings};

pub const DRAW_EVERY: Duration = Duration::from_millis(200);
const LOG_EVERY: Duration = Duration::from_secs(5);

pub struct Progress {
    bar: ProgressBar,
    /// The games that this run has to play, and has played.
    wanted: u32,
    done: u32,
    started: Instant,
    /// The time that the games so far took.
    taken: Duration,
    /// When the standings were last shown, and after how many games.
    shown: Option<(Instant, u32)>,
}

impl Progress {
    pub fn new(wanted: u32) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {msg}");
        let bar = ProgressBar::new(wanted.into())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, wanted, done: 0, started: Instant::now(), taken: Duration::ZERO, shown: None }
    }

    pub fn count_game(&mut self) {
        (self.done, self.taken) = (self.done + 1, self.started.elapsed());
    }

    /// Lets `print` write to the terminal.
    pub fn above<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.bar.is_hidden() { print() } else { self.bar.suspend(print) }
    }

    pub fn show(&mut self, manifest: &MatchManifest, standings: &Standings) {
        let is_log = self.bar.is_hidden();
        let is_due = match self.shown {
            Some((at, done)) if is_log => at.elapsed() >= LOG_EVERY && self.done > done,
            Some((at, _)) => at.elapsed() >= DRAW_EVERY,
            None => !is_log || self.done > 0,
        };
        if !is_due {
            return;
        }
        self.shown = Some((Instant::now(), self.done));
        let mut state = format!("{} of {} games", standings.played, standings.schedule.total());
        if self.done > 0 {
            let whole = self.taken.as_secs_f64() * f64::from(self.wanted) / f64::from(self.done);
            let left = (whole - self.started.elapsed().as_secs_f64()).max(0.0).ceil() as u64;
            let (hours, minutes, seconds) = (left / 3600, left / 60 % 60, left % 60);
            let bound = if manifest.sprt.is_some() { "at most" } else { "about" };
            state += &format!(", {bound} {hours}:{minutes:02}:{seconds:02} left");
        }
        let lines = [vec![state], summary::brief(manifest, standings)].concat();
        if is_log {
            kiban_base::note!("{}", lines.join("; "));
        } else {
            self.bar.set_position(self.done.into());
            self.bar.set_message(lines.join("\n"));
        }
    }
}
