//! Has an outside engine do an algorithm's work, through the client of its protocol.

use std::fmt::Display;
use std::process::Command;
use std::time::Duration;

use kiban_abi::NO_LIMIT;
use kiban_base::games::{GameKind, referee};
use kiban_clients::{Client, Connection, Fault, MoveRequest, Program, client_for};
use kiban_sdk::{GoEstimate, Mode, Position, Report, Search, Verdict};

use crate::plugins::instance::{Condition, Instance, Outcome};
use crate::plugins::link::{Link, Patience, SETUP_TIME};
use crate::plugins::observer::{Answers, LogLevel, Observer};
use crate::plugins::work::Work;

/// How long a late answer is waited for. Starting an engine again often takes longer.
const GRACE: Duration = Duration::from_secs(5);

/// The link to an engine during one call.
struct Call<'a> {
    link: &'a mut Link,
    observer: &'a dyn Observer,
    /// Whether the observer's limits decide how long to wait, and not the client.
    is_request: bool,
    /// Whether the engine is told its time, and so is stopped only when all of it is gone.
    paces_itself: bool,
}

impl Connection for Call<'_> {
    fn send(&mut self, line: &dyn Display) {
        self.link.send(line);
    }

    fn begin(&mut self, time: Duration) -> Result<(), Fault> {
        if !self.is_request {
            self.link.begin(Patience::Within(time));
        }
        Ok(())
    }

    fn poll(&mut self) -> Result<Option<String>, Fault> {
        self.link.poll(self.observer).map_err(Fault::Gone)
    }

    fn is_due(&self) -> bool {
        let time = self.observer.time();
        if self.paces_itself { self.observer.should_stop() } else { time.elapsed >= time.target }
    }

    fn report(&self, report: &Report, estimate: Option<GoEstimate>) {
        estimate.into_iter().for_each(|estimate| self.observer.estimate(estimate));
        self.observer.report(report.clone());
    }

    fn message(&self, text: String) {
        self.observer.message(LogLevel::Info, text);
    }

    fn warn(&self, text: String) {
        self.observer.message(LogLevel::Warning, text);
    }
}

/// What is left of the time that the move deserves, if there is a limit. It is never 0, which an
/// engine would take for no limit.
fn time_left(observer: &dyn Observer) -> Option<Duration> {
    let time = observer.time();
    let left = Duration::from_micros(time.target.saturating_sub(time.elapsed));
    (time.target != NO_LIMIT).then(|| left.max(Duration::from_millis(1)))
}

pub struct EngineInstance {
    link: Link,
    client: Box<dyn Client>,
    /// Whether it refused the board or a move of the last position that it was given.
    has_refused_game: bool,
}

impl EngineInstance {
    /// An engine that dies before it is ready will do so again, so that is a refusal and no crash.
    pub fn start(
        game: GameKind,
        command: Command,
        options: &[(String, String)],
        observer: &dyn Observer,
    ) -> Result<Self, String> {
        let mut program = Program { is_algorithm: true, ..Program::default() };
        program.limits.start_time = Some(SETUP_TIME);
        let client = client_for(game, &program).ok_or("a GGP player cannot be an algorithm")?;
        let mut engine =
            Self { link: Link::start(command, false)?, client, has_refused_game: false };
        let (Self { link, client, .. }, mut settings) = (&mut engine, program.for_game(0, &[]));
        let call = &mut Call { link, observer, is_request: false, paces_itself: false };
        settings.options = options.into();
        match client.greet(call).and_then(|()| client.configure(call, &settings)) {
            Err(Fault::Gone(cause)) => {
                let protocol = match game {
                    GameKind::Shogi => "USI",
                    GameKind::Go => "GTP",
                    _ => "Gomocup",
                };
                Err(format!("{cause}, as it was started over {protocol}"))
            }
            Err(fault) => Err(fault.to_string()),
            Ok(()) => {
                client.forget_game(call);
                Ok(engine)
            }
        }
    }

    fn work(
        &mut self,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Result<Answers, Fault> {
        let (link, is_request) = (&mut self.link, !matches!(work, Work::Prepare));
        let paces_itself = !matches!(work, Work::Search(search) if search.mode != Mode::Play);
        let call = &mut Call { link, observer, is_request, paces_itself };
        match work {
            Work::Prepare => self.client.settle(call)?,
            Work::NewGame => self.client.forget_game(call),
            Work::GameOver(reward) => {
                self.client.game_over(call, position, reward.unwrap_or(0.5));
                call.poll()?;
            }
            Work::Search(search) if !self.client.searches_in(search.mode) => {
                if search.mode == Mode::Analyse {
                    let cause = "the engine has no command for analysis".into();
                    // Nothing would end the wait below.
                    if search.nodes.is_some() {
                        return Err(Fault::Refused(cause));
                    }
                    call.warn(cause);
                }
                // Any command would stop an engine that ponders by itself.
                while !call.is_due() {
                    call.poll()?;
                }
                let any_move = referee(position)?.fallback_move(&[]);
                return Ok(Answers::one("move", any_move.unwrap_or_default()));
            }
            Work::Search(search) => {
                let prepared = self.client.prepare(call, &request(position, search, observer));
                self.has_refused_game = prepared.is_err();
                prepared?;
                let reply = self.client.search(call, &request(position, search, observer))?;
                if search.excluded.contains(&reply.text) {
                    let cause = format!("it cannot be told to avoid {}", reply.text);
                    return Err(Fault::Refused(cause));
                }
                let mut answers = Answers::one("move", reply.text);
                answers.add_all("ponder", reply.ponder);
                return Ok(answers);
            }
            Work::Solve(_) => {
                let solution = self.client.solve(call, position, time_left(observer))?;
                let mut after = referee(position)?;
                let is_legal = solution.line.iter().all(|text| after.make(text).is_ok());
                let mates = is_legal && after.moves().is_empty() && after.turn() != position.role;
                if solution.verdict == Verdict::Mate && !mates {
                    let line = solution.line.join(" ");
                    return Err(Fault::Refused(format!("its line is no mate: {line}")));
                }
                let mut answers = Answers::one("result", solution.verdict.name());
                answers.add_all("line", solution.line);
                return Ok(answers);
            }
            _ => {}
        }
        Ok(Answers::default())
    }
}

fn request<'a>(
    position: &'a Position,
    search: &Search,
    observer: &dyn Observer,
) -> MoveRequest<'a> {
    let (search, budget) = (search.clone(), time_left(observer));
    let (clocks, allowed) = (Default::default(), budget.unwrap_or_default());
    MoveRequest { position, search, clocks, budget, allowed }
}

impl Instance for EngineInstance {
    fn configure(&mut self, _: &[String], _: &dyn Observer) -> Outcome {
        Ok(Answers::default())
    }

    fn run(&mut self, position: &Position, work: &Work, observer: &dyn Observer) -> Outcome {
        self.link.begin(Patience::Grace(GRACE));
        self.work(position, work, observer).map_err(|fault| match fault {
            Fault::Gone(cause) => self.link.lose(cause),
            other => other.to_string(),
        })
    }

    fn condition(&self) -> Condition {
        self.link.condition(if self.has_refused_game {
            Condition::Unsuited
        } else {
            Condition::Usable
        })
    }
}

impl Drop for EngineInstance {
    fn drop(&mut self) {
        self.client.quit().inspect(|line| self.link.send(line));
    }
}
