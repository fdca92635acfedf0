//! GTP's clocks. They also run down by themselves, for controllers that send no `time_left`.

use std::time::Duration;

use kiban_base::clock::{Clock, MAX_TIME};
use kiban_game::Player;
use kiban_protocol::{ParseError, argument};

use super::command::Failure;

/// A time, and the stones to play in it; 0 stones is main time.
#[derive(Clone, Copy, Debug)]
struct Period {
    time: Duration,
    stones: u32,
}

#[derive(Default)]
pub struct Clocks {
    main: Option<Duration>,
    overtime: Option<Period>,
    /// Whether `time_left` counts Japanese periods in place of stones.
    counts_periods: bool,
    left: [Option<Period>; 2],
    fischer: Option<Fischer>,
}

#[derive(Clone, Copy)]
struct Fischer {
    /// Added after each move.
    increment: Duration,
    /// The most that a clock holds, and the most that one move may take.
    caps: [Duration; 2],
}

pub const KATAGO_SYSTEMS: &str = "none absolute byoyomi canadian fischer fischer-capped";

/// Fractions are accepted, and a negative time is no time.
fn seconds(args: &[String], index: usize) -> Result<Duration, ParseError> {
    let word = args.get(index).map(String::as_str);
    let seconds = argument::<f64>(word, "seconds")?.clamp(0.0, MAX_TIME.as_secs_f64());
    Duration::try_from_secs_f64(seconds).map_err(|_| ParseError::expected("seconds", word))
}

fn count(args: &[String], index: usize) -> Result<u32, ParseError> {
    argument(args.get(index).map(String::as_str), "a number of stones or periods")
}

impl Clocks {
    fn set(&mut self, main: Option<Duration>, overtime: Option<Period>, counts_periods: bool) {
        let overtime = overtime.filter(|period| period.stones > 0 && !period.time.is_zero());
        // No time at all can only mean no clock.
        let main = main.filter(|main| !main.is_zero() || overtime.is_some());
        *self = Self { main, overtime, counts_periods, left: [None; 2], fischer: None };
        self.restart();
    }

    pub fn restart(&mut self) {
        self.left = [self.main.map(|time| Period { time, stones: 0 }); 2];
    }

    /// `time_settings MAIN PERIOD STONES`, where a period for no stones means no limit.
    pub fn set_canadian(&mut self, args: &[String]) -> Result<(), Failure> {
        let (main, time, stones) = (seconds(args, 0)?, seconds(args, 1)?, count(args, 2)?);
        let unlimited = stones == 0 && !time.is_zero();
        self.set((!unlimited).then_some(main), Some(Period { time, stones }), false);
        Ok(())
    }

    pub fn set_kgs(&mut self, args: &[String]) -> Result<(), Failure> {
        match args.first().map(String::as_str) {
            Some("none") => self.set(None, None, false),
            Some("absolute") => self.set(Some(seconds(args, 1)?), None, false),
            Some("byoyomi") => {
                let period = Period { time: seconds(args, 2)?, stones: count(args, 3)?.min(1) };
                self.set(Some(seconds(args, 1)?), Some(period), true);
            }
            Some("canadian") => self.set_canadian(&args[1..])?,
            other => Err(ParseError::expected("none, absolute, byoyomi or canadian", other))?,
        }
        Ok(())
    }

    /// `kata-time_settings`, which adds `fischer MAIN INCREMENT` and `fischer-capped`, where the
    /// caps follow. A negative cap is none.
    pub fn set_katago(&mut self, args: &[String]) -> Result<(), Failure> {
        let cap = |index: usize| match args.get(index) {
            Some(word) if word.starts_with('-') => Ok(MAX_TIME),
            _ => seconds(args, index),
        };
        let caps = match args.first().map(String::as_str) {
            Some("fischer") => [MAX_TIME; 2],
            Some("fischer-capped") => [cap(3)?, cap(4)?],
            _ => return self.set_kgs(args),
        };
        let (main, increment) = (seconds(args, 1)?, seconds(args, 2)?);
        self.set(Some(if main.is_zero() { increment } else { main }), None, false);
        self.fischer = Some(Fischer { increment, caps });
        Ok(())
    }

