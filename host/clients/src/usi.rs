//! A USI engine, seen from the GUI's side.

use std::time::Duration;

use kiban_base::games::referee;
use kiban_base::suggest;
use kiban_protocol::usi::{
    self, Checkmate, Clock, Command, GameResult, Go, Info, OptionType, Reply,
};
use kiban_sdk::{Line, Mode, Position, Report, Score, Solution, Verdict};

use crate::client::{Client, MATE, MoveReply, MoveRequest};
use crate::connection::Link;
use crate::fault::{Fault, Result};
use crate::limits::spend;
use crate::program::{GameSettings, Program};
use crate::stopwatch::Stopwatch;

/// For an algorithm the host keeps the margin. Without these, YaneuraOu would keep back another second.
const USE_THE_TIME: [(&str, &str); 4] = [
    ("NetworkDelay", "0"),
    ("NetworkDelay2", "0"),
    ("MinimumThinkingTime", "1"),
    ("RoundUpToFullSecond", "false"),
];
const MULTI_PV: &str = "MultiPV";

#[derive(Default)]
pub struct UsiClient {
    program: Program,
    /// Its options, each with its type if that can be read.
    declared: Vec<(String, Option<OptionType>)>,
    /// The values of the options that have been sent.
    sent: Vec<String>,
    /// The lines that it was last told to show.
    lines: u32,
    /// Whether it has worked since it last said that it is ready, which can be slow to say.
    has_worked: bool,
    /// The reply that it is pondering on.
    expected: Option<String>,
}

/// What an engine has said by the end of a search.
struct Thoughts {
    /// Its `bestmove` or `checkmate`.
    answer: Reply,
    score: Option<i32>,
    error: Option<String>,
}

fn set_option(link: Link, name: &str, value: impl ToString) {
    link.send(&Command::SetOption { name: name.into(), value: Some(value.to_string()) });
}

fn set_position(link: Link, position: &Position, further: &[String]) {
    let sfen = Some(position.setup.clone()).filter(|sfen| sfen != kiban_shogi::setup::START);
    link.send(&Command::Position { sfen, moves: [&position.moves, further].concat() });
}

impl UsiClient {
    pub fn new(program: Program) -> Self {
        Self { program, lines: 1, ..Self::default() }
    }

    fn option(&self, name: &str) -> Option<&Option<OptionType>> {
        self.declared.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| &it.1)
    }

    fn wait_until_ready(&mut self, link: Link) -> Result<()> {
        self.has_worked = false;
        link.send(&Command::IsReady);
        link.begin(self.program.ready_timeout())?;
        link.wait_for(|link, line| match line.parse().ok()? {
            Reply::ReadyOk => Some(()),
            Reply::Message(text) => {
                link.message(text);
                None
            }
            _ => None,
        })
    }

    /// `byoyomi` and increments never go together.
    fn go(&self, request: &MoveRequest) -> Result<Go> {
        let (limits, search) = (self.program.limits, &request.search);
        let move_time = request.budget.or(self.program.move_time_hint);
        let mut clock = Clock::default();
        if limits.has_clock() {
            clock.remaining = request.clocks.map(|clock| Some(clock.remaining));
            clock.increment = request.clocks.map(|it| limits.increment.and(Some(it.increment)));
            clock.byoyomi = limits.increment.is_none().then_some(request.own_clock().byoyomi);
        } else if move_time.is_some() && search.mode == Mode::Play {
            (clock.remaining, clock.byoyomi) = ([Some(Duration::ZERO); 2], move_time);
        }
        let mut search_moves = Vec::new();
        if !search.excluded.is_empty() {
            search_moves = referee(request.position)?.moves();
            search_moves.retain(|text| !search.excluded.contains(text));
        }
        let (nodes, depth) = (search.nodes, search.depth);
        // A referee gives no limit only to an engine that counts its own work.
        let is_limited = clock.remaining[0].is_some() || nodes.is_some() || depth.is_some();
        let infinite = self.program.is_algorithm && !is_limited;
        Ok(Go { ponder: false, infinite, clock, nodes, depth, search_moves })
    }

    /// Ends a search on a reply that did not come, and drops its answer.
    fn stop_pondering(&mut self, link: Link, time: Duration) -> Result<()> {
        if self.expected.take().is_none() {
            return Ok(());
        }
        link.send(&Command::Stop);
        link.begin(time)?;
        self.listen(link).map(drop)
    }

    /// Passes on what it says during a search, and stops it when that is due.
    fn listen(&mut self, link: Link) -> Result<Thoughts> {
        let (mut report, mut score, mut error) = (Report::default(), None, None);
        let mut is_stopped = false;
        self.has_worked = true;
        loop {
            match link.poll()?.and_then(|line| line.parse().ok()) {
                Some(answer @ (Reply::BestMove { .. } | Reply::Checkmate(_))) => {
                    return Ok(Thoughts { answer, score, error });
                }
                Some(Reply::Message(text)) => {
                    error = text.strip_prefix("error: ").map(String::from).or(error);
                    link.message(text);
                }
                Some(Reply::Info(info)) => {
                    score = best_score(&info).or(score);
                    if update(&mut report, info) {
                        link.report(&report, None);
                    }
                }
                _ => {}
            }
            if !is_stopped && link.is_due() {
                is_stopped = true;
                link.send(&Command::Stop);
            }
        }
    }
}

