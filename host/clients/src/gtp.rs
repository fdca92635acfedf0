//! A GTP engine, seen from the GUI's side.

mod analysis;
mod board;
mod clock;
mod exchange;

use std::fmt::Display;
use std::time::Duration;

use kiban_game::score::centipawns;
use kiban_game::text::excerpt;
use kiban_go::Setup;
use kiban_protocol::gtp::Command;
use kiban_sdk::{Mode, Position};

pub use self::analysis::read_analysis;
use self::board::EngineBoard;
use self::clock::{Dialect, GtpClock, KATAGO_SETTINGS, time_left, time_settings};
use self::exchange::{Exchange, response};
use crate::client::{Client, MoveReply, MoveRequest};
use crate::connection::Link;
use crate::fault::{Fault, Result};
use crate::program::{COMMAND_TIMEOUT, GameSettings, Program};

/// Generates a move, and says meanwhile how good it looks.
const ANALYSED_MOVE: &str = "lz-genmove_analyze";
const CLEANUP: &str = "kgs-genmove_cleanup";
/// The least time for taking in a move, however short the clock.
const MIN_PLAY_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct GtpClient {
    program: Program,
    /// Those that it knows.
    commands: Vec<String>,
    board: EngineBoard,
    /// The seconds, and the moves to make in them, by which a budget was last announced.
    period: Option<(f64, u32)>,
}

impl GtpClient {
    pub fn new(program: Program) -> Self {
        Self { program, ..Self::default() }
    }

    fn knows(&self, name: &str) -> bool {
        self.commands.iter().any(|known| known == name)
    }

    fn clock(&self) -> GtpClock {
        let dialect = match self.program.is_ours {
            true => Dialect::Kiban,
            false if self.knows(KATAGO_SETTINGS) => Dialect::KataGo,
            false => Dialect::Standard,
        };
        GtpClock { dialect, limits: self.program.limits, move_time: self.program.move_time_hint }
    }

    /// The command for analysis in `mode`, and the number that stands for 100% in its lines. Only an
    /// algorithm is asked for the leads and the owners, which KataGo's form adds.
    fn analysis_command(&self, mode: Mode) -> Option<(String, f64)> {
        let verb = if mode == Mode::Analyse { "analyze" } else { "genmove_analyze" };
        let dialects = [("kata", 1.0), ("lz", 10_000.0)].into_iter();
        let wanted = dialects.skip((!self.program.is_algorithm).into());
        wanted.map(|(it, whole)| (format!("{it}-{verb}"), whole)).find(|(name, _)| self.knows(name))
    }

    fn search_command(&self, request: &MoveRequest) -> (Command, Option<f64>) {
        let (search, colour) = (&request.search, request.position.role.letter());
        let cleans_up = search.cleanup && self.knows(CLEANUP);
        let Some((name, whole)) = self.analysis_command(search.mode).filter(|_| !cleans_up) else {
            return (Command::new(if cleans_up { CLEANUP } else { "genmove" }, &[&colour]), None);
        };
        let (interval, excluded) =
            ((search.report_every.as_millis() / 10).max(1), search.excluded.join(","));
        let mut args: Vec<&dyn Display> = vec![&colour, &interval];
        if !excluded.is_empty() {
            args.extend([&"avoid" as &dyn Display, &colour, &excluded, &1]);
        }
        if name.starts_with("kata") {
            args.push(&"ownership true");
        }
        (Command::new(&name, &args), Some(whole))
    }

    /// After a refusal, an algorithm's board is set up afresh. In a match that has ended the game,
    /// and a cleared board would make one of our engines forget it before it hears the result.
    fn doubt_board(&mut self) {
        if self.program.is_algorithm {
            self.board.doubt();
        }
    }

    /// Shows it the end of a game.
    fn at_end<'a>(&mut self, link: Link<'a>, end: &Position) -> Result<Exchange<'a>> {
        let mut exchange = Exchange { link, time: COMMAND_TIMEOUT };
        self.board.follow(&mut exchange, end, &self.commands).map(|()| exchange)
    }
}

impl Client for GtpClient {
    fn greet(&mut self, link: Link) -> Result<()> {
        link.send(&"list_commands");
        link.begin(self.program.limits.start_time())?;
        // An engine may load its network before it answers, but not while it prints something else.
        let mut is_first = self.program.is_algorithm;
        let list = response(link, |link, line| {
            if line.is_some_and(|it| std::mem::take(&mut is_first) && !it.starts_with(['=', '?'])) {
                let _ = link.begin(self.program.greeting_timeout());
            }
        });
        self.commands = list?.unwrap_or_default().split_whitespace().map(Into::into).collect();
        if self.program.needs_scores && !self.knows(ANALYSED_MOVE) {
            let mut exchange = Exchange { link, time: self.program.ready_timeout() };
            let answer = exchange.offer(&Command::new("known_command", &[&ANALYSED_MOVE]))?;
            self.commands.extend(answer.is_ok_and(|it| it == "true").then(|| ANALYSED_MOVE.into()));
        }
        Ok(())
    }

    fn configure(&mut self, link: Link, game: &GameSettings) -> Result<()> {
        let mut exchange = Exchange { link, time: self.program.ready_timeout() };
        game.options.iter().try_for_each(|(name, value)| match self.program.is_ours {
            true => exchange.demand("kiban-set", &[name, value]).map(drop),
            false => exchange.demand(name, &[value]).map(drop),
        })
    }

