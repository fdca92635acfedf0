//! A Gomocup engine, seen from the manager's side.

use std::time::Duration;

use kiban_game::Player;
use kiban_game::score::centipawns;
use kiban_protocol::gomocup::{Cell, Command, Field, Reply};
use kiban_renju::opening::{Action, Opening, OpeningRule};
use kiban_renju::{Point, Rule, Setup};
use kiban_sdk::{Line, Position, Report, Score};

use crate::client::{Client, MATE, MoveReply, MoveRequest};
use crate::connection::Link;
use crate::fault::{Fault, Result};
use crate::limits::total;
use crate::program::{GameSettings, Program};
use crate::stopwatch::Stopwatch;

/// How long `RESTART` may take. An engine that ignores it gets a new process for each game.
const RESTART_TIME: Duration = Duration::from_secs(5);
/// How long after its time an algorithm's move is still waited for, once it has reported an error.
const AFTER_ERROR: Duration = Duration::from_secs(5);
/// The protocol has no byoyomi, so a move is offered that and one part in this many of the main time.
const MAIN_TIME_SHARES: u32 = 15;
/// The keys that limit the nodes and the depth, each with the value that lifts the limit.
const COUNTS: [(&str, &str); 2] = [("max_node", "0"), ("max_depth", "225")];
/// What engines read times into.
const NO_LIMIT_MS: u128 = i32::MAX as u128;

#[derive(Default)]
pub struct GomocupClient {
    program: Program,
    options: Vec<(String, String)>,
    /// That of its board, once a game has started.
    size: Option<(usize, usize)>,
    /// The moves on its board, while it follows a match's game move by move.
    known: Option<usize>,
    /// Whether it wants each stone's colour after `SWAP2BOARD`. The protocol has none, but Rapfi does.
    wants_colours: bool,
    /// The last score that it mentioned.
    score: Option<i32>,
    /// Whether the last request limited its nodes, and its depth.
    is_limited: [bool; 2],
}

fn send(link: Link, line: impl std::fmt::Display) {
    link.send(&format_args!("{line}\r"));
}

fn inform(link: Link, key: &str, value: impl ToString) {
    send(link, Command::Info(key.into(), value.to_string()));
}

fn inform_time(link: Link, key: &str, time: Duration) {
    inform(link, key, time.as_millis().min(NO_LIMIT_MS));
}

fn inform_rule(link: Link, rule: Rule) {
    inform(link, "rule", 4 * u8::from(rule == Rule::Renju) + u8::from(rule == Rule::ExactFive));
}

fn cell(Point { x, y }: Point) -> Cell {
    Cell { x, y }
}

/// Sends the stones in an order in which they could have been played, and then the blocked points.
fn send_stones(link: Link, position: &Position) -> Result<()> {
    let (setup, mut counts) = (Setup::parse(&position.setup)?, [0, 0]);
    let mut placed = Vec::from_iter(setup.stones.iter().map(|&(owner, point)| {
        counts[owner.side()] += 1;
        (2 * counts[owner.side()] + owner.side(), owner, point)
    }));
    placed.sort_by_key(|&(order, ..)| order);
    let movers = [setup.turn, setup.turn.opponent()].into_iter().cycle();
    let played =
        movers.zip(&position.moves).filter_map(|(owner, text)| Some((owner, Point::parse(text)?)));
    let field = |owner: Player| if owner == position.role { Field::Own } else { Field::Opponent };
    let all = placed.into_iter().map(|(_, owner, point)| (owner, point)).chain(played);
    let blocked = setup.blocked.iter().map(|&point| (point, Field::Blocked));
    for (point, field) in all.map(|(owner, point)| (point, field(owner))).chain(blocked) {
        send(link, Command::Stone(cell(point), field));
    }
    Ok(())
}

impl GomocupClient {
    pub fn new(program: Program) -> Self {
        Self { program, ..Self::default() }
    }

    /// Sends `command`, and reads replies until `pick` makes something of one.
    fn ask<T>(
        &mut self,
        link: Link,
        (command, time): (&Command, Duration),
        pick: impl Fn(Reply) -> Option<T>,
    ) -> Result<T> {
        send(link, command);
        link.begin(time)?;
        let (started, mut complaint) = (Stopwatch::start(), None);
        let wants_move = !matches!(command, Command::Start(..) | Command::Restart);
        let may_complain = wants_move && !self.program.is_ours;
        loop {
            match link.poll()?.and_then(|line| line.parse().ok()) {
                Some(Reply::Error(cause) | Reply::Unknown(cause))
                    if !self.program.is_algorithm && cause.to_lowercase().contains("swap2") =>
                {
                    return Err(Fault::refusal(Command::Swap2Board, &cause));
                }
                // Every engine knows the commands for a move, so this is about an `INFO` before it.
                Some(Reply::Error(cause))
                    if may_complain && cause.to_lowercase().contains("unknown") => {}
                Some(Reply::Unknown(_)) if wants_move => {}
                // So may this be, and a move that is still to come would be taken for the next.
                Some(Reply::Error(cause)) if wants_move && self.program.is_algorithm => {
                    link.warn(format!("the engine says: {cause}"));
                    complaint = Some((cause, started.elapsed().max(time) + AFTER_ERROR));
                }
                Some(Reply::Error(cause) | Reply::Unknown(cause)) => {
                    return Err(Fault::refusal(command, &cause));
                }
                Some(Reply::Message(text)) => {
                    self.score = score(&text).or(self.score);
                    link.message(text);
                }
                Some(reply) if let Some(picked) = pick(reply.clone()) => return Ok(picked),
                _ => {}
            }
            if let Some((cause, _)) = complaint.take_if(|(_, end)| started.elapsed() > *end) {
                return Err(Fault::Gone(Fault::refusal(command, &cause).to_string()));
            }
        }
    }

