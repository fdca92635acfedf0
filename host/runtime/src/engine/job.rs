//! A session's handle on running work.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, at, bounded, never, select_biased};
use kiban_base::clock::Budget;
use kiban_base::games::referee;
use kiban_base::in_match;
use kiban_base::lines::Line;
use kiban_sdk::{Position, Report};

use super::analysis::Analysis;
use super::control::Control;
use crate::plugins::{Answers, LogLevel, Work};

/// The events that may wait. Further ones are dropped, so a slow GUI cannot fill memory.
const BACKLOG: usize = 256;

/// How much longer than usual the host waits for a plugin in a match, whose referee keeps the time.
const MATCH_PATIENCE: Duration = Duration::from_secs(10);

/// What a plugin says while it works.
#[derive(Debug)]
pub enum Event {
    Report(Report),
    Progress { stage: String, done: u64, total: Option<u64> },
    Message(LogLevel, String),
}

/// Why [`Job::wait`] returned.
#[derive(Debug)]
pub enum Wakeup {
    Event(Event),
    /// The work is over. It comes exactly once.
    Done(Result<Answers, String>),
    /// A line from the GUI, or `None` at the end of input.
    Input(Option<Line>),
}

/// What is needed to give a legal move when no algorithm does.
struct Fallback {
    position: Position,
    excluded: Vec<String>,
}

impl Fallback {
    fn answer(self, last: &Report) -> Answers {
        let chosen = referee(&self.position).ok().and_then(|mut referee| {
            let reported = last.lines.first().and_then(|line| referee.make(&line.moves[0]).ok());
            reported.or_else(|| referee.fallback_move(&self.excluded))
        });
        Answers::one("move", chosen.unwrap_or_else(|| "resign".into()))
    }
}

pub struct Job {
    control: Arc<Control>,
    /// `None` once the work is over.
    wakeups: Option<Receiver<Wakeup>>,
    fallback: Option<Fallback>,
    held: Option<Answers>,
    /// The extra wait that is still to be granted when the deadline passes.
    patience: Option<Duration>,
    /// The deadline after that.
    extended: Option<Instant>,
}

impl Job {
    pub(super) fn new(
        control: Arc<Control>,
        position: &Position,
        work: &Work,
    ) -> (Self, Sender<Wakeup>) {
        let (sender, wakeups) = bounded(BACKLOG);
        let fallback = match work {
            Work::Search(request) if !in_match::is_set() => {
                Some(Fallback { position: position.clone(), excluded: request.excluded.clone() })
            }
            _ => None,
        };
        let patience = in_match::is_set().then_some(MATCH_PATIENCE);
        let wakeups = Some(wakeups);
        (Self { control, wakeups, fallback, held: None, patience, extended: None }, sender)
    }

    /// A job that has already failed, for a request that cannot be worked on.
    pub fn failed(cause: String) -> Self {
        let (sender, wakeups) = bounded(1);
        let _ = sender.send(Wakeup::Done(Err(cause)));
        let (control, wakeups) = (Arc::new(Control::new(None)), Some(wakeups));
        Self { control, wakeups, fallback: None, held: None, patience: None, extended: None }
    }

    /// Lets a search fail, where the host would choose a move in its place.
    pub fn without_fallback(self) -> Self {
        Self { fallback: None, ..self }
    }

    pub fn elapsed(&self) -> Duration {
        self.control.elapsed()
    }

    pub fn stop(&self) {
        self.control.stop();
    }

    /// What another thread can call to [`stop`](Self::stop) it.
    pub fn stopper(&self) -> impl Fn() + Send + use<> {
        let control = self.control.clone();
        move || control.stop()
    }

    /// The last report that had a line.
    pub fn analysis(&self) -> Analysis {
        self.control.analyses()[0].clone()
    }

    /// Allows no more than `budget` from now on.
    pub fn limit(&self, budget: Budget) {
        self.control.limit(budget);
    }

    /// Waits for the work, or for `input`. After [`Wakeup::Done`] only input can come.
    pub fn wait(&mut self, input: Option<&Receiver<Line>>) -> Wakeup {
        if let Some(answers) = self.held.take() {
            return Wakeup::Done(Ok(answers));
        }
        let deadline = self.extended.or(self.control.deadline()).filter(|_| self.wakeups.is_some());
        let wake = select_biased! {
            recv(input.unwrap_or(&never())) -> line => return Wakeup::Input(line.ok()),
            recv(self.wakeups.as_ref().unwrap_or(&never())) -> wake => {
                wake.unwrap_or_else(|_| Wakeup::Done(Err("the worker thread died".into())))
            }
            recv(deadline.map_or_else(never, at)) -> _ => {
                if let Some(patience) = self.patience.take() {
                    // Counted from now, since the process may have been suspended meanwhile.
                    self.extended = Some(Instant::now() + patience);
                    return self.wait(input);
                }
                let name = self.control.state().current.map(|it| format!("{}: ", it.name));
                let awaited = self.control.state().awaited.map(|it| format!(", as it waited for the evaluator {}", it.name));
                self.control.give_up();
                let [name, awaited] = [name, awaited].map(Option::unwrap_or_default);
                Wakeup::Done(Err(format!("{name}{}{awaited}", in_match::Lapse::Overrun)))
            }
        };
        let Wakeup::Done(result) = wake else { return wake };
        self.wakeups = None;
        match (result, self.fallback.take()) {
            // An algorithm that cannot be set up fails at every move, so play must stop.
            (Err(cause), Some(fallback)) if !self.control.state().is_unusable => {
                self.held = Some(fallback.answer(&self.analysis().report));
                let warning = format!("{cause}; the host chose the move");
                Wakeup::Event(Event::Message(LogLevel::Warning, warning))
            }
            (result, _) => Wakeup::Done(result),
        }
    }

    /// Waits for the end, passing on what the plugins say.
    pub fn finish_saying(self, mut say: impl FnMut(LogLevel, &str)) -> Result<Answers, String> {
        self.finish(|event| {
            if let Event::Message(level, text) = event {
                say(level, &text);
            }
        })
    }

    /// Waits for the end, passing on every event.
    pub fn finish(mut self, mut on_event: impl FnMut(Event)) -> Result<Answers, String> {
        loop {
            match self.wait(None) {
                Wakeup::Done(result) => return result,
                Wakeup::Event(event) => on_event(event),
                Wakeup::Input(_) => {}
            }
        }
    }
}
