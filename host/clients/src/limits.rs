//! What an engine may spend: time, nodes and depth.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::ensure;
use clap::Args;
use kiban_base::clock::{Clock, MAX_TIME, parse_duration};
use kiban_base::games::GameKind;
use kiban_base::suggest;
use kiban_base::values::{parse_bool, parse_integer};

/// The time for each move that an engine without any limit is told it has.
pub const DEFAULT_MOVE_TIME: Duration = Duration::from_millis(100);
const DEFAULT_MARGIN: Duration = Duration::from_millis(200);
const DEFAULT_HANG_TIME: Duration = Duration::from_secs(300);
const DEFAULT_START_TIME: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The time for each move; exceeding it loses [default: 100ms, not enforced]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub move_time: Option<Duration>,
    /// Each side's time for the whole game
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub time: Option<Duration>,
    /// Added to that for each move
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub increment: Option<Duration>,
    /// The time for each move once that is spent
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub byoyomi: Option<Duration>,
    /// The nodes or playouts for each move
    #[arg(long, value_name = "N")]
    pub nodes: Option<u64>,
    /// Shogi and renju: the depth for each move
    #[arg(long, value_name = "N")]
    pub depth: Option<u32>,
    /// Shogi: lets the engines think on the opponent's time
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub ponder: Option<bool>,
    /// How far a move may exceed its time [default: 200ms]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub time_margin: Option<Duration>,
    /// Without a clock, a move that takes this long loses [default: 5m]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub hang_time: Option<Duration>,
    /// How long a new process may take over its first answer [default: 20s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub start_time: Option<Duration>,
}

