//! The thread that owns the plugin instances, calls them, and checks what they answer.

use std::collections::HashMap;
use std::sync::Arc;

use crossbeam_channel::{Sender, unbounded};
use kiban_base::in_match;
use kiban_sdk::{Position, Report};

use super::control::Control;
use super::job::{Event, Wakeup};
use super::slot::{ConfiguredAlgorithm, Failure, Slot};
use crate::plugins::{Answers, LogLevel, Observer, Work, stack_bytes};

pub struct WorkOrder {
    pub algorithms: Vec<ConfiguredAlgorithm>,
    pub position: Position,
    pub work: Work,
    pub control: Arc<Control>,
    pub events: Sender<Wakeup>,
}

impl WorkOrder {
    fn notify(&self, event: Event) {
        // Past the deadline the session must get to see its timer, however much the plugin says.
        if self.control.deadline().is_none_or(|deadline| std::time::Instant::now() < deadline) {
            let _ = self.events.try_send(Wakeup::Event(event));
        }
    }
}

impl Observer for WorkOrder {
    fn should_stop(&self) -> bool {
        self.control.should_stop()
    }

    fn has_given_up(&self) -> bool {
        self.control.is_given_up()
    }

    fn time(&self) -> kiban_abi::Time {
        self.control.time()
    }

    fn report(&self, mut report: Report) {
        // These words are printed, so none may break the protocol's line.
        let is_word =
            |text: &String| !text.is_empty() && text.bytes().all(|b| b.is_ascii_graphic());
        report.lines.retain(|line| !line.moves.is_empty() && line.moves.iter().all(is_word));
        self.notify(Event::Report(report));
    }

    fn estimate(&self, estimate: kiban_sdk::GoEstimate) {
        self.notify(Event::Estimate(estimate));
    }

    fn progress(&self, stage: String, done: u64, total: Option<u64>) {
        self.notify(Event::Progress { stage, done, total });
    }

    fn message(&self, level: LogLevel, text: String) {
        self.notify(Event::Message(level, text));
    }
}

/// Starts a worker, which ends when the sender is dropped. It drops `alive` after its instances.
pub fn spawn(alive: Sender<()>) -> Result<Sender<WorkOrder>, String> {
    let (sender, orders) = unbounded::<WorkOrder>();
    let serve = move || {
        let mut instances = Instances::default();
        for order in orders {
            let result = instances.execute(&order);
            order.control.mark_finished();
            let _ = order.events.send(Wakeup::Done(result));
            instances.revive(&order);
        }
        drop((instances, alive));
    };
    let thread = std::thread::Builder::new().name("worker".into()).stack_size(stack_bytes());
    thread.spawn(serve).map(|_| sender).map_err(|error| format!("cannot start a thread: {error}"))
}

/// By the algorithm's name.
#[derive(Default)]
struct Instances(HashMap<&'static str, Slot>);

impl Instances {
    /// Asks each algorithm in turn until one settles the matter.
    fn execute(&mut self, order: &WorkOrder) -> Result<Answers, String> {
        let (mut result, mut files) = (Ok(Answers::default()), Answers::default());
        for entry in order.algorithms.iter().take_while(|_| !order.has_given_up()) {
            if let Err(cause) = &result {
                order.message(LogLevel::Warning, String::clone(cause));
            }
            order.control.enter(entry.algorithm);
            let name = entry.algorithm.name.as_str();
            let slot = self.0.entry(name).or_default();
            result = slot.run(entry, &order.position, &order.work, order).map_err(|failure| {
                if let Failure::Refusal(_) = failure {
                    order.control.mark_unusable();
                }
                let (Failure::Refusal(cause) | Failure::Mishap(cause)) = failure;
                format!("{name}: {cause}")
            });
            let named = result.iter().flat_map(|answers| answers.all("file"));
            named.for_each(|path| files.add("file", path.into()));
            let settled = match (&order.work, &result) {
                (Work::Search(_), Ok(answers)) => answers.get("move").is_some(),
                (Work::Solve(_), Ok(answers)) => answers.get("result") != Some("unknown"),
                // The next algorithm's move would pass for this one's.
                (Work::Search(_), Err(_)) if in_match::is_set() => true,
                _ => order.control.is_unusable(),
            };
            if settled {
                return result;
            }
        }
        match (&order.work, result) {
            (Work::Search(_), Ok(_)) => Err("no algorithm offered a move".into()),
            (Work::Prepare, Ok(_)) => Ok(files),
            (_, result) => result,
        }
    }

    fn revive(&mut self, order: &WorkOrder) {
        for entry in order.algorithms.iter().filter(|_| matches!(order.work, Work::Search(_))) {
            if let Some(slot) = self.0.get_mut(entry.algorithm.name.as_str()) {
                slot.revive(entry, &order.position);
            }
        }
    }
}
