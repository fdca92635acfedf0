//! What the three protocols have in common.

use std::time::Duration;

use kiban_abi::NO_LIMIT;
use kiban_sdk::Position;

use crate::plugins::instance::Outcome;
use crate::plugins::link::Link;
use crate::plugins::observer::Observer;
use crate::plugins::work::Work;

/// How long an engine has for its greeting, which needs no model.
pub const GREETING_TIME: Duration = Duration::from_secs(15);

/// Speaks to an engine in one protocol.
pub trait Driver: Send {
    /// Greets a new process and sets its options.
    fn open(
        &mut self,
        link: &mut Link,
        options: &[(String, String)],
        observer: &dyn Observer,
    ) -> Result<(), String>;

    fn run(
        &mut self,
        link: &mut Link,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Outcome;

    /// Whether the engine refused the board or a move of the last position that it was given.
    fn has_refused_game(&self) -> bool {
        false
    }

    /// The command that asks it to exit.
    fn quit(&self) -> &'static str;
}

/// What is left of the time that the move deserves, if there is a limit. It is never 0, which an
/// engine would take for no limit.
pub fn time_left(observer: &dyn Observer) -> Option<Duration> {
    let time = observer.time();
    let left = Duration::from_micros(time.target.saturating_sub(time.elapsed));
    (time.target != NO_LIMIT).then(|| left.max(Duration::from_millis(1)))
}

/// Whether a search without a clock of its own has had its time.
pub fn is_due(observer: &dyn Observer) -> bool {
    let time = observer.time();
    time.elapsed >= time.target
}

/// Waits out a turn of the opponent's, for an engine that ponders by itself or not at all.
pub fn sit_out(link: &mut Link, observer: &dyn Observer) -> Result<(), String> {
    while !is_due(observer) {
        link.poll(observer)?;
    }
    Ok(())
}