impl Limits {
    pub const KEYS: [&str; 10] = [
        "move_time",
        "time",
        "increment",
        "byoyomi",
        "nodes",
        "depth",
        "ponder",
        "time_margin",
        "hang_time",
        "start_time",
    ];

    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let time = || parse_duration(value.trim()).map(Some);
        match key {
            "move_time" => self.move_time = time()?,
            "time" => self.time = time()?,
            "increment" => self.increment = time()?,
            "byoyomi" => self.byoyomi = time()?,
            "nodes" => self.nodes = Some(parse_integer(value)?),
            "depth" => self.depth = Some(parse_integer(value)?),
            "ponder" => self.ponder = Some(parse_bool(value)?),
            "time_margin" => self.time_margin = time()?,
            "hang_time" => self.hang_time = time()?,
            "start_time" => self.start_time = time()?,
            _ => return Err(suggest::unknown("key", key, Self::KEYS)),
        }
        Ok(())
    }

    /// These limits, and those of `weaker` that they neither replace nor contradict.
    pub fn over(self, weaker: Self) -> Self {
        let keeps_clock = self.move_time.is_none();
        let keeps_extra = keeps_clock && self.increment.or(self.byoyomi).is_none();
        Self {
            move_time: self.move_time.or(weaker.move_time.filter(|_| !self.has_clock())),
            time: self.time.or(weaker.time.filter(|_| keeps_clock)),
            increment: self.increment.or(weaker.increment.filter(|_| keeps_extra)),
            byoyomi: self.byoyomi.or(weaker.byoyomi.filter(|_| keeps_extra)),
            nodes: self.nodes.or(weaker.nodes),
            depth: self.depth.or(weaker.depth),
            ponder: self.ponder.or(weaker.ponder),
            time_margin: self.time_margin.or(weaker.time_margin),
            hang_time: self.hang_time.or(weaker.hang_time),
            start_time: self.start_time.or(weaker.start_time),
        }
    }

    pub fn check(self, game: GameKind) -> anyhow::Result<()> {
        ensure!(!self.has_clock() || game != GameKind::Gdl, "GGP has no clock but move_time");
        ensure!(
            self.increment.and(self.byoyomi).is_none(),
            "a clock has an increment or byoyomi, not both"
        );
        // Only Gomocup can tell an engine of a limit on each move beside its clock.
        ensure!(
            self.move_time.is_none() || !self.has_clock() || game == GameKind::Renju,
            "move_time goes with no time, increment or byoyomi in {game}"
        );
        ensure!(!self.has_clock() || !total(self.clock()).is_zero(), "the clock has no time on it");
        ensure!(self.nodes != Some(0) && self.depth != Some(0), "nodes and depth are at least 1");
        ensure!(
            self.depth.is_none() || matches!(game, GameKind::Shogi | GameKind::Renju),
            "depth does not apply to {game}"
        );
        ensure!(
            !self.ponders() || game == GameKind::Shogi,
            "ponder is part of USI alone; in {game}, set the engine's own option, such as clock.ponder"
        );
        Ok(())
    }

    pub fn ponders(self) -> bool {
        self.ponder == Some(true)
    }

    /// With every thinking time multiplied by `odds`.
    pub fn scaled(self, odds: f64) -> Self {
        let scale = |time: Option<Duration>| time.map(|time| time.mul_f64(odds).min(MAX_TIME));
        Self {
            move_time: scale(self.move_time),
            time: scale(self.time),
            increment: scale(self.increment),
            byoyomi: scale(self.byoyomi),
            ..self
        }
    }

    /// With the time for each move rounded up, since GGP counts whole seconds.
    pub fn in_whole_seconds(self) -> Self {
        let round = |time: Duration| Duration::from_secs(time.as_secs_f64().ceil() as u64);
        let move_time = self.move_time.map(|time| round(time).max(Duration::from_secs(1)));
        Self { move_time, ..self }
    }

    pub fn has_clock(self) -> bool {
        self.time.or(self.increment).or(self.byoyomi).is_some()
    }

    pub fn is_timed(self) -> bool {
        self.has_clock() || self.move_time.is_some()
    }

    /// The clock at the start of a game.
    pub fn clock(self) -> Clock {
        let [remaining, increment, byoyomi] =
            [self.time, self.increment, self.byoyomi].map(Option::unwrap_or_default);
        Clock { remaining, increment, byoyomi }
    }

    /// The time after which a move under `clock` loses.
    pub fn allowed(self, clock: Clock) -> Duration {
        let limits = self.has_clock().then(|| total(clock)).into_iter().chain(self.move_time);
        match limits.min() {
            Some(time) => time + self.margin(),
            None => self.hang_time.unwrap_or(DEFAULT_HANG_TIME),
        }
    }

    pub fn margin(self) -> Duration {
        self.time_margin.unwrap_or(DEFAULT_MARGIN)
    }

    pub fn start_time(self) -> Duration {
        self.start_time.unwrap_or(DEFAULT_START_TIME)
    }

    /// Those that are set and can change a game, for `match.json`.
    pub fn stated(self) -> BTreeMap<String, u64> {
        let ms = |time: Option<Duration>| time.map(|time| time.as_millis() as u64);
        let all = [
            ("move_time_ms", ms(self.move_time)),
            ("time_ms", ms(self.time)),
            ("increment_ms", ms(self.increment)),
            ("byoyomi_ms", ms(self.byoyomi)),
            ("time_margin_ms", ms(self.time_margin.filter(|&time| time != DEFAULT_MARGIN))),
            ("hang_time_ms", ms(self.hang_time.filter(|&time| time != DEFAULT_HANG_TIME))),
            ("nodes", self.nodes),
            ("depth", self.depth.map(u64::from)),
            ("ponder", self.ponders().then_some(1)),
        ];
        all.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
    }
}

/// The most that one move can take from `clock`.
pub fn total(clock: Clock) -> Duration {
    clock.remaining + clock.increment + clock.byoyomi
}

/// Runs `clock` down by a move's time.
pub fn spend(clock: &mut Clock, spent: Duration) {
    clock.remaining = (clock.remaining + clock.increment).saturating_sub(spent).min(MAX_TIME);
}
