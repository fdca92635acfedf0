//! Turns a clock into the budget for one move.

use std::time::Duration;

/// Longer times count as this long, which keeps all sums far from overflow.
pub const MAX_TIME: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// Reads `100ms`, `1.5s` or `2m`; a bare number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration = seconds.or_else(|| humantime::parse_duration(text).ok());
    let text = kiban_game::text::excerpt(text);
    Ok(duration.ok_or(format!("expected a time such as 100ms or 2s, got '{text}'"))?.min(MAX_TIME))
}

/// One player's clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    /// The main time left.
    pub remaining: Duration,
    /// Added for this move, and kept if unused.
    pub increment: Duration,
    /// Given for this move, and lost if unused.
    pub byoyomi: Duration,
}

/// How long a call may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// What the move deserves.
    pub target: Duration,
    /// When the plugin is told to stop.
    pub limit: Duration,
    /// When the host stops waiting for it.
    pub deadline: Duration,
}

impl Budget {
    /// The least that the host waits for a plugin that is over its limit.
    const MIN_GRACE: Duration = Duration::from_millis(40);
    const MAX_GRACE: Duration = Duration::from_secs(2);
    const LOW_CLOCK: Duration = Duration::from_secs(2);

    /// All of `time`, where no referee counts it.
    pub fn relaxed(time: Duration) -> Self {
        let time = time.min(MAX_TIME);
        Self { target: time, limit: time, deadline: time + Self::MAX_GRACE }
    }

    /// The budget under `clock`, with `margin` kept back and about `moves_left` moves to play.
    pub fn for_move(clock: Clock, moves_left: u32, margin: Duration) -> Self {
        let [remaining, increment, byoyomi] =
            [clock.remaining, clock.increment, clock.byoyomi].map(|time| time.min(MAX_TIME));
        // With byoyomi to fall back on, the main time is there to be spent.
        let shares = if byoyomi.is_zero() { moves_left } else { moves_left / 2 };
        let share = remaining / shares.max(8);
        let safe = |time: Duration| {
            let reserve = margin + (time / 20).min(Duration::from_millis(200));
            time.saturating_sub(reserve).max((time / 4).min(Duration::from_millis(10)))
        };
        // A busy machine overruns a little at every move, so a low clock saves part of the increment.
        let saved = (Self::LOW_CLOCK.saturating_sub(remaining) / 10).min(increment * 3 / 4);
        let fresh = increment + byoyomi - saved;
        let limit = safe(3 * share + fresh);
        let spare = (remaining + increment + byoyomi).saturating_sub(limit);
        let grace = (spare * 3 / 4).clamp(Self::MIN_GRACE, Self::MAX_GRACE);
        Self { target: safe(share + fresh), limit, deadline: limit + grace }
    }

    /// The budget for a move that must come within `time`.
    pub fn within(time: Duration, margin: Duration) -> Self {
        Self::for_move(Clock { byoyomi: time, ..Clock::default() }, 1, margin)
    }

    /// The budget that keeps to both.
    pub fn and(self, other: Self) -> Self {
        Self {
            target: self.target.min(other.target),
            limit: self.limit.min(other.limit),
            deadline: self.deadline.min(other.deadline),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MARGIN: Duration = Duration::from_millis(20);

    fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    #[test]
    fn byoyomi_is_used_but_for_the_margin() {
        let budget = Budget::within(ms(1000), MARGIN);
        assert_eq!((budget.target, budget.limit), (ms(930), ms(930)));
        assert!(budget.deadline < ms(1000));
    }

    #[test]
    fn an_increment_makes_up_for_steady_lag() {
        let mut clock = Clock { remaining: ms(10_000), increment: ms(100), ..Clock::default() };
        for _ in 0..500 {
            let spent = Budget::for_move(clock, 30, MARGIN).target + ms(60);
            clock.remaining = (clock.remaining + clock.increment).saturating_sub(spent);
            assert!(clock.remaining > ms(1000));
        }
    }

    #[test]
    fn a_long_game_never_runs_out() {
        for (main, increment) in [(60_000, 0), (10_000, 100), (0, 1000)] {
            let mut clock = Clock { remaining: ms(main), increment: ms(increment), byoyomi: ms(0) };
            for number in 0..300 {
                let Budget { target, limit, .. } = Budget::for_move(clock, 30, MARGIN);
                let spent =
                    if number % 5 == 0 { limit } else { target } + Duration::from_micros(300);
                clock.remaining = (clock.remaining + clock.increment).checked_sub(spent).unwrap();
            }
        }
    }

    #[test]
    fn absurd_times_do_not_overflow() {
        let clock =
            Clock { remaining: Duration::MAX, increment: Duration::MAX, byoyomi: Duration::MAX };
        assert!(Budget::for_move(clock, 0, MARGIN).target > ms(1_000_000));
    }

    #[test]
    fn times_are_read_with_or_without_a_unit() {
        assert_eq!(
            ["100ms", "1.5s", "2"].map(parse_duration),
            [100, 1500, 2000].map(|n| Ok(ms(n)))
        );
        assert!(parse_duration("-1").is_err() && parse_duration("soon").is_err());
    }
}
