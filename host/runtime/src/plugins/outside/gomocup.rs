//! A renju or gomoku engine. It is given the whole board for each move.

use std::time::Duration;

use kiban_clients::gomocup::{move_text, rule_code, score};
use kiban_game::Player;
use kiban_protocol::gomocup::{Cell, Command, Field, Reply};
use kiban_renju::{Point, Setup};
use kiban_sdk::{Line, Mode, Position, Report, Score, Search};

use super::driver::{Driver, GREETING_TIME, sit_out, time_left};
use crate::plugins::instance::Outcome;
use crate::plugins::link::{Link, Patience};
use crate::plugins::observer::{Answers, LogLevel, Observer};
use crate::plugins::work::Work;

/// How long after its time a move is still waited for, once the engine has reported an error.
const AFTER_ERROR: Duration = Duration::from_secs(5);
/// What engines read times into.
const NO_LIMIT_MS: u128 = i32::MAX as u128;

#[derive(Default)]
pub struct Gomocup {
    options: Vec<(String, String)>,
    /// That of its board, once a game has started.
    size: Option<(usize, usize)>,
    has_refused_game: bool,
}

fn send(link: &mut Link, command: &Command) {
    link.send(format_args!("{command}\r"));
}

fn inform(link: &mut Link, key: &str, value: impl ToString) {
    send(link, &Command::Info(key.into(), value.to_string()));
}

fn start(
    link: &mut Link,
    (width, height): (usize, usize),
    observer: &dyn Observer,
) -> Result<(), String> {
    let command = Command::Start(width as u32, height as u32);
    send(link, &command);
    link.wait_for(observer, |line| match line.parse().ok()? {
        Reply::Ok => Some(Ok(())),
        Reply::Error(cause) | Reply::Unknown(cause) => {
            Some(Err(format!("it refused '{command}': {cause}")))
        }
        _ => None,
    })?
}

/// The stones in an order in which they could have been played, and then the blocked points.
fn stones(position: &Position, setup: &Setup) -> Vec<(Point, Field)> {
    let mut counts = [0, 0];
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
    all.map(|(owner, point)| (point, field(owner))).chain(blocked).collect()
}

impl Driver for Gomocup {
    /// The protocol starts with the board's size, so this asks for the usual one. An engine that
    /// refuses it has still shown that it is ready.
    fn open(
        &mut self,
        link: &mut Link,
        options: &[(String, String)],
        observer: &dyn Observer,
    ) -> Result<(), String> {
        link.begin(Patience::Within(GREETING_TIME));
        self.options = options.into();
        self.set_size(link, (15, 15), observer)
            .or_else(|cause| if link.is_lost() { Err(cause) } else { Ok(()) })
    }

    fn run(
        &mut self,
        link: &mut Link,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Outcome {
        match work {
            Work::Search(request) if request.mode == Mode::Ponder => {
                // An engine that ponders does so by itself after its move.
                sit_out(link, observer)?;
                let referee = kiban_base::games::referee(position).map_err(|error| error.0)?;
                Ok(Answers::one("move", referee.fallback_move(&[]).unwrap_or_default()))
            }
            Work::Search(request) => self.search(link, position, request, observer),
            Work::Solve(_) => Err("Gomocup has no command for solving a problem".into()),
            _ => Ok(Answers::default()),
        }
    }

    fn has_refused_game(&self) -> bool {
        self.has_refused_game
    }

    fn quit(&self) -> &'static str {
        "END\r"
    }
}

impl Gomocup {
    fn set_size(
        &mut self,
        link: &mut Link,
        size: (usize, usize),
        observer: &dyn Observer,
    ) -> Result<(), String> {
        if self.size.take() != Some(size) {
            start(link, size, observer)?;
            inform(link, "timeout_match", 0);
            self.options.iter().for_each(|(name, value)| inform(link, name, value));
        }
        self.size = Some(size);
        Ok(())
    }

    fn search(
        &mut self,
        link: &mut Link,
        position: &Position,
        request: &Search,
        observer: &dyn Observer,
    ) -> Outcome {
        let setup = Setup::parse(&position.setup).map_err(|error| error.0)?;
        let started = self.set_size(link, setup.size, observer);
        self.has_refused_game = started.is_err();
        started?;
        inform(link, "rule", rule_code(setup.rule));
        time_left(observer)
            .inspect(|left| inform(link, "timeout_turn", left.as_millis().min(NO_LIMIT_MS)));
        inform(link, "time_left", NO_LIMIT_MS);
        request.nodes.inspect(|nodes| inform(link, "max_node", nodes));
        request.depth.inspect(|depth| inform(link, "max_depth", depth));
        send(link, &Command::Board);
        for (Point { x, y }, field) in stones(position, &setup) {
            send(link, &Command::Stone(Cell { x, y }, field));
        }
        send(link, &Command::Done);
        let mut last_score = None;
        let cell = loop {
            match link.poll(observer)?.and_then(|line| line.parse().ok()) {
                Some(Reply::Move(cell) | Reply::Suggest(cell)) => break cell,
                // This may be about one of the `INFO` lines, and then the move is still to come.
                Some(Reply::Error(cause)) if !cause.to_lowercase().contains("unknown") => {
                    observer.message(LogLevel::Warning, format!("the engine says: {cause}"));
                    link.begin(Patience::Within(
                        time_left(observer).unwrap_or_default() + AFTER_ERROR,
                    ));
                }
                Some(Reply::Message(text)) => {
                    last_score = score(&text).or(last_score);
                    observer.message(LogLevel::Info, text);
                }
                _ => {}
            }
        };
        let text = move_text(cell);
        if let score @ Some(_) = last_score.map(Score::Centipawns) {
            let lines = vec![Line { moves: vec![text.clone()], score, ..Line::default() }];
            observer.report(Report { lines, ..Report::default() });
        }
        Ok(Answers::one("move", text))
    }
}
