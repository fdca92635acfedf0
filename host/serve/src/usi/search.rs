//! `go` and `go mate`: each gets exactly one answer, whatever arrives meanwhile.

use std::time::Duration;

use kiban_base::clock::{Budget, Clock};
use kiban_base::details::{Branch, Details};
use kiban_base::games::{GameKind, referee};
use kiban_base::scores;
use kiban_protocol::usi::{self, Checkmate, Command, Go, Info, Reply};
use kiban_runtime::engine::{Event, Job, Wakeup, Work};
use kiban_runtime::plugins::{Ability, Answers};
use kiban_sdk::{Mode, Position, Problem, Report, Score, Search, Solution, Verdict};
use kiban_shogi::Shogi;

use super::session::{NO_POSITION, Session, say};

/// What a solver says beside its line: the disputed points, the cooks and the verdict.
fn remarks(solution: &Solution) -> Vec<String> {
    let Details { disputed, composers_length, cooks, verdict, .. } = Details::of(solution);
    let cook = |Branch { line, kind, ply }| {
        let label = kind.map(|it| if it == "cook" { it } else { format!("tolerated {it}") })?;
        Some(format!("{label} at move {}: {}", ply?, line.join(" ")))
    };
    let disputes = disputed.iter().map(|text| format!("disputed: {text}"));
    let length = composers_length.map(|it| format!("without futile interpositions: mate in {it}"));
    let verdict = verdict.map(|verdict| format!("verdict: {verdict}"));
    disputes.chain(length).chain(cooks.into_iter().filter_map(cook)).chain(verdict).collect()
}

impl Session {
    pub(super) fn go(&mut self, go: &Go) {
        self.warn_of_idle_options();
        let mut played = self.position.clone();
        let game = played.as_ref().and_then(|position| position.game::<Shogi>().ok());
        if game.is_some_and(|game| game.position().is_mated()) {
            // A GUI's graph of a finished game needs a score for its last position too.
            let (counts, score) = (vec![("depth".into(), 0)], Some(usi::Score::Mate(-1)));
            self.gui.send(Reply::Info(Info { counts, score, pv: Vec::new() }));
        }
        let job = match played.clone() {
            Some(position) => self.start_search(position, go),
            None => Job::failed(NO_POSITION.into()),
        };
        let answers = self.serve_until_done(job, go, played.as_ref());
        let best = answers.get("move").unwrap_or("resign").to_owned();
        if !go.infinite && !["resign", "win"].contains(&best.as_str()) {
            played.iter_mut().for_each(|played| played.moves.push(best.clone()));
        }
        self.played = played;
        self.gui.send(Reply::BestMove { best, ponder: answers.get("ponder").map(Into::into) });
    }

    fn start_search(&mut self, position: Position, go: &Go) -> Job {
        let mut request = Search::default();
        request.mode = match go {
            Go { infinite: true, .. } => Mode::Analyse,
            Go { ponder: true, .. } => Mode::Ponder,
            _ => Mode::Play,
        };
        (request.lines, request.nodes, request.depth) = (self.options.multi_pv, go.nodes, go.depth);
        if !go.search_moves.is_empty()
            && let Ok(referee) = referee(&position)
        {
            request.excluded = referee.moves();
            request.excluded.retain(|mv| !go.search_moves.contains(mv));
        }
        let budget = self.budget(&position, go, &go.clock).filter(|_| request.mode == Mode::Play);
        self.engine.search(position, request, budget)
    }

    pub(super) fn go_mate(&mut self, time: Option<Duration>) {
        self.warn_of_idle_options();
        let solvers = self.engine.config.chosen(GameKind::Shogi, Ability::Solve).to_vec();
        let budget =
            time.map(|time| Budget::relaxed(Budget::within(time, self.engine.config.margin).limit));
        let mut problem = Problem::default();
        (problem.details, problem.either_side) = (true, true);
        problem.alternatives = self.options.multi_pv > 1;
        let job = match self.position.clone() {
            Some(at) => self.engine.start(&solvers, at, Work::Solve(problem), budget),
            None => Job::failed(NO_POSITION.into()),
        };
        let solution = self.serve_until_done(job, &Go::default(), None).solution();
        remarks(&solution).into_iter().for_each(|remark| self.gui.send(Reply::Message(remark)));
        self.gui.send(Reply::Checkmate(match solution.verdict {
            Verdict::Mate => Checkmate::Moves(solution.line),
            Verdict::NoMate => Checkmate::NoMate,
            _ => Checkmate::Timeout,
        }));
    }

    fn budget(&self, position: &Position, go: &Go, clock: &usi::Clock) -> Option<Budget> {
        let (config, side) = (&self.engine.config, position.role.side());
        if let Some(time) = clock.move_time {
            return Some(Budget::within(time, config.margin));
        }
        let times = [clock.remaining[side], clock.increment[side], clock.byoyomi];
        if times == [None; 3] {
            let counted = go.nodes.is_some() || go.depth.is_some();
            return config.default_budget(GameKind::Shogi).filter(|_| !counted);
        }
        let [remaining, increment, byoyomi] = times.map(Option::unwrap_or_default);
        let expected = 60_u32.saturating_sub(position.moves.len() as u32 / 3).max(30);
        // A little is kept in hand for the last moves before the clock is refilled.
        let stated =
            clock.moves_to_go.filter(|&moves| moves > 0).map(|moves| moves.saturating_add(2));
        let moves_left = stated.unwrap_or(expected);
        Some(Budget::for_move(Clock { remaining, increment, byoyomi }, moves_left, config.margin))
    }

    /// Serves the GUI while `job` searches `position`, and returns its answers once the protocol
    /// allows. A job that fails has none.
    fn serve_until_done(&mut self, mut job: Job, go: &Go, position: Option<&Position>) -> Answers {
        let mut held = go.ponder || go.infinite;
        let mut stopped = false;
        let mut result = None;
        loop {
            if let Some(result) = result.take_if(|_| stopped || !held) {
                return result;
            }
            // After a stop the next lines belong to the next search, so they wait.
            match self.gui.wait(&mut job, !stopped) {
                Wakeup::Done(done) => {
                    result = Some(done.inspect_err(|cause| self.refuse(cause)).unwrap_or_default());
                }
                Wakeup::Event(event) => self.show(event, job.elapsed()),
                Wakeup::Input(None) => stopped = held,
                Wakeup::Input(Some(line)) if line.is_blank() => {}
                Wakeup::Input(Some(line))
                    if ["go", "usinewgame", "gameover", "quit"].contains(&line.first_word()) =>
                {
                    stopped = true;
                    self.gui.defer(line);
                }
                Wakeup::Input(Some(line)) => match self.receive(&line) {
                    Some(Command::Stop) => stopped = true,
                    Some(Command::PonderHit(clock)) if held && !go.infinite => {
                        held = false;
                        let clock = if clock == usi::Clock::default() { go.clock } else { clock };
                        let budget = position.and_then(|at| self.budget(at, go, &clock));
                        budget.inspect(|&budget| job.limit(budget));
                    }
                    Some(Command::IsReady) => self.gui.send(Reply::ReadyOk),
                    Some(command) => self.handle(command),
                    None => {}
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