impl Client for UsiClient {
    fn greet(&mut self, link: Link) -> Result<()> {
        link.send(&Command::Usi);
        link.begin(self.program.greeting_timeout())?;
        link.wait_for(|_, line| {
            // Engines that also speak UCI have spaces in their options' names.
            let option = line.strip_prefix("option name ").and_then(|it| it.split_once(" type "));
            self.declared
                .extend(option.map(|(name, kind)| (name.trim().into(), kind.parse().ok())));
            matches!(line.parse(), Ok(Reply::UsiOk)).then_some(())
        })?;
        for (name, value) in USE_THE_TIME {
            if self.program.is_algorithm && self.option(name).is_some() {
                set_option(link, name, value);
            }
        }
        if self.program.limits.ponders() {
            set_option(link, "USI_Ponder", true);
        }
        Ok(())
    }

    fn configure(&mut self, link: Link, game: &GameSettings) -> Result<()> {
        let sent = std::mem::take(&mut self.sent);
        for (index, (name, value)) in game.options.iter().enumerate() {
            // An engine ignores a misspelt option in silence.
            let takes_any = self.program.is_ours || self.declared.is_empty();
            if !(takes_any || self.option(name).is_some() || name.starts_with("USI_")) {
                let known = self.declared.iter().map(|it| &it.0);
                return Err(Fault::Refused(suggest::unknown("option", name, known)));
            }
            if let Some(&Some(OptionType::Spin(_, least, most))) = self.option(name)
                && !self.program.is_ours
                && !value.parse().is_ok_and(|it: f64| (least as f64..=most as f64).contains(&it))
            {
                return Err(Fault::Refused(format!("{name} is {least} to {most}, not '{value}'")));
            }
            // Some options are costly to set, so only those that changed are sent again.
            if sent.get(index) != Some(value) {
                set_option(link, name, value);
            }
            self.sent.push(value.clone());
        }
        self.wait_until_ready(link)
    }

    fn new_game(&mut self, link: Link, _: &Position, game: &GameSettings) -> Result<()> {
        self.configure(link, game)?;
        self.forget_game(link);
        // Whatever it does for a new game should not count against its first move.
        self.wait_until_ready(link)
    }

    fn forget_game(&mut self, link: Link) {
        link.send(&Command::NewGame);
    }

    fn settle(&mut self, link: Link) -> Result<()> {
        if self.has_worked { self.wait_until_ready(link) } else { Ok(()) }
    }

    fn searches_in(&self, _: Mode) -> bool {
        true
    }

