//! Shows long work on standard error: a live line on a terminal, or else a line now and then.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use kiban_runtime::engine::{Event, Job};
use kiban_runtime::plugins::Answers;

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

    /// Shows `job` until it ends.
    pub fn finish(mut self, job: Job) -> Result<Answers, String> {
        job.finish(|event| self.show(event))
    }

    pub fn show(&mut self, event: Event) {
        let state = match event {
            Event::Progress { stage, done, total } => {
                let total = total.map(|total| format!(" of {}", HumanCount(total)));
                format!("{stage}: {}{}", HumanCount(done), total.unwrap_or_default())
            }
            Event::Report(report) => format!("{} nodes", HumanCount(report.nodes)),
            Event::Message(level, text) => {
                let line = format!("{}: {}{text}", self.title, level.prefix());
                return self.bar.suspend(|| kiban_base::note!("{line}"));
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
