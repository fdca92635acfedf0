//! What the manager said in `INFO` lines: the rule, the clock and the memory.

use std::time::Duration;

use kiban_base::clock::{Budget, Clock};
use kiban_base::games::GameKind;
use kiban_base::places;
use kiban_renju::Rule;
use kiban_runtime::config::Config;
use kiban_runtime::engine::Engine;

const EXACT_FIVE: u64 = 1;
/// Gomocup's flag for a continuous game, and Yixin-Board's number for renju.
const CONTINUOUS: u64 = 2;
const RENJU: u64 = 4;

/// The flags of `show_detail`.
const MARKS: u64 = 1;
const LABELS: u64 = 2;

/// What "at once" allows.
const AT_ONCE: Duration = Duration::from_millis(5);
/// The memory that the process needs apart from its tables, in MiB.
const OVERHEAD_MB: u64 = 64;
const MOVES_LEFT: u32 = 25;

#[derive(Default)]
pub struct Info {
    /// Whether the manager has shown itself to be Yixin-Board.
    pub from_yixin: bool,
    /// What `show_detail` has asked to see during a search: [`MARKS`], [`LABELS`] or both.
    details: Option<u64>,
    pub max_nodes: Option<u64>,
    pub max_depth: Option<u32>,
    rule: u64,
    /// The rule that was asked for last, if it cannot be played.
    refused_rule: Option<String>,
    turn_time: Option<Duration>,
    match_time: Option<Duration>,
    /// Whether `timeout_match 0` said that `time_left` means nothing.
    unlimited_match: bool,
    time_left: Option<Duration>,
    /// Whether the manager has stated `time_left` since our last move.
    is_time_stated: bool,
}

impl Info {
    /// Unknown keys are ignored, as the protocol demands.
    pub fn set(&mut self, engine: &mut Engine, key: &str, value: &str) -> Result<(), String> {
        let number = || {
            let number = kiban_protocol::argument::<i64>(Some(value), "a number");
            number.map(|number| number.max(0).unsigned_abs()).map_err(|error| error.to_string())
        };
        let positive = || number().map(|number| Some(number).filter(|&number| number > 0));
        let (config, here) = (&mut engine.config, "".as_ref());
        match key {
            "rule" => match number().ok().filter(|&bits| bits <= EXACT_FIVE | CONTINUOUS | RENJU) {
                Some(bits) => (self.rule, self.refused_rule) = (bits, None),
                None => {
                    self.refused_rule = Some(kiban_game::text::excerpt(value));
                    return Err("that rule is not supported".into());
                }
            },
            "timeout_turn" => self.turn_time = Some(Duration::from_millis(number()?)),
            "timeout_match" => {
                self.match_time = positive()?.map(Duration::from_millis);
                self.unlimited_match = self.match_time.is_none();
                self.restart();
            }
            "time_left" => {
                (self.time_left, self.is_time_stated) =
                    (Some(Duration::from_millis(number()?)), true);
            }
            "max_memory" => {
                if let Some(bytes) = positive()? {
                    config.limit_memory(GameKind::Renju, (bytes >> 20).saturating_sub(OVERHEAD_MB));
                }
            }
            "folder" if places::storage_dir().parent() != Some(value.as_ref()) => {
                places::set_storage_dir(value.as_ref());
                engine.restart();
            }
            "max_node" => self.max_nodes = positive()?,
            "max_depth" => self.max_depth = positive()?.and_then(|depth| depth.try_into().ok()),
            "show_detail" => self.details = Some(number()?),
            "hash_size" => config.offer("hash_mb", &(number()? >> 10).max(1).to_string())?,
            "thread_num" => config.offer("threads", value)?,
            "pondering" => config.set("clock.ponder", value, here)?,
            "kiban_algorithm" => {
                config.set("renju.play", value, here)?;
                config.named.clear();
            }
            "kiban_set" => config.assign(value)?,
            _ => {}
        }
        Ok(())
    }

    pub fn wants_marks(&self) -> bool {
        self.details.map_or(self.from_yixin, |details| details & MARKS != 0)
    }

    /// Only a manager that asks for them can tell those lines from a move.
    pub fn wants_labels(&self) -> bool {
        self.details.is_some_and(|details| details & LABELS != 0)
    }

    pub fn rule(&self) -> Result<Rule, String> {
        if let Some(rule) = &self.refused_rule {
            return Err(format!("the rule {rule} is not supported"));
        }
        Ok(match self.rule {
            CONTINUOUS if self.from_yixin => Rule::Renju,
            bits if bits & RENJU != 0 => Rule::Renju,
            bits if bits & EXACT_FIVE != 0 => Rule::ExactFive,
            _ => Rule::Freestyle,
        })
    }

    /// Winds the clock up, unless the time left has just been stated. Yixin-Board does that before
    /// a `START`, which it also sends in the middle of a game.
    pub fn restart(&mut self) {
        if !self.is_time_stated {
            self.time_left = self.match_time;
        }
    }

    /// Runs the clock down, for a manager that sends no `time_left`.
    pub fn spend(&mut self, spent: Duration) {
        self.time_left = self.time_left.map(|left| left.saturating_sub(spent));
        self.is_time_stated = false;
    }

    pub fn budget(&self, config: &Config) -> Option<Budget> {
        let turn = self.turn_time.map(|time| match time {
            Duration::ZERO => Budget::relaxed(AT_ONCE),
            _ => Budget::within(time, config.margin),
        });
        let left = self.time_left.filter(|_| !self.unlimited_match);
        let game = left.map(|remaining| {
            Budget::for_move(Clock { remaining, ..Clock::default() }, MOVES_LEFT, config.margin)
        });
        match (turn, game) {
            (Some(turn), Some(game)) => Some(turn.and(game)),
            // Managers send a huge `time_left` for no limit, which is no reason to think for a day.
            (None, Some(game)) if self.match_time.is_none() => {
                Some(game.and(Budget::relaxed(config.move_time)))
            }
            _ => turn.or(game).or(config.default_budget(GameKind::Renju)),
        }
    }
}
