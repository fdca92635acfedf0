//! A GTP engine, seen from the GUI's side.

pub mod board;
mod clock;

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use kiban_game::Player;
use kiban_game::score::centipawns;
use kiban_game::text::excerpt;
use kiban_go::{Rule, Setup};
use kiban_protocol::gtp::{Command, Response};
use kiban_sdk::Position;

use self::board::RULE_COMMANDS;
pub use self::clock::KATAGO_SETTINGS;
use self::clock::{Dialect, GtpClock};
use crate::client::{EngineClient, MoveReply, MoveRequest, reward};
use crate::fault::Fault;
use crate::process::Process;
use crate::program::{COMMAND_TIMEOUT, GameSettings, Program};

/// A longer response is cut, so that an engine cannot fill the referee's memory.
const MAX_RESPONSE_BYTES: usize = 1 << 16;
/// Generates a move and says how good it looks, at intervals of so many centiseconds.
const ANALYSE: &str = "lz-genmove_analyze";
const ANALYSIS_INTERVAL: u32 = 10;
/// The least time for taking in a move, however short the clock.
const MIN_PLAY_TIMEOUT: Duration = Duration::from_secs(5);

pub struct GtpClient<'a> {
    process: Process,
    engine: &'a Program,
    clock: GtpClock,
    /// Those of [`RULE_COMMANDS`] that it knows.
    rule_commands: [bool; 2],
    /// Whether moves are asked for with their win rates.
    analyses: bool,
    /// The win rate of the best move in the last line of analysis.
    win_rate: Option<f64>,
    /// The moves that are on its board, and who plays the next.
    known: usize,
    next: Player,
}

impl<'a> GtpClient<'a> {
    pub fn open(
        engine: &'a Program,
        game: &GameSettings,
        log: &Path,
        needs_scores: bool,
    ) -> Result<Self, Fault> {
        let process = Process::start(engine, &game.command, log, Some("quit"))?;
        let clock = GtpClock {
            dialect: Dialect::Kiban,
            limits: engine.limits,
            move_time: engine.move_time_hint,
        };
        let (analyses, rule_commands, next) = (true, [engine.is_ours; 2], Player::BLACK);
        let mut client = Self {
            process,
            engine,
            clock,
            rule_commands,
            analyses,
            win_rate: None,
            known: 0,
            next,
        };
        client.ask("protocol_version", &[], engine.limits.start_time())?;
        if !engine.is_ours {
            let commands = optional(client.tell("list_commands", &[]))?;
            let knows = |name: &str| commands.split_whitespace().any(|known| known == name);
            client.clock.dialect =
                if knows(KATAGO_SETTINGS) { Dialect::KataGo } else { Dialect::Standard };
            client.rule_commands = RULE_COMMANDS.map(knows);
            client.analyses = knows(ANALYSE)
                || needs_scores && optional(client.tell("known_command", &[&ANALYSE]))? == "true";
        }
        Ok(client)
    }

    fn ask(&mut self, name: &str, args: &[&dyn Display], time: Duration) -> Result<String, Fault> {
        self.exchange(&Command::new(name, args), time)
    }

    fn exchange(&mut self, command: &Command, time: Duration) -> Result<String, Fault> {
        self.process.send(command);
        let mut block = String::new();
        let response = self.process.wait_for(time, |line| {
            if line.is_blank() {
                return Response::parse(&block).ok();
            }
            if line.text.starts_with("info move ") {
                self.win_rate = win_rate(&line.text);
            } else if (!block.is_empty() || line.text.starts_with(['=', '?']))
                && block.len() < MAX_RESPONSE_BYTES
            {
                block += &line.text;
                block.push('\n');
            }
            None
        })?;
        response.text.map_err(|cause| Fault::refusal(command, &cause))
    }

    fn tell(&mut self, name: &str, args: &[&dyn Display]) -> Result<String, Fault> {
        self.ask(name, args, self.engine.ready_timeout())
    }

    fn catch_up(&mut self, position: &Position, time: Duration) -> Result<(), Fault> {
        while let Some(vertex) = position.moves.get(self.known) {
            self.ask("play", &[&self.next.letter(), vertex], time)?;
            self.count_move();
        }
        Ok(())
    }

    fn count_move(&mut self) {
        (self.known, self.next) = (self.known + 1, self.next.opponent());
    }

