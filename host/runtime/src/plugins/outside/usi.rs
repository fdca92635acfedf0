//! A shogi engine.

use std::time::Duration;

use kiban_base::games::referee;
use kiban_base::suggest;
use kiban_clients::MATE;
use kiban_clients::usi::declared_option;
use kiban_protocol::usi::{self, Checkmate, Clock, Command, GameResult, Go, Info, Reply};
use kiban_sdk::{Line, Mode, Position, Report, Score, Search};

use super::driver::{Driver, GREETING_TIME, is_due, time_left};
use crate::plugins::instance::Outcome;
use crate::plugins::link::{Link, Patience, SETUP_TIME};
use crate::plugins::observer::{Answers, LogLevel, Observer};
use crate::plugins::work::Work;

/// The host keeps the margin. Without these, YaneuraOu would keep back another second.
const USE_THE_TIME: [(&str, &str); 4] = [
    ("NetworkDelay", "0"),
    ("NetworkDelay2", "0"),
    ("MinimumThinkingTime", "1"),
    ("RoundUpToFullSecond", "false"),
];
const MULTI_PV: &str = "MultiPV";

#[derive(Default)]
pub struct Usi {
    /// The lines that it was last told to show, if it has that option.
    lines: Option<u32>,
    /// Whether it has worked since it last said that it is ready, which can be slow to say.
    has_worked: bool,
}

fn set_option(link: &mut Link, name: &str, value: impl ToString) {
    link.send(Command::SetOption { name: name.into(), value: Some(value.to_string()) });
}

fn get_ready(link: &mut Link, observer: &dyn Observer) -> Result<(), String> {
    link.begin(Patience::Within(SETUP_TIME));
    link.send(Command::IsReady);
    link.wait_for(observer, |line| match line.parse().ok()? {
        Reply::ReadyOk => Some(()),
        Reply::Message(text) => {
            observer.message(LogLevel::Info, text);
            None
        }
        _ => None,
    })
}

impl Driver for Usi {
    fn open(
        &mut self,
        link: &mut Link,
        options: &[(String, String)],
        observer: &dyn Observer,
    ) -> Result<(), String> {
        let mut declared = Vec::new();
        link.begin(Patience::Within(GREETING_TIME));
        link.send(Command::Usi);
        link.wait_for(observer, |line| {
            declared.extend(declared_option(line));
            matches!(line.parse(), Ok(Reply::UsiOk)).then_some(())
        })?;
        let has = |name: &str| declared.iter().any(|known| known.eq_ignore_ascii_case(name));
        self.lines = has(MULTI_PV).then_some(1);
        for (name, value) in USE_THE_TIME.into_iter().filter(|(name, _)| has(name)) {
            set_option(link, name, value);
        }
        for (name, value) in options {
            // An engine ignores a misspelt option in silence.
            if !has(name) && !declared.is_empty() && !name.starts_with("USI_") {
                return Err(suggest::unknown("option", name, &declared));
            }
            set_option(link, name, value);
        }
        get_ready(link, observer)?;
        link.send(Command::NewGame);
        Ok(())
    }

    fn run(
        &mut self,
        link: &mut Link,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Outcome {
        self.has_worked |= matches!(work, Work::Search(_) | Work::Solve(_));
        match work {
            Work::Prepare if std::mem::take(&mut self.has_worked) => get_ready(link, observer)?,
            Work::NewGame => link.send(Command::NewGame),
            Work::GameOver(reward) => {
                link.send(Command::GameOver(Some(match reward {
                    Some(1.0) => GameResult::Win,
                    Some(0.0) => GameResult::Lose,
                    _ => GameResult::Draw,
                })));
                link.poll(observer)?;
            }
            Work::Search(request) => return self.search(link, position, request, observer),
            Work::Solve(_) => return solve(link, position, observer),
            _ => {}
        }
        Ok(Answers::default())
    }

    fn quit(&self) -> &'static str {
        "quit"
    }
}