    /// The most that one move may take, whatever the clock holds.
    pub fn move_limit(&self) -> Option<Duration> {
        self.fischer.map(|fischer| fischer.caps[1]).filter(|&cap| cap < MAX_TIME)
    }

    /// The `TIME STONES` of `time_left`.
    pub fn set_left(&mut self, player: Player, args: &[String]) -> Result<(), Failure> {
        let (time, stones) = (seconds(args, 0)?, count(args, 1)?);
        let stones = if self.counts_periods { stones.min(1) } else { stones };
        self.left[player.side()] = Some(Period { time, stones });
        Ok(())
    }

    pub fn clock(&self, player: Player) -> Option<Clock> {
        let left = self.left[player.side()]?;
        let (remaining, period) = if left.stones == 0 {
            (left.time, self.overtime)
        } else {
            (Duration::ZERO, Some(left))
        };
        let byoyomi = period.map_or(Duration::ZERO, |period| period.time / period.stones);
        // The last move's increment is already on the clock.
        let increment = self.fischer.map_or(Duration::ZERO, |it| it.increment.min(remaining));
        Some(Clock { remaining: remaining - increment, byoyomi, increment })
    }

    pub fn spend(&mut self, player: Player, mut spent: Duration) {
        let Some(left) = &mut self.left[player.side()] else { return };
        if let Some(Fischer { increment, caps }) = self.fischer {
            left.time = (left.time.saturating_sub(spent) + increment).min(caps[0]);
            return;
        }
        if let Some(overtime) = self.overtime.filter(|_| left.stones == 0 && spent >= left.time) {
            spent -= left.time;
            *left = overtime;
        }
        *left = match (left.stones, self.overtime) {
            (1, overtime) => overtime.unwrap_or(*left),
            (stones, _) => {
                Period { time: left.time.saturating_sub(spent), stones: stones.saturating_sub(1) }
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<String> {
        line.split(' ').map(Into::into).collect()
    }

    /// Clocks after `kata-time_settings`, which takes every system.
    fn set(line: &str) -> Clocks {
        let mut clocks = Clocks::default();
        assert!(clocks.set_katago(&words(line)).is_ok());
        clocks
    }

    fn black(clocks: &Clocks) -> Option<(u64, u64)> {
        let clock = clocks.clock(Player::BLACK)?;
        Some((clock.remaining.as_secs(), clock.byoyomi.as_secs()))
    }

    #[test]
    fn canadian_time_runs_down_and_renews() {
        let mut clocks = set("canadian 10 60 2");
        for (spent, expected) in [(4, (6, 30)), (16, (0, 50)), (49, (0, 30))] {
            clocks.spend(Player::BLACK, Duration::from_secs(spent));
            assert_eq!(black(&clocks), Some(expected));
        }
    }

    #[test]
    fn fischer_time_grows_up_to_its_cap() {
        let mut clocks = set("fischer-capped 20 10 25 -1");
        for (spent, expected) in [(8, 22), (1, 25)] {
            clocks.spend(Player::BLACK, Duration::from_secs(spent));
            assert_eq!(black(&clocks), Some((expected - 10, 0)));
        }
    }

    #[test]
    fn japanese_periods_are_not_stones() {
        let mut clocks = set("byoyomi 0 30 5");
        assert!(clocks.set_left(Player::BLACK, &words("30 5")).is_ok());
        assert_eq!(black(&clocks), Some((0, 30)));
    }

    #[test]
    fn a_period_for_no_stones_is_no_limit() {
        assert_eq!(black(&set("canadian 0 1 0")), None);
    }
}
