//! The thread that owns the instances, and asks them in turn.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, unbounded};
use kiban_base::in_match;

use super::background::Background;
use super::job::Wakeup;
use super::order::WorkOrder;
use super::slot::{ConfiguredAlgorithm, Failure, Slot};
use crate::plugins::{Answers, LogLevel, Observer, Place, Unwatched, Work, stack_bytes};

/// How long a process may hold up a new game, behind which a GUI may already have asked for a move.
const NEW_GAME_TIME: Duration = Duration::from_millis(30);

/// How long a game's result waits for a slot that is away, behind which a GUI may have said `quit`.
const GAME_OVER_TIME: Duration = Duration::from_secs(2);

/// How long the end waits for a slot that is away.
const CLOSING_WAIT: Duration = Duration::from_secs(1);

/// Starts a worker, which ends when the sender is dropped. It drops `alive` after its instances.
pub fn spawn(alive: Sender<()>) -> Result<Sender<WorkOrder>, String> {
    let (sender, orders) = unbounded::<WorkOrder>();
    let serve = move || {
        let mut instances = Instances::default();
        for order in orders {
            let result = instances.execute(&order);
            order.control.state_mut().is_finished = true;
            let _ = order.events.send(Wakeup::Done(result));
            instances.restart_lost(&order);
        }
        drop((instances, alive));
    };
    let thread = std::thread::Builder::new().name("worker".into()).stack_size(stack_bytes());
    thread.spawn(serve).map(|_| sender).map_err(|error| format!("cannot start a thread: {error}"))
}

/// By the algorithm's name.
#[derive(Default)]
struct Instances {
    slots: HashMap<&'static str, Slot>,
    away: HashMap<&'static str, Background>,
}

impl Instances {
    /// Asks each algorithm in turn until one settles the matter.
    fn execute(&mut self, order: &WorkOrder) -> Result<Answers, String> {
        let (mut result, mut files) = (Ok(Answers::default()), Answers::default());
        let wanted = order.algorithms.iter().take_while(|_| !order.control.is_given_up());
        for (entry, number) in wanted.zip(1..) {
            if let Err(cause) = &result {
                order.turn().message(LogLevel::Warning, String::clone(cause));
            }
            order.control.state_mut().current = Some(entry.algorithm);
            let has_next_algorithm = number < order.algorithms.len() && !in_match::is_set();
            result = self.ask(entry, order, has_next_algorithm).map_err(|failure| {
                if let Failure::Refusal(_) = failure {
                    order.control.state_mut().is_unusable = true;
                }
                format!("{}: {}", entry.algorithm.name, failure.cause())
            });
            files.add_all("file", result.iter().flat_map(|answers| answers.all("file")));
            let settled = match (&order.work, &result) {
                (Work::Search(_), Ok(answers)) => answers.get("move").is_some(),
                (Work::Solve(_), Ok(answers)) => answers.get("result") != Some("unknown"),
                // The next algorithm's move would pass for this one's.
                (Work::Search(_), Err(_)) if in_match::is_set() => true,
                _ => order.control.state().is_unusable,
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

    /// If it `has_next_algorithm`, trouble with this one must leave the next time to search.
    fn ask(
        &mut self,
        entry: &ConfiguredAlgorithm,
        order: &WorkOrder,
        has_next_algorithm: bool,
    ) -> Result<Answers, Failure> {
        let (name, started) = (entry.algorithm.name.as_str(), Instant::now());
        let saves_time = has_next_algorithm && matches!(order.work, Work::Search(_));
        let is_new_game = matches!(order.work, Work::NewGame)
            && entry.algorithm.place != Place::InProcess
            && !in_match::is_set();
        let is_game_over = matches!(order.work, Work::GameOver(_)) && !in_match::is_set();
        let is_over = || {
            order.control.is_given_up()
                || saves_time && order.short_turn().has_spent(1)
                || is_new_game && started.elapsed() > NEW_GAME_TIME
                || is_game_over && started.elapsed() > GAME_OVER_TIME
        };
        let evaluator = order.evaluators.get(name);
        let files = evaluator.map(|it| it.ready_for(&order.work, &order.turn())).transpose()?;
        let is_back = self.take_back(name, order, is_over);
        if is_new_game {
            if is_back {
                self.send_away(entry, order, Work::NewGame);
                self.take_back(name, order, is_over);
            }
            return Ok(Answers::default());
        } else if !is_back {
            return Err(Failure::Mishap("it is not ready yet".into()));
        }
        let slot = self.slots.entry(name).or_default();
        let turn = if saves_time && slot.is_suspect() { order.short_turn() } else { order.turn() };
        let mut answers = slot.run(entry, &order.position, &order.work, &turn)?;
        answers.add_all("file", files.iter().flat_map(|it| it.all("file")));
        Ok(answers)
    }

    /// Waits for a slot that may be away, and says whether it is here.
    fn take_back(
        &mut self,
        name: &'static str,
        order: &WorkOrder,
        is_over: impl Fn() -> bool,
    ) -> bool {
        let Some(background) = self.away.get(name) else { return true };
        let Some(slot) = background.wait(&order.turn(), is_over) else { return false };
        self.away.remove(name);
        self.slots.insert(name, slot);
        true
    }

    fn send_away(&mut self, entry: &ConfiguredAlgorithm, order: &WorkOrder, work: Work) {
        let name = entry.algorithm.name.as_str();
        let slot = self.slots.remove(name).unwrap_or_default();
        self.away
            .insert(name, Background::start(slot, entry.clone(), order.position.clone(), work));
    }

    /// So that the next search does not pay for that.
    fn restart_lost(&mut self, order: &WorkOrder) {
        for entry in order.algorithms.iter().filter(|_| matches!(order.work, Work::Search(_))) {
            if self.slots.get(entry.algorithm.name.as_str()).is_some_and(Slot::needs_restart) {
                self.send_away(entry, order, Work::Prepare);
            }
        }
    }
}

impl Drop for Instances {
    /// An instance that is away may have files to write too.
    fn drop(&mut self) {
        self.slots.clear();
        let started = Instant::now();
        for background in self.away.values() {
            background.wait(&Unwatched, || started.elapsed() > CLOSING_WAIT);
        }
    }
}