    /// The options come last, so that they can overrule the rest.
    fn new_game(&mut self, link: Link, start: &Position, game: &GameSettings) -> Result<()> {
        let mut exchange = Exchange { link, time: self.program.ready_timeout() };
        self.board.set_up(&mut exchange, &start.setup, &self.commands)?;
        self.clock().settings().map(|command| exchange.offer(&command)).transpose()?;
        self.configure(link, game)
    }

    fn forget_game(&mut self, _: Link) {
        self.board.doubt();
    }

    fn searches_in(&self, mode: Mode) -> bool {
        mode == Mode::Play || mode == Mode::Analyse && self.analysis_command(mode).is_some()
    }

    fn prepare(&mut self, link: Link, request: &MoveRequest) -> Result<()> {
        let time = request.allowed.clamp(MIN_PLAY_TIMEOUT, COMMAND_TIMEOUT);
        let mut exchange = Exchange { link, time };
        self.board
            .follow(&mut exchange, request.position, &self.commands)
            .inspect_err(|_| self.doubt_board())?;
        let update = self.clock().time_left(request.position.role, request.own_clock());
        update.map(|command| exchange.offer(&command)).transpose().map(drop)
    }

    fn search(&mut self, link: Link, request: &MoveRequest) -> Result<MoveReply> {
        let (player, is_endless) = (request.position.role, request.search.mode == Mode::Analyse);
        // It cannot be stopped, so a move that is begun too late would make the next one late too.
        if !is_endless && link.is_due() {
            return Err(Fault::Refused("no time was left to ask it".into()));
        }
        if let Some(period) = request.budget.map(|it| self.clock().period(it)) {
            let mut exchange = Exchange { link, time: request.allowed };
            if self.period.replace(period) != Some(period) {
                let _ = exchange.offer(&time_settings(0.0, period))?;
            }
            let _ = exchange.offer(&time_left(player, period))?;
        }
        let (command, whole) = self.search_command(request);
        let (grid, margin) =
            (Setup::parse(&request.position.setup)?.grid, self.program.limits.margin());
        let announced = self.clock().announced(request.own_clock());
        link.send(&command);
        link.begin(request.allowed.max(announced.map_or(Duration::ZERO, |time| time + margin)))?;
        let (mut best, mut is_stopped) = (None, false);
        let text = response(link, |link, line| {
            if let Some((line, whole)) = line.filter(|it| it.starts_with("info ")).zip(whole) {
                // A referee reads only the best move's value.
                let first = line.split_once(" info ").filter(|_| !self.program.is_algorithm);
                let (report, estimate) =
                    read_analysis(first.map_or(line, |it| it.0), whole, grid, player);
                link.report(&report, Some(estimate));
                best = report.lines.into_iter().next();
            }
            // Any command ends an analysis.
            if is_endless && !is_stopped && link.is_due() {
                is_stopped = true;
                link.send(&"protocol_version");
            }
        })?;
        if is_stopped {
            drop(response(link, |_, _| {})?);
        }
        // An analysis has begun its response with `=` before it can fail.
        let text = text.and_then(|text| match text.split_once("error: ") {
            Some((_, cause)) if whole.is_some() && !text.contains("\nplay ") => Err(cause.into()),
            _ => Ok(text),
        });
        let text =
            text.map_err(|it| Fault::refusal(command, &it)).inspect_err(|_| self.doubt_board())?;
        let score = best.as_ref().and_then(|line| line.win_rate).map(centipawns);
        let text = match text.rsplit("play ").next().unwrap_or_default().trim() {
            _ if is_endless => best.map_or("pass".into(), |mut line| line.moves.swap_remove(0)),
            word if word.eq_ignore_ascii_case("resign") => {
                if request.search.may_resign { "resign" } else { "pass" }.into()
            }
            vertex => {
                self.board.note_move(player, vertex);
                grid.parse(vertex).map_or(vertex.into(), |point| grid.text(point))
            }
        };
        Ok(MoveReply { text, ponder: None, score })
    }

    fn dead_stones(&mut self, link: Link, end: &Position) -> Option<Vec<String>> {
        let list = self.at_end(link, end).ok()?.demand("final_status_list", &[&"dead"]).ok()?;
        Some(list.split_whitespace().map(Into::into).collect())
    }

    fn final_score(&mut self, link: Link, end: &Position) -> Result<f32> {
        let time = self.program.limits.allowed(Default::default());
        let mut exchange = Exchange { time, ..self.at_end(link, end)? };
        let score = exchange.demand("final_score", &[])?.to_ascii_uppercase();
        let points = |text: &str| text.parse().ok().filter(|points: &f32| points.is_finite());
        let result = score.split_whitespace().next().unwrap_or_default();
        let lead = match result.split_once('+') {
            Some(("B", lead)) => points(lead),
            Some(("W", lead)) => points(lead).map(|lead| -lead),
            _ => ["0", "DRAW", "JIGO"].contains(&result).then_some(0.0),
        };
        lead.ok_or_else(|| Fault::Refused(format!("its final_score is '{}'", excerpt(&score))))
    }

    fn game_over(&mut self, link: Link, end: &Position, reward: f64) {
        if self.program.is_ours {
            let _ =
                self.at_end(link, end).and_then(|mut it| it.demand("kiban-game_over", &[&reward]));
        }
    }

    fn quit(&self) -> Option<&'static str> {
        Some("quit")
    }
}