    fn expect_ok(&mut self, link: Link, command: &Command, time: Duration) -> Result<()> {
        self.ask(link, (command, time), |reply| (reply == Reply::Ok).then_some(()))
    }

    fn start(
        &mut self,
        link: Link,
        size @ (width, height): (usize, usize),
        time: Duration,
    ) -> Result<()> {
        self.size = None;
        self.expect_ok(link, &Command::Start(width as u32, height as u32), time)?;
        self.size = Some(size);
        Ok(())
    }

    /// A limit lasts until it is replaced, so one that has ended gives way to the configured one.
    fn inform_counts(&mut self, link: Link, counts: [Option<u64>; 2]) {
        for (((key, unlimited), count), was_limited) in
            COUNTS.into_iter().zip(counts).zip(self.is_limited)
        {
            let configured = self.options.iter().find(|it| it.0 == key).map(|it| it.1.as_str());
            match count {
                Some(count) => inform(link, key, count),
                None if was_limited => inform(link, key, configured.unwrap_or(unlimited)),
                None => {}
            }
        }
        self.is_limited = counts.map(|count| count.is_some());
    }

    /// Sends what holds for a whole game. The options come last, so that they can overrule the rest.
    fn inform_settings(&self, link: Link) {
        let Program { limits, move_time_hint, is_ours, .. } = self.program;
        let whole = if self.keeps_clock() { total(limits.clock()) } else { Duration::ZERO };
        inform_time(link, "timeout_match", whole);
        move_time_hint.inspect(|&time| inform_time(link, "timeout_turn", time));
        limits.increment.inspect(|&increment| inform_time(link, "time_increment", increment));
        limits.nodes.inspect(|nodes| inform(link, COUNTS[0].0, nodes));
        limits.depth.inspect(|depth| inform(link, COUNTS[1].0, depth));
        for (name, value) in &self.options {
            match is_ours {
                true => inform(link, "kiban_set", format!("{name}={value}")),
                false => inform(link, name, value),
            }
        }
    }

    fn inform_clock(&self, link: Link, request: &MoveRequest) {
        let (clock, limits) = (request.own_clock(), self.program.limits);
        let left = if self.keeps_clock() { total(clock) } else { Duration::MAX };
        let offer = limits.byoyomi.map_or(left, |time| time + clock.remaining / MAIN_TIME_SHARES);
        let offer = limits.has_clock().then(|| offer.min(limits.move_time.unwrap_or(offer)));
        request.budget.or(offer).inspect(|&time| inform_time(link, "timeout_turn", time));
        inform_time(link, "time_left", left);
    }

    fn ask_for_turn(
        &mut self,
        link: Link,
        opening: &Opening,
        request: &MoveRequest,
    ) -> Result<Action> {
        self.inform_clock(link, request);
        let stones = opening.stones();
        if opening.rule() != OpeningRule::Swap2 {
            send(link, Command::Opening(opening.rule().to_string()));
            opening.actions().iter().for_each(|action| send(link, action));
        } else if self.wants_colours {
            send(link, Command::Swap2Board);
            let (moves, role) = (stones.iter().map(Point::to_string), stones.len() % 2);
            let (moves, role) = (moves.collect(), Player(role as u8));
            send_stones(link, &Position { moves, role, ..request.position.clone() })?;
        } else {
            send(link, Command::Swap2Board);
            stones.iter().for_each(|&point| send(link, cell(point)));
        }
        let place = |cells: Vec<Cell>| {
            Action::Place(cells.into_iter().map(|Cell { x, y }| Point { x, y }).collect())
        };
        self.ask(link, (&Command::Done, request.allowed), |reply| match reply {
            Reply::Swap => Some(Ok(Action::Swap)),
            Reply::Move(cell) => Some(Ok(place(vec![cell]))),
            Reply::Moves(cells) => Some(Ok(place(cells))),
            Reply::Opening(turn) => Some(turn.parse().map_err(Fault::Refused)),
            _ => None,
        })?
    }

    /// Whether the engine is told of a time for the whole game, and shares it out itself.
    fn keeps_clock(&self) -> bool {
        self.program.limits.has_clock() && self.program.limits.byoyomi.is_none()
    }
}