    fn search(&mut self, link: Link, request: &MoveRequest) -> Result<MoveReply> {
        let (started, position) = (Stopwatch::start(), request.position);
        if self.expected.take_if(|expected| position.moves.last() == Some(expected)).is_some() {
            link.send(&Command::PonderHit(Clock::default()));
        } else {
            self.stop_pondering(link, request.allowed)?;
            if self.lines != request.search.lines && self.option(MULTI_PV).is_some() {
                self.lines = request.search.lines;
                set_option(link, MULTI_PV, self.lines);
            }
            set_position(link, position, &[]);
            link.send(&self.go(request)?);
        }
        link.begin(request.allowed.saturating_sub(started.elapsed()))?;
        let Thoughts { answer, score, error } = self.listen(link)?;
        let Reply::BestMove { best, ponder } = answer else {
            return Err(Fault::Refused("it answered go with checkmate".into()));
        };
        // USI has no other way to say that a search failed.
        if let Some(cause) = error.filter(|_| best == "resign") {
            return Err(Fault::refusal("go", &cause));
        }
        if let Some(expected) = ponder.clone().filter(|_| self.program.limits.ponders()) {
            let mut next = request.clone();
            spend(&mut next.clocks[position.role.side()], started.elapsed());
            set_position(link, position, &[best.clone(), expected.clone()]);
            link.send(&Go { ponder: true, ..self.go(&next)? });
            // The move has been made, so a failure counts at the next one.
            let _ = link.begin(self.program.ready_timeout());
            self.expected = Some(expected);
        }
        Ok(MoveReply { text: best, ponder, score })
    }

    fn solve(
        &mut self,
        link: Link,
        position: &Position,
        budget: Option<Duration>,
    ) -> Result<Solution> {
        set_position(link, position, &[]);
        link.send(&Command::GoMate(budget));
        let mut solution = Solution::default();
        (solution.verdict, solution.line) = match self.listen(link)?.answer {
            Reply::Checkmate(Checkmate::Moves(moves)) => (Verdict::Mate, moves),
            Reply::Checkmate(Checkmate::NoMate) => (Verdict::NoMate, Vec::new()),
            Reply::Checkmate(Checkmate::Timeout) => (Verdict::Unknown, Vec::new()),
            _ => return Err(Fault::Refused("it does not solve mating problems".into())),
        };
        Ok(solution)
    }

    fn game_over(&mut self, link: Link, end: &Position, reward: f64) {
        let _ = self.stop_pondering(link, self.program.ready_timeout());
        // No position follows a declaration.
        if self.program.is_ours && end.moves.last().is_none_or(|last| last != "win") {
            set_position(link, end, &[]);
        }
        link.send(&Command::GameOver(Some(match reward {
            1.0 => GameResult::Win,
            0.0 => GameResult::Lose,
            _ => GameResult::Draw,
        })));
        // A plugin that learns from the game must have finished before its process is ended.
        let _ = match self.program.is_ours {
            true => self.wait_until_ready(link),
            false => link.begin(self.program.ready_timeout()),
        };
    }

    fn quit(&self) -> Option<&'static str> {
        Some("quit")
    }
}

fn count(info: &Info, name: &str) -> Option<u64> {
    info.counts.iter().find(|(key, _)| key == name).map(|&(_, count)| count)
}

/// The score of an `info` line about the best move.
fn best_score(info: &Info) -> Option<i32> {
    Some(match info.score.filter(|_| count(info, "multipv") <= Some(1))? {
        usi::Score::Centipawns(score) => score,
        usi::Score::Mate(1..) | usi::Score::MateSign(true) => MATE,
        usi::Score::Mate(_) | usi::Score::MateSign(false) => -MATE,
    })
}

/// Takes `info` into `report`, and says whether that completes a round of its lines.
fn update(report: &mut Report, info: Info) -> bool {
    let small = |name: &str, old: u32| count(&info, name).map_or(old, |count| count as u32);
    report.nodes = count(&info, "nodes").unwrap_or(report.nodes);
    report.depth = small("depth", report.depth);
    report.selective_depth = small("seldepth", report.selective_depth);
    report.memory_permille = small("hashfull", report.memory_permille);
    let place = (small("multipv", 1).max(1) as usize - 1).min(report.lines.len());
    if info.pv.is_empty() {
        return false;
    }
    let score = info.score.map(|score| match score {
        usi::Score::Centipawns(score) => Score::Centipawns(score),
        usi::Score::Mate(plies) => Score::Mate(plies),
        usi::Score::MateSign(wins) => Score::Centipawns(if wins { MATE } else { -MATE }),
    });
    report.lines.resize(report.lines.len().max(place + 1), Line::default());
    report.lines[place] = Line { moves: info.pv, score, ..Line::default() };
    place + 1 == report.lines.len()
}
