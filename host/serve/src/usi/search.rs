//! `go` and `go mate`: each gets exactly one answer, whatever arrives meanwhile.

use std::time::Duration;

use kiban_base::clock::{Budget, Clock};
use kiban_base::games::{GameKind, referee};
use kiban_protocol::usi;
use kiban_protocol::usi::{Checkmate, Command, Go, Info, Reply};
use kiban_runtime::engine::{Event, Job, Wakeup, Work};
use kiban_runtime::plugins::{Ability, Answers};
use kiban_sdk::{Mode, Problem, Report, Score, Search};

use super::session::{Session, say};
use crate::scores;

impl Session {
    pub(super) fn go(&mut self, go: &Go) {
        let mut request = Search::default();
        request.mode = match go {
            Go { infinite: true, .. } => Mode::Analyse,
            Go { ponder: true, .. } => Mode::Ponder,
            _ => Mode::Play,
        };
        (request.lines, request.nodes, request.depth) = (self.options.multi_pv, go.nodes, go.depth);
        if let (false, Ok(referee)) = (go.search_moves.is_empty(), referee(&self.position)) {
            request.excluded = referee.moves();
            request.excluded.retain(|mv| !go.search_moves.contains(mv));
        }
        let budget = if request.mode == Mode::Play { self.budget(go, &go.clock) } else { None };
        let mut played = self.position.clone();
        let job = self.engine.search(played.clone(), request, budget);
        let answers = self.serve_until_done(job, go).unwrap_or_default();
        let best = answers.get("move").unwrap_or("resign").to_owned();
        if !go.infinite && !["resign", "win"].contains(&best.as_str()) {
            played.moves.push(best.clone());
        }
        self.played = Some(played);
        self.gui.send(Reply::BestMove { best, ponder: answers.get("ponder").map(Into::into) });
    }

    pub(super) fn go_mate(&mut self, time: Option<Duration>) {
        let solvers = self.engine.config.chosen(GameKind::Shogi, Ability::Solve).to_vec();
        let budget =
            time.map(|time| Budget::relaxed(Budget::within(time, self.engine.config.margin).limit));
        let job = self.engine.start(
            &solvers,
            self.position.clone(),
            Work::Solve(Problem::default()),
            budget,
        );
        let answers = self.serve_until_done(job, &Go::default()).unwrap_or_else(|cause| {
            self.refuse(&cause);
            Answers::default()
        });
        self.gui.send(Reply::Checkmate(match answers.get("result") {
            Some("mate") => Checkmate::Moves(answers.all("line").map(Into::into).collect()),
            Some("nomate") => Checkmate::NoMate,
            _ => Checkmate::Timeout,
        }));
    }

    fn budget(&self, go: &Go, clock: &usi::Clock) -> Option<Budget> {
        let (config, side) = (&self.engine.config, self.position.role.side());
        if let Some(time) = clock.move_time {
            return Some(Budget::within(time, config.margin));
        }
        let times = [clock.remaining[side], clock.increment[side], clock.byoyomi];
        if times == [None; 3] {
            let counted = go.nodes.is_some() || go.depth.is_some();
            return config.default_budget(GameKind::Shogi).filter(|_| !counted);
        }
        let [remaining, increment, byoyomi] = times.map(Option::unwrap_or_default);
        let moves_left = 60_u32.saturating_sub(self.position.moves.len() as u32 / 3).max(30);
        Some(Budget::for_move(Clock { remaining, increment, byoyomi }, moves_left, config.margin))
    }

    /// Serves the GUI while `job` runs, and returns its result once the protocol allows an answer.
    fn serve_until_done(&mut self, mut job: Job, go: &Go) -> Result<Answers, String> {
        let mut held = go.ponder || go.infinite;
        let mut stopped = false;
        let mut result = None;
        loop {
            if let Some(result) = result.take_if(|_| stopped || !held) {
                return result;
            }
            // After a stop the next lines belong to the next search, so they wait.
            match self.gui.wait(&mut job, !stopped) {
                Wakeup::Done(done) => result = Some(done),
                Wakeup::Event(event) => self.show(event, job.elapsed()),
                Wakeup::Input(None) => stopped = held,
                Wakeup::Input(Some(line)) => match line.parse() {
                    Ok(Command::Stop) => stopped = true,
                    Ok(Command::PonderHit(clock)) if held && !go.infinite => {
                        held = false;
                        let clock = if clock == usi::Clock::default() { go.clock } else { clock };
                        self.budget(go, &clock).inspect(|&budget| job.limit(budget));
                    }
                    Ok(Command::IsReady) => self.gui.send(Reply::ReadyOk),
                    Ok(
                        Command::Go(_)
                        | Command::GoMate(_)
                        | Command::NewGame
                        | Command::GameOver(_)
                        | Command::Quit,
                    ) => {
                        stopped = true;
                        self.gui.put_back(line);
                    }
                    Ok(command) => self.handle(command),
                    Err(_) if line.is_blank() => {}
                    Err(error) => self.refuse(&error),
                },
            }
            if stopped {
                job.stop();
            }
        }
    }

    fn show(&mut self, event: Event, elapsed: Duration) {
        match event {
            Event::Report(report) => self.show_report(&report, elapsed),
            Event::Progress { stage, done, .. } => {
                self.gui.send(Reply::Message(format!("{stage}: {done}")))
            }
            Event::Message(level, text) => say(&mut self.gui, level, &text),
        }
    }

    fn show_report(&mut self, report: &Report, elapsed: Duration) {
        let depths = [("depth", report.depth.into()), ("seldepth", report.selective_depth.into())];
        let counts = depths.into_iter().filter(|&(_, depth)| depth > 0).chain([
            ("time", elapsed.as_millis() as u64),
            ("nodes", report.nodes),
            ("nps", (report.nodes as f64 / elapsed.as_secs_f64().max(1e-6)) as u64),
            ("hashfull", report.memory_permille.min(1000).into()),
        ]);
        let counts: Vec<(String, u64)> = counts.map(|(name, count)| (name.into(), count)).collect();
        if report.lines.is_empty() {
            return self.gui.send(Reply::Info(Info { counts, ..Info::default() }));
        }
        for (line, number) in report.lines.iter().zip(1..=self.options.multi_pv) {
            let mut counts = counts.clone();
            counts.extend((self.options.multi_pv > 1).then(|| ("multipv".into(), number.into())));
            let score = scores::score(line).map(|score| match score {
                Score::Centipawns(score) => usi::Score::Centipawns(score),
                Score::Mate(plies) => usi::Score::Mate(plies),
            });
            let pv = line.moves.iter().take_while(|&mv| mv != "win").cloned().collect();
            self.gui.send(Reply::Info(Info { counts, score, pv }));
        }
    }
}