impl Usi {
    fn search(
        &mut self,
        link: &mut Link,
        position: &Position,
        request: &Search,
        observer: &dyn Observer,
    ) -> Outcome {
        if self.lines.is_some_and(|lines| lines != request.lines) {
            set_option(link, MULTI_PV, self.lines.insert(request.lines));
        }
        let mut search_moves = Vec::new();
        if !request.excluded.is_empty() {
            search_moves = referee(position).map_err(|error| error.0)?.moves();
            search_moves.retain(|text| !request.excluded.contains(text));
        }
        let byoyomi = time_left(observer).filter(|_| request.mode == Mode::Play);
        let clock = Clock {
            remaining: [byoyomi.and(Some(Duration::ZERO)); 2],
            byoyomi,
            ..Clock::default()
        };
        let (nodes, depth) = (request.nodes, request.depth);
        let infinite = byoyomi.is_none() && nodes.is_none() && depth.is_none();
        let go = Command::Go(Go { ponder: false, infinite, clock, nodes, depth, search_moves });
        let is_over = || if byoyomi.is_some() { observer.should_stop() } else { is_due(observer) };
        match think(link, position, &go, &is_over, observer)? {
            Reply::BestMove { best, .. } if request.excluded.contains(&best) => {
                Err(format!("it ignored searchmoves, and chose {best}"))
            }
            Reply::BestMove { best, ponder } => {
                let mut answers = Answers::one("move", best);
                ponder.into_iter().for_each(|reply| answers.add("ponder", reply));
                Ok(answers)
            }
            _ => Err("it answered go with checkmate".into()),
        }
    }
}

fn solve(link: &mut Link, position: &Position, observer: &dyn Observer) -> Outcome {
    let go = Command::GoMate(time_left(observer));
    match think(link, position, &go, &|| observer.should_stop(), observer)? {
        Reply::Checkmate(Checkmate::Moves(moves)) => {
            let mut after = referee(position).map_err(|error| error.0)?;
            let is_legal = moves.iter().all(|text| after.make(text).is_ok());
            if !is_legal || !after.moves().is_empty() || after.turn() == position.role {
                return Err(format!("its line is no mate: {}", moves.join(" ")));
            }
            let mut answers = Answers::one("result", "mate");
            moves.into_iter().for_each(|text| answers.add("line", text));
            Ok(answers)
        }
        Reply::Checkmate(Checkmate::NoMate) => Ok(Answers::one("result", "nomate")),
        Reply::Checkmate(Checkmate::Timeout) => Ok(Answers::one("result", "unknown")),
        _ => Err("it does not solve mating problems".into()),
    }
}

/// Sends `go`, passes on what the engine says, and returns its `bestmove` or `checkmate`.
fn think(
    link: &mut Link,
    position: &Position,
    go: &Command,
    is_over: &dyn Fn() -> bool,
    observer: &dyn Observer,
) -> Result<Reply, String> {
    let sfen = Some(position.setup.clone()).filter(|sfen| sfen != kiban_shogi::setup::START);
    link.send(Command::Position { sfen, moves: position.moves.clone() });
    link.send(go);
    let (mut report, mut is_stopped) = (Report::default(), false);
    loop {
        match link.poll(observer)?.and_then(|line| line.parse().ok()) {
            Some(end @ (Reply::BestMove { .. } | Reply::Checkmate(_))) => return Ok(end),
            Some(Reply::Message(text)) => observer.message(LogLevel::Info, text),
            Some(Reply::Info(info)) if update(&mut report, &info) => {
                observer.report(report.clone())
            }
            _ => {}
        }
        if !is_stopped && is_over() {
            is_stopped = true;
            link.send(Command::Stop);
        }
    }
}

/// Takes `info` into `report`, and says whether that completes a round of its lines.
fn update(report: &mut Report, Info { counts, score, pv }: &Info) -> bool {
    let count = |name: &str| counts.iter().find(|(key, _)| key == name).map(|&(_, count)| count);
    let small = |name: &str, old: u32| count(name).map_or(old, |count| count as u32);
    report.nodes = count("nodes").unwrap_or(report.nodes);
    report.depth = small("depth", report.depth);
    report.selective_depth = small("seldepth", report.selective_depth);
    report.memory_permille = small("hashfull", report.memory_permille);
    let place = (small("multipv", 1).max(1) as usize - 1).min(report.lines.len());
    if pv.is_empty() {
        return false;
    }
    let score = score.map(|score| match score {
        usi::Score::Centipawns(score) => Score::Centipawns(score),
        usi::Score::Mate(plies) => Score::Mate(plies),
        usi::Score::MateSign(wins) => Score::Centipawns(if wins { MATE } else { -MATE }),
    });
    report.lines.resize(report.lines.len().max(place + 1), Line::default());
    report.lines[place] = Line { moves: pv.clone(), score, ..Line::default() };
    place + 1 == report.lines.len()
}
