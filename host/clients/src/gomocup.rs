//! A Gomocup engine, seen from the manager's side.

use std::path::Path;
use std::time::Duration;

use kiban_base::lines::Line;
use kiban_game::score::centipawns;
use kiban_protocol::gomocup::{Cell, Command, Field, Reply};
use kiban_renju::opening::{Action, Opening, OpeningRule};
use kiban_renju::{Point, Rule, Setup};
use kiban_sdk::Position;

use crate::client::{EngineClient, MATE, MoveReply, MoveRequest, reward};
use crate::fault::Fault;
use crate::limits::total;
use crate::process::Process;
use crate::program::{GameSettings, Program};
use crate::stopwatch::Stopwatch;

/// How long `RESTART` may take. An engine that ignores it gets a new process for each game.
const RESTART_TIME: Duration = Duration::from_secs(5);
/// The protocol has no byoyomi, so a move is offered that and one part in this many of the main time.
const MAIN_TIME_SHARES: u32 = 15;
/// What engines read times into.
const NO_LIMIT_MS: u128 = i32::MAX as u128;

pub struct GomocupClient<'a> {
    process: Process,
    engine: &'a Program,
    /// The command that gave it its board.
    started: Option<Command>,
    /// Whether it wants each stone's colour after `SWAP2BOARD`. The protocol has none, but Rapfi does.
    wants_colours: bool,
    /// The moves that are on its board.
    known: usize,
    /// The last score that it mentioned.
    score: Option<i32>,
}

impl<'a> GomocupClient<'a> {
    pub fn open(engine: &'a Program, game: &GameSettings, log: &Path) -> Result<Self, Fault> {
        let process = Process::start(engine, &game.command, log, Some("END"))?;
        Ok(Self { process, engine, started: None, wants_colours: false, known: 0, score: None })
    }

    fn send(&mut self, command: &Command) {
        self.process.send(format_args!("{command}\r"));
    }

    fn ask<T>(
        &mut self,
        command: &Command,
        time: Duration,
        pick: impl Fn(Reply) -> Option<T>,
    ) -> Result<T, Fault> {
        self.send(command);
        let wants_move = !matches!(command, Command::Start(..) | Command::Restart);
        let may_complain = wants_move && !self.engine.is_ours;
        self.process.wait_for(time, |line| match line.parse().ok()? {
            Reply::Error(cause) | Reply::Unknown(cause)
                if cause.to_lowercase().contains("swap2") =>
            {
                Some(Err(Fault::refusal(Command::Swap2Board, &cause)))
            }
            // Every engine knows the commands for a move, so this is about an `INFO` before it.
            Reply::Error(cause) if may_complain && cause.to_lowercase().contains("unknown") => None,
            Reply::Unknown(_) if wants_move => None,
            Reply::Error(cause) | Reply::Unknown(cause) => {
                Some(Err(Fault::refusal(command, &cause)))
            }
            Reply::Message(text) => {
                self.score = score(&text).or(self.score);
                None
            }
            reply => pick(reply).map(Ok),
        })?
    }

    fn expect_ok(&mut self, command: &Command, time: Duration) -> Result<(), Fault> {
        self.ask(command, time, |reply| (reply == Reply::Ok).then_some(()))
    }

    fn inform(&mut self, key: &str, value: impl ToString) {
        self.send(&Command::Info(key.into(), value.to_string()));
    }

    fn inform_time(&mut self, key: &str, time: Duration) {
        self.inform(key, time.as_millis().min(NO_LIMIT_MS));
    }

    fn inform_clock(&mut self, request: &MoveRequest) {
        let (clock, limits) = (request.own_clock(), self.engine.limits);
        let left = if self.keeps_clock() { total(clock) } else { Duration::MAX };
        if limits.has_clock() {
            let offer =
                limits.byoyomi.map_or(left, |time| time + clock.remaining / MAIN_TIME_SHARES);
            self.inform_time("timeout_turn", offer.min(limits.move_time.unwrap_or(offer)));
        }
        self.inform_time("time_left", left);
    }

    /// Sends the stones of a game, in the order in which they were played.
    fn send_stones(&mut self, cells: &[Cell]) {
        for (index, &cell) in cells.iter().enumerate() {
            let is_own = index % 2 == cells.len() % 2;
            self.send(&Command::Stone(cell, if is_own { Field::Own } else { Field::Opponent }));
        }
    }

    fn ask_for_turn(&mut self, opening: &Opening, request: &MoveRequest) -> Result<Action, Fault> {
        self.inform_clock(request);
        if opening.rule() == OpeningRule::Swap2 {
            self.send(&Command::Swap2Board);
            let cells =
                Vec::from_iter(opening.stones().iter().map(|&Point { x, y }| Cell { x, y }));
            if self.wants_colours {
                self.send_stones(&cells);
            } else {
                cells.iter().for_each(|cell| self.process.send(format_args!("{cell}\r")));
            }
        } else {
            self.send(&Command::Opening(opening.rule().to_string()));
            opening
                .actions()
                .iter()
                .for_each(|action| self.process.send(format_args!("{action}\r")));
        }
        let place = |cells: Vec<Cell>| {
            Action::Place(cells.into_iter().map(|Cell { x, y }| Point { x, y }).collect())
        };
        self.ask(&Command::Done, request.allowed, |reply| match reply {
            Reply::Swap => Some(Ok(Action::Swap)),
            Reply::Move(cell) => Some(Ok(place(vec![cell]))),
            Reply::Moves(cells) => Some(Ok(place(cells))),
            Reply::Opening(turn) => Some(turn.parse().map_err(Fault::Refused)),
            _ => None,
        })?
    }

