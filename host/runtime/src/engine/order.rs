//! A job as the worker gets it.

use std::collections::HashMap;
use std::sync::Arc;

use crossbeam_channel::Sender;
use kiban_abi::{NO_LIMIT, Time};
use kiban_base::games::GameKind;
use kiban_sdk::{Batch, Evaluations, Position, Report};

use super::control::Control;
use super::evaluator::Evaluator;
use super::job::{Event, Wakeup};
use super::slot::ConfiguredAlgorithm;
use crate::plugins::{LogLevel, Observer, Work};

pub struct WorkOrder {
    pub algorithms: Vec<ConfiguredAlgorithm>,
    /// By the name of the algorithm that borrows it.
    pub evaluators: HashMap<&'static str, Arc<Evaluator>>,
    pub position: Position,
    pub work: Work,
    pub control: Arc<Control>,
    pub events: Sender<Wakeup>,
}

impl WorkOrder {
    pub fn turn(&self) -> Turn<'_> {
        Turn { order: self, shared_target: None }
    }

    /// A turn that ends early, so that if the algorithm hangs the next one can still move.
    pub fn short_turn(&self) -> Turn<'_> {
        let target = self.control.time().target;
        Turn { order: self, shared_target: (target != NO_LIMIT).then_some(target) }
    }
}

/// What one algorithm sees of an order.
pub struct Turn<'a> {
    order: &'a WorkOrder,
    /// The microseconds that the move deserves, if this algorithm is to get only half of them.
    shared_target: Option<u64>,
}

impl Turn<'_> {
    /// Whether the turn is short, and so many quarters of the move's time have passed.
    pub fn has_spent(&self, quarters: u64) -> bool {
        self.shared_target.is_some_and(|it| self.order.control.time().elapsed >= it / 4 * quarters)
    }

    fn notify(&self, event: Event) {
        // Past the deadline the session must get to see its timer, however much the plugin says.
        if self.order.control.deadline().is_none_or(|deadline| std::time::Instant::now() < deadline)
        {
            let _ = self.order.events.try_send(Wakeup::Event(event));
        }
    }
}

impl Observer for Turn<'_> {
    fn should_stop(&self) -> bool {
        self.order.control.should_stop() || self.has_spent(2)
    }

    fn has_given_up(&self) -> bool {
        self.order.control.is_given_up() || self.has_spent(3)
    }

    fn setting_up(&self, is_setting_up: bool) {
        self.order.control.state_mut().is_setting_up = is_setting_up;
    }

    fn time(&self) -> Time {
        let Time { elapsed, target, limit } = self.order.control.time();
        let most = self.shared_target.map_or(NO_LIMIT, |target| target / 2);
        Time { elapsed, target: target.min(most), limit: limit.min(most) }
    }

    fn report(&self, mut report: Report) {
        // These words are printed, so none may break the protocol's line. A GDL move has spaces.
        let is_gdl = self.order.position.game == GameKind::Gdl.name();
        let is_plain = |byte: u8| byte.is_ascii_graphic() || is_gdl && byte == b' ';
        let is_word = |text: &String| !text.is_empty() && text.bytes().all(is_plain);
        report.lines.retain(|line| !line.moves.is_empty() && line.moves.iter().all(is_word));
        if !report.lines.is_empty() {
            let [last, next] = &mut *self.order.control.analyses();
            next.report = report.clone();
            last.clone_from(next);
        }
        self.notify(Event::Report(report));
    }

    fn estimate(&self, estimate: kiban_sdk::GoEstimate) {
        self.order.control.analyses()[1].estimate = estimate;
    }

    fn details(&self, details: kiban_sdk::GoDetails) {
        self.order.control.analyses()[1].details = Some(details);
    }

    fn evaluate(&self, batch: Batch) -> Result<Evaluations, String> {
        let borrower = self.order.control.state().current.map_or("", |algorithm| &algorithm.name);
        let evaluator = self.order.evaluators.get(borrower).ok_or("no evaluator is named")?;
        self.order.control.state_mut().awaited = Some(evaluator.entry.algorithm);
        let answer = evaluator.evaluate(batch, self);
        self.order.control.state_mut().awaited = None;
        answer
    }

    fn progress(&self, stage: String, done: u64, total: Option<u64>) {
        self.notify(Event::Progress { stage, done, total });
    }

    fn message(&self, level: LogLevel, text: String) {
        self.notify(Event::Message(level, text));
    }
}
