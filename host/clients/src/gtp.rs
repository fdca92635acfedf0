//! A GTP engine, seen from the GUI's side.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use kiban_game::Player;
use kiban_game::score::centipawns;
use kiban_game::text::excerpt;
use kiban_go::Setup;
use kiban_protocol::gtp::{Command, Response};
use kiban_sdk::Position;

use crate::client::{EngineClient, MoveReply, MoveRequest};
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
        wants_scores: bool,
    ) -> Result<Self, Fault> {
        let process = Process::start(engine, &game.command, log, Some("quit"))?;
        let mut client = Self {
            process,
            engine,
            analyses: false,
            win_rate: None,
            known: 0,
            next: Player::BLACK,
        };
        client.ask("protocol_version", &[], engine.limits.start_time())?;
        client.analyses = wants_scores
            && optional(client.ask("known_command", &[&ANALYSE], COMMAND_TIMEOUT))? == "true";
        Ok(client)
    }

    fn ask(&mut self, name: &str, args: &[&dyn Display], time: Duration) -> Result<String, Fault> {
        let command = Command::new(name, args);
        self.process.send(&command);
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
        response.text.map_err(|cause| Fault::refusal(&command, &cause))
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

    /// Only our own engines read fractions of a second.
    fn seconds(&self, time: Duration) -> f64 {
        if self.engine.is_ours { time.as_millis() as f64 / 1000.0 } else { time.as_secs() as f64 }
    }

    /// GTP has no increment. It is announced as byoyomi, which is as much as a move may rely on,
    /// and `time_left` then shows the time that was saved.
    fn announce_clock(&mut self) -> Result<(), Fault> {
        let (limits, clock) = (self.engine.limits, self.engine.limits.clock());
        let period = if limits.has_clock() {
            Some(clock.increment + clock.byoyomi)
        } else {
            self.engine.move_time_hint
        };
        let Some(period) = period.map(|period| self.seconds(period)) else { return Ok(()) };
        let stones = u8::from(period > 0.0 || !limits.has_clock());
        // No time at all would mean no limit.
        let main = Some(self.seconds(clock.remaining)).filter(|&main| main > 0.0 || stones > 0);
        optional(self.tell("time_settings", &[&main.unwrap_or(1.0), &period, &stones])).map(drop)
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
        match (setup.grid.width(), setup.grid.height()) {
            (width, height) if width == height => self.tell("boardsize", &[&width])?,
            (width, height) => self.tell("rectangular_boardsize", &[&width, &height])?,
        };
        self.tell("clear_board", &[])?;
        self.tell("komi", &[&setup.komi])?;
        let is_handicap = |&(owner, _): &(Player, _)| owner == Player::BLACK && setup.handicap > 0;
        let (handicap, others): (Vec<_>, Vec<_>) =
            setup.stones.iter().copied().partition(is_handicap);
        if !handicap.is_empty() {
            let vertices: Vec<String> =
                handicap.iter().map(|&(_, at)| setup.grid.text(at)).collect();
            self.tell("set_free_handicap", &[&vertices.join(" ")])?;
        }
        for (owner, point) in others {
            self.tell("play", &[&owner.letter(), &setup.grid.text(point)])?;
        }
        self.announce_clock()?;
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
        if self.engine.limits.has_clock() {
            let clock = request.own_clock();
            let left =
                [clock.remaining, clock.increment + clock.byoyomi].map(|at| self.seconds(at));
            let stones = usize::from(left[0] == 0.0 && left[1] > 0.0);
            optional(self.ask("time_left", &[&self.next.letter(), &left[stones], &stones], time))?;
        }
        Ok(())
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault> {
        let colour = self.next.letter();
        self.win_rate = None;
        let vertex = if self.analyses {
            let response = self.ask(ANALYSE, &[&colour, &ANALYSIS_INTERVAL], request.allowed)?;
            if let Some((_, cause)) =
                response.split_once("error: ").filter(|_| !response.contains("\nplay "))
            {
                return Err(Fault::refusal(ANALYSE, cause));
            }
            response.rsplit("play ").next().unwrap_or_default().trim().to_owned()
        } else {
            self.ask("genmove", &[&colour], request.allowed)?
        };
        self.count_move();
        let text = if vertex.eq_ignore_ascii_case("resign") { "resign".into() } else { vertex };
        Ok(MoveReply { text, score: self.win_rate.map(centipawns) })
    }

    fn dead_stones(&mut self, position: &Position) -> Option<Vec<String>> {
        self.catch_up(position, COMMAND_TIMEOUT).ok()?;
        let list = self.ask("final_status_list", &[&"dead"], COMMAND_TIMEOUT).ok()?;
        Some(list.split_whitespace().map(Into::into).collect())
    }
}
