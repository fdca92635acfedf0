//! Tells a GTP engine a clock that the protocol cannot express exactly.
//!
//! GTP counts whole seconds and has no increment. Where that makes the runner announce more time
//! than the match gives, the engine may use what it was told.

use std::time::Duration;

use kiban_base::clock::Clock;
use kiban_game::Player;
use kiban_protocol::gtp::Command;

use crate::limits::{Limits, total};

/// What an engine understands of clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Standard,
    /// It reads fractions of a second.
    Kiban,
    /// It reads fractions, and has a command for an increment.
    KataGo,
}

pub const KATAGO_SETTINGS: &str = "kata-time_settings";

#[derive(Clone, Copy)]
pub struct GtpClock {
    pub dialect: Dialect,
    pub limits: Limits,
    /// The time for each move, where there is no clock.
    pub move_time: Option<Duration>,
}

fn exact(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

pub fn time_settings(main: f64, (seconds, stones): (f64, u32)) -> Command {
    Command::new("time_settings", &[&main, &seconds, &stones])
}

pub fn time_left(player: Player, (seconds, stones): (f64, u32)) -> Command {
    Command::new("time_left", &[&player.letter(), &seconds, &stones])
}

impl GtpClock {
    /// The least time that can be announced. No time at all means no limit, or makes Pachi abort.
    fn least(self) -> f64 {
        if self.dialect == Dialect::Standard { 1.0 } else { 0.001 }
    }

    fn main_time(self, clock: Clock) -> f64 {
        match self.dialect {
            Dialect::Standard => clock.remaining.as_secs() as f64,
            _ if self.is_fischer() => exact(total(clock)),
            _ => exact(clock.remaining),
        }
    }

    fn is_fischer(self) -> bool {
        self.dialect == Dialect::KataGo && !self.limits.clock().increment.is_zero()
    }

    /// The overtime, as seconds for so many stones. An increment is announced as overtime, which is
    /// as much as a move may rely on, and `time_left` then shows the time that was saved.
    fn overtime(self) -> Option<(f64, u32)> {
        let Clock { increment, byoyomi, .. } = self.limits.clock();
        let period = if self.limits.has_clock() {
            Some(exact(increment + byoyomi)).filter(|&seconds| seconds > 0.0)?
        } else {
            exact(self.move_time?).max(self.least())
        };
        Some(match self.dialect {
            Dialect::Standard if increment.is_zero() => (period.ceil(), 1),
            // A tenth of a second for each move is one second for ten.
            Dialect::Standard if period < 1.0 => (1.0, period.recip().ceil() as u32),
            Dialect::Standard => (period.floor(), 1),
            _ => (period, 1),
        })
    }

    /// The seconds and the stones that stand for `budget` for one move, and for no more than that.
    pub fn period(self, budget: Duration) -> (f64, u32) {
        match exact(budget) {
            seconds if self.dialect != Dialect::Standard => (seconds, 1),
            seconds @ ..1.0 => (1.0, seconds.recip().ceil() as u32),
            // The request has taken a moment to get here, which must not cost a whole second.
            seconds => ((seconds + 0.02).floor(), 1),
        }
    }

    /// The command that starts the clock, if there is one.
    pub fn settings(self) -> Option<Command> {
        let main = self.main_time(self.limits.clock());
        Some(match self.overtime() {
            Some((period, _)) if self.is_fischer() => {
                Command::new(KATAGO_SETTINGS, &[&"fischer", &main, &period])
            }
            Some(overtime) => time_settings(main, overtime),
            None if self.limits.has_clock() => time_settings(main.max(self.least()), (0.0, 0)),
            None => return None,
        })
    }

    pub fn time_left(self, player: Player, clock: Clock) -> Option<Command> {
        let left = match (self.main_time(clock), self.overtime()) {
            (0.0, Some(overtime)) => overtime,
            (main, _) => (main.max(self.least()), 0),
        };
        self.limits.has_clock().then(|| time_left(player, left))
    }

    /// The most that the engine may believe it has for a move under `clock`, if that was rounded.
    pub fn announced(self, clock: Clock) -> Option<Duration> {
        let seconds = self.main_time(clock) + self.overtime().map_or(0.0, |(period, _)| period);
        let is_rounded = self.dialect == Dialect::Standard && self.limits.is_timed();
        is_rounded.then(|| Duration::from_secs_f64(seconds.max(self.least())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is sent at the start, and when the main time has run out.
    fn told(dialect: Dialect, settings: &str) -> String {
        let mut limits = Limits::default();
        for (key, value) in settings.split(' ').filter_map(|pair| pair.split_once('=')) {
            limits.set(key, value).unwrap();
        }
        let clock = GtpClock { dialect, limits, move_time: limits.move_time };
        let spent = Clock { remaining: Duration::ZERO, ..limits.clock() };
        let commands = [clock.settings(), clock.time_left(Player::BLACK, spent)];
        commands.iter().flatten().map(Command::to_string).collect::<Vec<_>>().join("; ")
    }

    #[test]
    fn no_time_is_announced_as_zero_and_no_increment_is_lost() {
        for (dialect, settings, expected) in [
            (Dialect::Standard, "time=500ms", "time_settings 1 0 0; time_left b 1 0"),
            (
                Dialect::Standard,
                "time=5s increment=100ms",
                "time_settings 5 1 10; time_left b 1 10",
            ),
            (Dialect::Standard, "time=5s increment=2.5s", "time_settings 5 2 1; time_left b 2 1"),
            (Dialect::Standard, "byoyomi=200ms", "time_settings 0 1 1; time_left b 1 1"),
            (Dialect::Standard, "move_time=200ms", "time_settings 0 1 1"),
            (Dialect::Standard, "", ""),
            (Dialect::Kiban, "time=5s increment=100ms", "time_settings 5 0.1 1; time_left b 0.1 1"),
            (Dialect::KataGo, "move_time=200ms", "time_settings 0 0.2 1"),
            (
                Dialect::KataGo,
                "time=5s increment=100ms",
                "kata-time_settings fischer 5.1 0.1; time_left b 0.1 0",
            ),
        ] {
            assert_eq!(told(dialect, settings), expected);
        }
    }
}
