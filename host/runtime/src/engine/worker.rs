//! The thread that owns the plugin instances, calls them, and checks what they answer.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use crossbeam_channel::{Sender, unbounded};
use kiban_base::in_match;
use kiban_sdk::{Position, Report};

use super::checked::{checked_move, checked_solution};
use super::control::Control;
use super::job::{Event, Wakeup};
use crate::plugins::{Algorithm, Answers, Instance, LogLevel, Observer, Work};

/// An algorithm and the value of each of its options.
pub struct ConfiguredAlgorithm {
    pub algorithm: &'static Algorithm,
    pub values: Vec<String>,
}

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
        }
        drop((instances, alive));
    };
    let thread = std::thread::Builder::new().name("worker".into()).stack_size(stack_bytes());
    thread.spawn(serve).map(|_| sender).map_err(|error| format!("cannot start a thread: {error}"))
}

/// The stack for a thread that calls plugins, on which recursive solvers run. Only the part that
/// is used takes memory, but all of it counts against a `ulimit`, so it keeps to an eighth of that.
pub fn stack_bytes() -> usize {
    const WANTED: u64 = 512 << 20;
    #[cfg(unix)]
    let limits = {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current)
    };
    #[cfg(not(unix))]
    let limits = [None::<u64>];
    limits.into_iter().flatten().fold(WANTED, |size, limit| size.min(limit / 8)) as usize
}

/// An instance, and what its last `configure` was given and answered if that succeeded.
struct Loaded {
    instance: Instance,
    configured: Option<(Vec<String>, Answers)>,
}

/// Each algorithm's instance, by the algorithm's name.
#[derive(Default)]
struct Instances(HashMap<&'static str, Loaded>);

impl Instances {
    /// Asks each algorithm in turn until one settles the matter.
    fn execute(&mut self, order: &WorkOrder) -> Result<Answers, String> {
        let (mut result, mut files) = (Ok(Answers::default()), Answers::default());
        for entry in &order.algorithms {
            if let Err(cause) = &result {
                order.message(LogLevel::Warning, String::clone(cause));
            }
            let name = entry.algorithm.name.as_str();
            let loaded = self.load(entry, order).inspect_err(|_| order.control.mark_unusable());
            result = loaded.and_then(|(instance, answers)| {
                answers.all("file").for_each(|path| files.add("file", path.into()));
                ask(instance, order)
            });
            result = result.map_err(|cause| format!("{name}: {cause}"));
            if self.0.get(name).is_some_and(|loaded| loaded.instance.is_broken()) {
                self.0.remove(name);
            }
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

    /// The algorithm's instance under the wanted settings, and what it answered to them.
    fn load(
        &mut self,
        ConfiguredAlgorithm { algorithm, values }: &ConfiguredAlgorithm,
        order: &WorkOrder,
    ) -> Result<(&mut Instance, &Answers), String> {
        let Loaded { instance, configured } = match self.0.entry(&algorithm.name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let instance = Instance::create(algorithm, &order.position.game, order)?;
                new.insert(Loaded { instance, configured: None })
            }
        };
        let current = match configured.take().filter(|(known, _)| known == values) {
            Some(current) => current,
            None => (values.clone(), instance.configure(values, order)?),
        };
        Ok((instance, &configured.insert(current).1))
    }
}

fn ask(instance: &mut Instance, order: &WorkOrder) -> Result<Answers, String> {
    let position = &order.position;
    match &order.work {
        Work::Prepare => Ok(Answers::default()),
        Work::NewGame => instance.new_game(order),
        Work::GameOver(reward) => instance.game_over(position, *reward, order),
        Work::Search(request) => {
            checked_move(&instance.search(position, request, order)?, position, request)
        }
        Work::Solve(problem) => {
            checked_solution(instance.solve(position, problem, order)?, position)
        }
        Work::Train(training) => instance.train(position, training, order),
        Work::Command(name, args) => instance.command(position, name, args, order),
        Work::Ownership(count) => instance.ownership(position, *count, order),
    }
}