    /// Whether the engine is told of a time for the whole game, and shares it out itself.
    fn keeps_clock(&self) -> bool {
        self.engine.limits.has_clock() && self.engine.limits.byoyomi.is_none()
    }
}

/// An engine's move as the rules spell it, if it can be.
pub fn move_text(cell @ Cell { x, y }: Cell) -> String {
    if x < 26 { Point { x, y }.to_string() } else { cell.to_string() }
}

/// The value of `INFO rule`.
pub fn rule_code(rule: Rule) -> u8 {
    match rule {
        Rule::Renju => 4,
        Rule::ExactFive => 1,
        _ => 0,
    }
}

/// The score in a message: our `win rate 61.5%`, or the `eval 120` or `eval -M7` of other engines.
pub fn score(message: &str) -> Option<i32> {
    let message = message.to_ascii_lowercase();
    let mut words = message.split([' ', '|', ':', '=', ',']).filter(|word| !word.is_empty());
    let key = words.find(|word| ["rate", "winrate", "eval", "evaluation", "ev"].contains(word))?;
    let value = words.next()?;
    match value.split_once('m') {
        _ if key.ends_with("rate") => {
            value.strip_suffix('%')?.parse().ok().map(|percent: f64| centipawns(percent / 100.0))
        }
        Some(("" | "+", _)) => Some(MATE),
        Some(("-", _)) => Some(-MATE),
        _ => value.parse().ok(),
    }
}

impl EngineClient for GomocupClient<'_> {
    fn new_game(&mut self, start: &Position, game: &GameSettings) -> Result<(), Fault> {
        let Setup { size: (width, height), rule, .. } = Setup::parse(&start.setup)?;
        let (engine, limits) = (self.engine, self.engine.limits);
        let begin = Command::Start(width as u32, height as u32);
        if self.started.replace(begin.clone()).is_none() {
            self.expect_ok(&begin, limits.start_time())?;
        } else if self.expect_ok(&Command::Restart, RESTART_TIME).is_err() {
            self.expect_ok(&begin, engine.ready_timeout())?;
        }
        self.inform("rule", rule_code(rule));
        let whole = if self.keeps_clock() { total(limits.clock()) } else { Duration::ZERO };
        self.inform_time("timeout_match", whole);
        engine
            .move_time_hint
            .inspect(|&move_time_hint| self.inform_time("timeout_turn", move_time_hint));
        limits.increment.inspect(|&increment| self.inform_time("time_increment", increment));
        limits.nodes.inspect(|nodes| self.inform("max_node", nodes));
        limits.depth.inspect(|depth| self.inform("max_depth", depth));
        for (name, value) in &game.options {
            if engine.is_ours {
                self.inform("kiban_set", format!("{name}={value}"))
            } else {
                self.inform(name, value)
            }
        }
        self.known = 0;
        Ok(())
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault> {
        self.inform_clock(request);
        let moves = &request.position.moves;
        let cell = |text: &String| Point::parse(text).map(|Point { x, y }| Cell { x, y });
        let command = match &moves[self.known..] {
            [] => Command::Begin,
            [last] if let Some(cell) = cell(last) => Command::Turn(cell),
            _ => {
                self.send(&Command::Board);
                self.send_stones(&Vec::from_iter(moves.iter().filter_map(cell)));
                Command::Done
            }
        };
        (self.known, self.score) = (moves.len() + 1, None);
        let started = Stopwatch::start();
        let (cell, is_suggestion) = self.ask(&command, request.allowed, |reply| match reply {
            Reply::Move(cell) => Some((cell, false)),
            Reply::Suggest(cell) => Some((cell, true)),
            _ => None,
        })?;
        if is_suggestion {
            // It makes the move only when told to, and then repeats it.
            let time = request.allowed.saturating_sub(started.elapsed());
            self.ask(&Command::Play(cell), time, |reply| {
                matches!(reply, Reply::Move(_) | Reply::Ok).then_some(())
            })?;
        }
        Ok(MoveReply { text: move_text(cell), score: self.score })
    }

    /// The moves that it knows stay at none, so its first move is asked for with `BOARD`.
    fn request_opening_turn(
        &mut self,
        opening: &Opening,
        request: &MoveRequest,
    ) -> Result<Action, Fault> {
        let answer = self.ask_for_turn(opening, request);
        let has_missed_stones = match &answer {
            Ok(Action::Place(points)) => points.len() == 3,
            other => matches!(other, Err(Fault::Refused(_))),
        };
        let may_need_colours = opening.rule() == OpeningRule::Swap2 && !opening.stones().is_empty();
        if !(has_missed_stones && may_need_colours) || self.engine.is_ours || self.wants_colours {
            return answer;
        }
        // The answer to `START` comes after whatever else it had to say about the first try.
        self.started.clone().iter().for_each(|start| self.send(start));
        let is_ok = |line: &Line| matches!(line.parse(), Ok(Reply::Ok)).then_some(());
        self.process.wait_for(self.engine.ready_timeout(), is_ok)?;
        self.wants_colours = true;
        self.ask_for_turn(opening, request)
    }

    fn game_over(&mut self, position: &Position, won: Option<bool>) {
        if self.engine.is_ours {
            self.inform("kiban_game_over", format!("{} {}", reward(won), position.moves.join(" ")));
            let is_about = |reply| matches!(reply, Reply::About(_)).then_some(());
            let _ = self.ask(&Command::About, self.engine.ready_timeout(), is_about);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_are_found_in_messages() {
        assert_eq!(score("win rate 73.1% | nodes 5 | line 7,7"), Some(600));
        assert_eq!(score("Depth 12-20 | Eval -35 | Time 10ms"), Some(-35));
        assert_eq!(score("depth 9 ev -M7 n 100"), Some(-MATE));
        assert_eq!(score("thinking hard"), None);
    }
}
