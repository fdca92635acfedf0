//! The thread that owns the plugin instances, calls them, and checks what they answer.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use crossbeam_channel::{Sender, unbounded};
use kiban_base::games::referee;
use kiban_sdk::{Position, Report, Search};

use super::control::Control;
use super::job::{Event, Wakeup};
use super::work::Work;
use crate::plugins::{Algorithm, Answers, Instance, LogLevel, Observer};

/// Recursive solvers run on this thread. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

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

    fn progress(&self, stage: String, done: u64, total: Option<u64>) {
        self.notify(Event::Progress { stage, done, total });
    }

    fn message(&self, level: LogLevel, text: String) {
        self.notify(Event::Message(level, text));
    }
}

/// Starts a worker, which ends when the sender is dropped.
pub fn spawn() -> Sender<WorkOrder> {
    let (sender, orders) = unbounded::<WorkOrder>();
    let serve = move || {
        let mut instances = Instances::default();
        for order in orders {
            let result = instances.execute(&order);
            order.control.mark_finished();
            let _ = order.events.send(Wakeup::Done(result));
        }
    };
    let thread = std::thread::Builder::new().name("worker".into()).stack_size(STACK_BYTES);
    if let Err(error) = thread.spawn(serve) {
        eprintln!("kiban: error: cannot start a thread: {error}");
    }
    sender
}

/// Each algorithm's instance, and the values that it was last configured with.
#[derive(Default)]
struct Instances(HashMap<&'static str, (Instance, Option<Vec<String>>)>);

impl Instances {
    /// Asks each algorithm in turn until one settles the matter.
    fn execute(&mut self, order: &WorkOrder) -> Result<Answers, String> {
        let mut result = Ok(Answers::default());
        for entry in &order.algorithms {
            if let Err(cause) = &result {
                order.message(LogLevel::Warning, String::clone(cause));
            }
            let name = entry.algorithm.name.as_str();
            result = self.ask(entry, order).map_err(|cause| format!("{name}: {cause}"));
            if self.0.get(name).is_some_and(|(instance, _)| instance.is_broken()) {
                self.0.remove(name);
            }
            let settled = match (&order.work, &result) {
                (Work::Search(_), Ok(answers)) => answers.get("move").is_some(),
                (Work::Solve(_), Ok(answers)) => answers.get("result") != Some("unknown"),
                (Work::Prepare, Err(_)) => true,
                _ => false,
            };
            if settled {
                return result;
            }
        }
        match (&order.work, result) {
            (Work::Search(_), Ok(_)) => Err("no algorithm offered a move".into()),
            (_, result) => result,
        }
    }

    fn ask(&mut self, entry: &ConfiguredAlgorithm, order: &WorkOrder) -> Result<Answers, String> {
        let ConfiguredAlgorithm { algorithm, values } = entry;
        let position = &order.position;
        let (instance, configured) = match self.0.entry(&algorithm.name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert((Instance::create(algorithm, &position.game, order)?, None))
            }
        };
        if configured.as_ref() != Some(values) {
            *configured = None;
            instance.configure(values, order)?;
            *configured = Some(values.clone());
        }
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
}

/// The move and the expected reply in their usual spelling; an illegal reply is dropped.
fn checked_move(given: &Answers, position: &Position, request: &Search) -> Result<Answers, String> {
    let mut checked = Answers::default();
    match given.get("move") {
        None => {}
        Some("resign") if request.may_resign => checked.add("move", "resign".into()),
        Some(text) => {
            let mut referee = referee(position).map_err(|error| error.to_string())?;
            checked.add("move", referee.make(text).map_err(|error| error.to_string())?);
            let reply =
                given.get("ponder").filter(|&reply| reply != "win" && referee.result().is_none());
            if let Some(reply) = reply.and_then(|reply| referee.make(reply).ok()) {
                checked.add("ponder", reply);
            }
        }
    }
    Ok(checked)
}

/// The answers, if they have a result and their line is legal.
pub fn checked_solution(answers: Answers, position: &Position) -> Result<Answers, String> {
    match answers.get("result") {
        Some("mate") if answers.get("line").is_none() => return Err("a mate without a line".into()),
        Some("mate" | "nomate" | "unknown") => {}
        _ => return Err("the result is none of mate, nomate and unknown".into()),
    }
    let mut referee = referee(position).map_err(|error| error.to_string())?;
    for text in answers.all("line") {
        referee.make(text).map_err(|error| format!("its line has an {error}"))?;
    }
    Ok(answers)
}
