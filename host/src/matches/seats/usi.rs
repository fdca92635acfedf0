use std::path::Path;
use std::time::{Duration, Instant};

use kiban_protocol::usi::{Clock, Command, GameResult, Go, Info, Reply, Score};
use kiban_sdk::Position;

use super::{Choice, Entrant, Fault, MATE, Process, Seat, Turn, patience};
use crate::lines::Line;
use crate::matches::limits::spend;
use crate::suggest;

pub struct Usi<'a> {
    process: Process,
    engine: &'a Entrant,
    /// The values of the options that have been sent.
    sent: Vec<String>,
    /// The last `position` command, and the moves in it.
    position: String,
    known: usize,
    /// The reply that it is pondering on.
    expected: Option<String>,
}

impl<'a> Usi<'a> {
    pub fn open(engine: &'a Entrant, id: u32, log: &Path) -> Result<Self, Fault> {
        let mut process = super::start(engine, id, log, Some("quit"))?;
        process.send(Command::Usi);
        let mut declared = Vec::new();
        process.wait_for(engine.limits.start_time(), |line| {
            // Engines that also speak UCI have spaces in their options' names.
            let option =
                line.text.strip_prefix("option name ").and_then(|at| at.split_once(" type "));
            declared.extend(option.map(|(name, _)| name.trim().to_owned()));
            matches!(line.parse(), Ok(Reply::UsiOk)).then_some(())
        })?;
        // An engine ignores a misspelt option, and the match would measure something else.
        for (name, _) in engine.options_for(id).filter(|(name, _)| !name.starts_with("USI_")) {
            if !declared.is_empty()
                && !declared.iter().any(|known| known.eq_ignore_ascii_case(name))
            {
                return Err(Fault::Refused(suggest::unknown("option", name, &declared)));
            }
        }
        let mut seat = Self {
            process,
            engine,
            sent: Vec::new(),
            position: String::new(),
            known: 0,
            expected: None,
        };
        if engine.limits.ponders() {
            seat.set_option("USI_Ponder", "true".into());
        }
        Ok(seat)
    }

    fn go(&self, turn: &Turn) -> Go {
        let limits = self.engine.limits;
        Go { clock: self.clock(turn), nodes: limits.nodes, depth: limits.depth, ..Go::default() }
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
        self.process.wait_for(patience(self.engine), is_ready)
    }

    /// `byoyomi` and increments never go together.
    fn clock(&self, turn: &Turn) -> Clock {
        let (limits, pace) = (self.engine.limits, self.engine.pace);
        if !limits.has_clock() {
            return Clock {
                remaining: [pace.and(Some(Duration::ZERO)); 2],
                byoyomi: pace,
                ..Clock::default()
            };
        }
        Clock {
            remaining: turn.clocks.map(|clock| Some(clock.remaining)),
            increment: turn.clocks.map(|clock| limits.increment.and(Some(clock.increment))),
            byoyomi: limits.increment.is_none().then_some(turn.own_clock().byoyomi),
            move_time: None,
        }
    }
}

impl Seat for Usi<'_> {
    fn new_game(&mut self, start: &Position, id: u32) -> Result<(), Fault> {
        // Some options are costly to set, so only those that changed are sent again.
        let sent = std::mem::take(&mut self.sent);
        for (index, (name, value)) in self.engine.options_for(id).enumerate() {
            if sent.get(index) != Some(&value) {
                self.set_option(name, value.clone());
            }
            self.sent.push(value);
        }
        if let Some(seed) = self.engine.seed_for(id) {
            self.set_option("seed", seed.to_string());
        }
        self.wait_until_ready()?;
        self.process.send(Command::NewGame);
        let sfen = Some(start.setup.clone()).filter(|sfen| sfen != kiban_shogi::setup::START);
        (self.position, self.known) =
            (Command::Position { sfen, moves: Vec::new() }.to_string(), 0);
        // Whatever it does for a new game should not count against its first move.
        self.wait_until_ready()
    }

    fn choose(&mut self, turn: &Turn) -> Result<Choice, Fault> {
        let started = Instant::now();
        for text in &turn.position.moves[self.known..] {
            self.position += if self.known == 0 { " moves " } else { " " };
            self.position += text;
            self.known += 1;
        }
        if self.expected.take_if(|expected| turn.position.moves.last() == Some(expected)).is_some()
        {
            self.process.send(Command::PonderHit(Clock::default()));
        } else {
            self.stop_pondering(turn.allowed)?;
            self.process.send(&self.position);
            self.process.send(self.go(turn));
        }
        let mut score = None;
        let allowed = turn.allowed.saturating_sub(started.elapsed());
        let (best, expected) =
            self.process.wait_for(allowed, |line| match line.parse().ok()? {
                Reply::BestMove { best, ponder } => Some((best, ponder)),
                Reply::Info(info) => {
                    score = best_score(&info).or(score);
                    None
                }
                _ => None,
            })?;
        if let Some(expected) = expected.filter(|_| self.engine.limits.ponders()) {
            let mut next = Turn { clocks: turn.clocks, ..*turn };
            spend(&mut next.clocks[turn.position.role.side()], started.elapsed());
            let lead = if self.known == 0 { " moves" } else { "" };
            self.process.send(format_args!("{}{lead} {best} {expected}", self.position));
            self.process.send(Go { ponder: true, ..self.go(&next) });
            // The move has been made, so a failure counts at the next one.
            let _ = self.process.flush(patience(self.engine));
            self.expected = Some(expected);
        }
        Ok(Choice { text: best, score })
    }

    fn game_over(&mut self, _: &Position, won: Option<bool>) {
        let _ = self.stop_pondering(patience(self.engine));
        let result = won
            .map_or(GameResult::Draw, |won| if won { GameResult::Win } else { GameResult::Lose });
        self.process.send(Command::GameOver(Some(result)));
        let _ = self.process.flush(patience(self.engine));
    }
}

/// The score of an `info` line about the best move.
fn best_score(info: &Info) -> Option<i32> {
    let is_best = !info.counts.iter().any(|(name, rank)| name == "multipv" && *rank > 1);
    Some(match info.score.filter(|_| is_best)? {
        Score::Centipawns(score) => score,
        Score::Mate(1..) => MATE,
        Score::Mate(_) => -MATE,
    })
}