    /// Black's lead as the engine counts it.
    pub fn final_score(&mut self, position: &Position) -> Result<f32, Fault> {
        self.catch_up(position, COMMAND_TIMEOUT)?;
        let time = self.engine.limits.allowed(Default::default());
        let score = self.ask("final_score", &[], time)?.to_ascii_uppercase();
        let points = |text: &str| text.parse().ok().filter(|points: &f32| points.is_finite());
        let lead =
            match score.split_whitespace().next().map(|word| word.split_once('+').ok_or(word)) {
                Some(Ok(("B", lead))) => points(lead),
                Some(Ok(("W", lead))) => points(lead).map(|lead| -lead),
                Some(Err("0" | "DRAW" | "JIGO")) => Some(0.0),
                _ => None,
            };
        lead.ok_or_else(|| Fault::Refused(format!("its final_score is '{}'", excerpt(&score))))
    }
}

/// The response to a command that an engine need not know.
fn optional(response: Result<String, Fault>) -> Result<String, Fault> {
    if let Err(Fault::Refused(_)) = response { Ok(String::new()) } else { response }
}

/// The first win rate in a line of analysis, which counts ten-thousandths.
fn win_rate(line: &str) -> Option<f64> {
    let rate = line.split_whitespace().skip_while(|&word| word != "winrate").nth(1)?;
    rate.parse::<u16>().ok().map(|rate| f64::from(rate) / 10_000.0)
}

impl EngineClient for GtpClient<'_> {
    fn new_game(&mut self, start: &Position, game: &GameSettings) -> Result<(), Fault> {
        let setup = Setup::parse(&start.setup)?;
        let time = self.engine.ready_timeout();
        for command in board::clearing(&setup) {
            self.exchange(&command, time)?;
        }
        if let Some(command) = board::rule(Rule::of_setup(&start.setup)?, self.rule_commands) {
            self.exchange(&command, time)?;
        }
        for command in board::placing(&setup) {
            self.exchange(&command, time)?;
        }
        if let Some(command) = self.clock.settings() {
            optional(self.exchange(&command, time))?;
        }
        for (name, value) in &game.options {
            if self.engine.is_ours {
                self.tell("kiban-set", &[name, value])?
            } else {
                self.tell(name, &[value])?
            };
        }
        (self.known, self.next) = (0, setup.turn);
        Ok(())
    }

    fn prepare(&mut self, request: &MoveRequest) -> Result<(), Fault> {
        let time = request.allowed.clamp(MIN_PLAY_TIMEOUT, COMMAND_TIMEOUT);
        self.catch_up(request.position, time)?;
        if let Some(command) = self.clock.time_left(self.next, request.own_clock()) {
            optional(self.exchange(&command, time))?;
        }
        Ok(())
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault> {
        let colour = self.next.letter();
        let announced = self.clock.announced(request.own_clock());
        let allowed = request
            .allowed
            .max(announced.map_or(Duration::ZERO, |time| time + self.engine.limits.margin()));
        self.win_rate = None;
        let vertex = if self.analyses {
            let response = self.ask(ANALYSE, &[&colour, &ANALYSIS_INTERVAL], allowed)?;
            if let Some((_, cause)) =
                response.split_once("error: ").filter(|_| !response.contains("\nplay "))
            {
                return Err(Fault::refusal(ANALYSE, cause));
            }
            response.rsplit("play ").next().unwrap_or_default().trim().to_owned()
        } else {
            self.ask("genmove", &[&colour], allowed)?
        };
        self.count_move();
        let text = if vertex.eq_ignore_ascii_case("resign") { "resign".into() } else { vertex };
        Ok(MoveReply { text, score: self.win_rate.map(centipawns) })
    }

    fn game_over(&mut self, position: &Position, won: Option<bool>) {
        if self.engine.is_ours && self.catch_up(position, COMMAND_TIMEOUT).is_ok() {
            let _ = self.tell("kiban-game_over", &[&reward(won)]);
        }
    }

    fn dead_stones(&mut self, position: &Position) -> Option<Vec<String>> {
        self.catch_up(position, COMMAND_TIMEOUT).ok()?;
        let list = self.ask("final_status_list", &[&"dead"], COMMAND_TIMEOUT).ok()?;
        Some(list.split_whitespace().map(Into::into).collect())
    }
}