/// The score in a message: our `win rate 61.5%`, or the `eval 120` or `eval -M7` of other engines.
fn score(message: &str) -> Option<i32> {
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

impl Client for GomocupClient {
    /// It asks for the usual size. An engine that refuses that has still shown that it is ready.
    fn configure(&mut self, link: Link, game: &GameSettings) -> Result<()> {
        self.options.clone_from(&game.options);
        match self.start(link, (15, 15), self.program.greeting_timeout()) {
            Err(Fault::Refused(_)) => Ok(()),
            started => started.map(|()| self.inform_settings(link)),
        }
    }

    fn new_game(&mut self, link: Link, start: &Position, game: &GameSettings) -> Result<()> {
        let setup = Setup::parse(&start.setup)?;
        if self.size.is_none() {
            self.start(link, setup.size, self.program.greeting_timeout())?;
        } else if self.expect_ok(link, &Command::Restart, RESTART_TIME).is_err() {
            self.start(link, setup.size, self.program.ready_timeout())?;
        }
        self.options.clone_from(&game.options);
        self.known = (setup.stones.is_empty() && setup.blocked.is_empty()).then_some(0);
        inform_rule(link, setup.rule);
        self.inform_settings(link);
        Ok(())
    }

    /// An algorithm may be asked about any position next.
    fn prepare(&mut self, link: Link, request: &MoveRequest) -> Result<()> {
        if self.program.is_algorithm {
            let setup = Setup::parse(&request.position.setup)?;
            if self.size != Some(setup.size) {
                self.start(link, setup.size, request.allowed)?;
                self.inform_settings(link);
            }
            inform_rule(link, setup.rule);
            self.inform_counts(link, [request.search.nodes, request.search.depth.map(Into::into)]);
        }
        Ok(())
    }

    fn search(&mut self, link: Link, request: &MoveRequest) -> Result<MoveReply> {
        self.inform_clock(link, request);
        let moves = &request.position.moves;
        let command = match self.known.and_then(|known| moves.get(known..)) {
            Some([]) => Command::Begin,
            Some([last]) if let Some(point) = Point::parse(last) => Command::Turn(cell(point)),
            _ => {
                send(link, Command::Board);
                send_stones(link, request.position)?;
                Command::Done
            }
        };
        (self.known, self.score) = ((!self.program.is_algorithm).then_some(moves.len() + 1), None);
        let started = Stopwatch::start();
        let (chosen, is_suggestion) =
            self.ask(link, (&command, request.allowed), |reply| match reply {
                Reply::Move(cell) => Some((cell, false)),
                Reply::Suggest(cell) => Some((cell, true)),
                _ => None,
            })?;
        if is_suggestion && self.known.is_some() {
            // It makes the move only when told to, and then repeats it.
            let time = request.allowed.saturating_sub(started.elapsed());
            self.ask(link, (&Command::Play(chosen), time), |reply| {
                matches!(reply, Reply::Move(_) | Reply::Ok).then_some(())
            })?;
        }
        let Cell { x, y } = chosen;
        let text = if x < 26 { Point { x, y }.to_string() } else { chosen.to_string() };
        if let score @ Some(_) = self.score.map(Score::Centipawns) {
            let lines = vec![Line { moves: vec![text.clone()], score, ..Line::default() }];
            link.report(&Report { lines, ..Report::default() }, None);
        }
        Ok(MoveReply { text, ponder: None, score: self.score })
    }

    fn opening_turn(
        &mut self,
        link: Link,
        opening: &Opening,
        request: &MoveRequest,
    ) -> Result<Action> {
        self.known = None;
        let answer = self.ask_for_turn(link, opening, request);
        let has_missed_stones = match &answer {
            Ok(Action::Place(points)) => points.len() == 3,
            other => matches!(other, Err(Fault::Refused(_))),
        };
        let may_need_colours = opening.rule() == OpeningRule::Swap2 && !opening.stones().is_empty();
        if !(has_missed_stones && may_need_colours) || self.program.is_ours || self.wants_colours {
            return answer;
        }
        // The answer to `START` comes after whatever else it had to say about the first try.
        let (width, height) = self.size.unwrap_or_default();
        send(link, Command::Start(width as u32, height as u32));
        link.begin(self.program.ready_timeout())?;
        link.wait_for(|_, line| matches!(line.parse(), Ok(Reply::Ok)).then_some(()))?;
        self.wants_colours = true;
        self.ask_for_turn(link, opening, request)
    }

    fn game_over(&mut self, link: Link, end: &Position, reward: f64) {
        if self.program.is_ours {
            inform(link, "kiban_game_over", format!("{reward} {}", end.moves.join(" ")));
            let is_about = |reply| matches!(reply, Reply::About(_)).then_some(());
            let _ = self.ask(link, (&Command::About, self.program.ready_timeout()), is_about);
        }
    }

    fn quit(&self) -> Option<&'static str> {
        Some("END\r")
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
