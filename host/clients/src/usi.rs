//! A USI engine, seen from the GUI's side.

use std::path::Path;
use std::time::Duration;

use kiban_base::lines::Line;
use kiban_base::suggest;
use kiban_protocol::usi::{Clock, Command, GameResult, Go, Info, Reply, Score};
use kiban_sdk::Position;

use crate::client::{EngineClient, MATE, MoveReply, MoveRequest};
use crate::fault::Fault;
use crate::limits::spend;
use crate::process::Process;
use crate::program::{GameSettings, Program};
use crate::stopwatch::Stopwatch;

pub struct UsiClient<'a> {
    process: Process,
    engine: &'a Program,
    /// The values of the options that have been sent.
    sent: Vec<String>,
    /// The last `position` command, and the moves in it.
    position: String,
    known: usize,
    /// The reply that it is pondering on.
    expected: Option<String>,
}

impl<'a> UsiClient<'a> {
    pub fn open(engine: &'a Program, game: &GameSettings, log: &Path) -> Result<Self, Fault> {
        let mut process = Process::start(engine, &game.command, log, Some("quit"))?;
        process.send(Command::Usi);
        let mut declared = Vec::new();
        process.wait_for(engine.limits.start_time(), |line| {
            declared.extend(declared_option(&line.text));
            matches!(line.parse(), Ok(Reply::UsiOk)).then_some(())
        })?;
        // An engine ignores a misspelt option, and the match would measure something else.
        for (name, _) in
            game.options.iter().filter(|(name, _)| !engine.is_ours && !name.starts_with("USI_"))
        {
            if !declared.is_empty()
                && !declared.iter().any(|known| known.eq_ignore_ascii_case(name))
            {
                return Err(Fault::Refused(suggest::unknown("option", name, &declared)));
            }
        }
        let mut client = Self {
            process,
            engine,
            sent: Vec::new(),
            position: String::new(),
            known: 0,
            expected: None,
        };
        if engine.limits.ponders() {
            client.set_option("USI_Ponder", "true".into());
        }
        Ok(client)
    }

    fn go(&self, request: &MoveRequest) -> Go {
        let limits = self.engine.limits;
        Go { clock: self.clock(request), nodes: limits.nodes, depth: limits.depth, ..Go::default() }
    }

    /// Adds the new moves to the `position` command.
    fn follow(&mut self, position: &Position) {
        for text in &position.moves[self.known..] {
            self.position += if self.known == 0 { " moves " } else { " " };
            self.position += text;
            self.known += 1;
        }
    }

    /// Ends a search on a reply that did not come, and drops its answer.
    fn stop_pondering(&mut self, time: Duration) -> Result<(), Fault> {
        if self.expected.take().is_none() {
            return Ok(());
        }
        self.process.send(Command::Stop);
        self.process
            .wait_for(time, |line| matches!(line.parse(), Ok(Reply::BestMove { .. })).then_some(()))
    }

    fn set_option(&mut self, name: &str, value: String) {
        self.process.send(Command::SetOption { name: name.into(), value: Some(value) });
    }

    fn wait_until_ready(&mut self) -> Result<(), Fault> {
        self.process.send(Command::IsReady);
        let is_ready = |line: &Line| matches!(line.parse(), Ok(Reply::ReadyOk)).then_some(());
        self.process.wait_for(self.engine.ready_timeout(), is_ready)
    }

    /// `byoyomi` and increments never go together.
    fn clock(&self, request: &MoveRequest) -> Clock {
        let (limits, move_time_hint) = (self.engine.limits, self.engine.move_time_hint);
        if !limits.has_clock() {
            return Clock {
                remaining: [move_time_hint.and(Some(Duration::ZERO)); 2],
                byoyomi: move_time_hint,
                ..Clock::default()
            };
        }
        Clock {
            remaining: request.clocks.map(|clock| Some(clock.remaining)),
            increment: request.clocks.map(|clock| limits.increment.and(Some(clock.increment))),
            byoyomi: limits.increment.is_none().then_some(request.own_clock().byoyomi),
            ..Clock::default()
        }
    }
}

