//! Shows long work on standard error: a live line on a terminal, or else a line now and then.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use kiban_runtime::engine::Event;

const LOG_EVERY: Duration = Duration::from_secs(5);

pub struct Progress {
    bar: ProgressBar,
    title: String,
    logged: Instant,
}

impl Progress {
    pub fn new(title: &str) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        Self { bar, title: title.into(), logged: Instant::now() }
    }

    pub fn show(&mut self, event: Event) {
        let state = match event {
            Event::Progress { stage, done, total: None } => {
                format!("{stage}: {}", HumanCount(done))
            }
            Event::Progress { stage, done, total: Some(total) } => {
                format!("{stage}: {} of {}", HumanCount(done), HumanCount(total))
            }
            Event::Report(report) => format!("{} nodes", HumanCount(report.nodes)),
            Event::Message(level, text) => {
                return self
                    .bar
                    .suspend(|| kiban_base::note!("{}: {}{text}", self.title, level.prefix()));
            }
        };
        let line = format!("{}: {state}", self.title);
        if !self.bar.is_hidden() {
            self.bar.set_message(line);
        } else if self.logged.elapsed() >= LOG_EVERY {
            self.logged = Instant::now();
            kiban_base::note!("{line}");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