impl EngineClient for UsiClient<'_> {
    fn new_game(&mut self, start: &Position, game: &GameSettings) -> Result<(), Fault> {
        // Some options are costly to set, so only those that changed are sent again.
        let sent = std::mem::take(&mut self.sent);
        for (index, (name, value)) in game.options.iter().enumerate() {
            if sent.get(index) != Some(value) {
                self.set_option(name, value.clone());
            }
            self.sent.push(value.clone());
        }
        self.wait_until_ready()?;
        self.process.send(Command::NewGame);
        let sfen = Some(start.setup.clone()).filter(|sfen| sfen != kiban_shogi::setup::START);
        (self.position, self.known) =
            (Command::Position { sfen, moves: Vec::new() }.to_string(), 0);
        // Whatever it does for a new game should not count against its first move.
        self.wait_until_ready()
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault> {
        let started = Stopwatch::start();
        self.follow(request.position);
        if self
            .expected
            .take_if(|expected| request.position.moves.last() == Some(expected))
            .is_some()
        {
            self.process.send(Command::PonderHit(Clock::default()));
        } else {
            self.stop_pondering(request.allowed)?;
            self.process.send(&self.position);
            self.process.send(self.go(request));
        }
        let (mut score, mut error) = (None, None);
        let allowed = request.allowed.saturating_sub(started.elapsed());
        let (best, expected) =
            self.process.wait_for(allowed, |line| match line.parse().ok()? {
                Reply::BestMove { best, ponder } => Some((best, ponder)),
                Reply::Info(info) => {
                    score = best_score(&info).or(score);
                    None
                }
                Reply::Message(text) => {
                    error = text.strip_prefix("error: ").map(String::from).or(error.take());
                    None
                }
                _ => None,
            })?;
        // USI has no other way to say that a search failed.
        if let Some(cause) = error.filter(|_| best == "resign") {
            return Err(Fault::refusal("go", &cause));
        }
        if let Some(expected) = expected.filter(|_| self.engine.limits.ponders()) {
            let mut next = MoveRequest { clocks: request.clocks, ..*request };
            spend(&mut next.clocks[request.position.role.side()], started.elapsed());
            let lead = if self.known == 0 { " moves" } else { "" };
            self.process.send(format_args!("{}{lead} {best} {expected}", self.position));
            self.process.send(Go { ponder: true, ..self.go(&next) });
            // The move has been made, so a failure counts at the next one.
            let _ = self.process.flush(self.engine.ready_timeout());
            self.expected = Some(expected);
        }
        Ok(MoveReply { text: best, score })
    }

    fn game_over(&mut self, position: &Position, won: Option<bool>) {
        let _ = self.stop_pondering(self.engine.ready_timeout());
        // No position follows a declaration.
        if self.engine.is_ours && position.moves.last().is_none_or(|last| last != "win") {
            self.follow(position);
            self.process.send(&self.position);
        }
        let result = won
            .map_or(GameResult::Draw, |won| if won { GameResult::Win } else { GameResult::Lose });
        self.process.send(Command::GameOver(Some(result)));
        // A plugin that learns from the game must have finished before its process is ended.
        let _ = match self.engine.is_ours {
            true => self.wait_until_ready(),
            false => self.process.flush(self.engine.ready_timeout()),
        };
    }
}

/// The name in an `option` line. Engines that also speak UCI have spaces in them.
pub fn declared_option(line: &str) -> Option<String> {
    Some(line.strip_prefix("option name ")?.split_once(" type ")?.0.trim().into())
}

/// The score of an `info` line about the best move.
fn best_score(info: &Info) -> Option<i32> {
    let is_best = !info.counts.iter().any(|(name, rank)| name == "multipv" && *rank > 1);
    Some(match info.score.filter(|_| is_best)? {
        Score::Centipawns(score) => score,
        Score::Mate(1..) | Score::MateSign(true) => MATE,
        Score::Mate(_) | Score::MateSign(false) => -MATE,
    })
}
