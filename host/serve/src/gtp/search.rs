//! The commands that think: move generation, streamed analysis and pondering.

use std::time::Duration;

use kiban_base::clock::Budget;
use kiban_base::games::{GameKind, referee};
use kiban_game::{Game, Player};
use kiban_protocol::ascii_line;
use kiban_protocol::gtp::{Analysis, Command, KataOptions, is_interrupt};
use kiban_runtime::engine::{Event, Job, Wakeup};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::{Mode, Position, Search};

use super::analysis::Stream;
use super::command::{Failure, Reply, colour, say};
use super::session::Session;

const FASTEST_REPORTS: Duration = Duration::from_millis(10);

impl Session {
    /// `genmove`, `reg_genmove` and `kgs-genmove_cleanup`.
    pub(super) fn generate(&mut self, command: &Command) -> Result<Reply, Failure> {
        let player = colour(command)?;
        let plays = command.name != "reg_genmove";
        let mut request = Search::default();
        request.cleanup = command.name == "kgs-genmove_cleanup";
        request.may_resign = plays;
        let (vertex, spent) = self.think(player, request, None)?;
        if plays {
            self.make(player, &vertex, spent)?;
        }
        Ok(vertex.into())
    }

    pub(super) fn generate_with_analysis(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (position, request, stream) = self.start_stream(command)?;
        // The response has begun, so a failure can only be a line of it.
        match self.think(position.role, request, Some(stream)) {
            Ok((vertex, spent)) => {
                let _ = self.make(position.role, &vertex, spent);
                self.gui.send(format_args!("play {vertex}\n"));
            }
            Err(Failure(cause)) => self.gui.send(format_args!("error: {}\n", ascii_line(&cause))),
        }
        Ok(Reply::Sent)
    }

    pub(super) fn analyse(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (position, mut request, stream) = self.start_stream(command)?;
        request.mode = Mode::Analyse;
        let job = self.engine.search(position, request, None);
        self.until_next_command(job, Some(stream));
        self.gui.send("");
        Ok(Reply::Sent)
    }

    /// If so configured, grows the tree on the opponent's time.
    pub(super) fn ponder(&mut self) {
        let position = self.board.position(None);
        let waiting = self.own_colour == Some(position.role.opponent())
            && self.board.game().outcome().is_none();
        if self.engine.config.ponder && waiting {
            let mut request = Search::default();
            request.mode = Mode::Ponder;
            let job = self.engine.search(position, request, None);
            self.until_next_command(job, None);
        }
    }

    /// Reads the arguments of an analysis command, and begins its response.
    fn start_stream(&mut self, command: &Command) -> Result<(Position, Search, Stream), Failure> {
        let mut args = command.args.clone();
        let kata = command.name.starts_with("kata-").then(|| KataOptions::take(&mut args));
        let (kata, analysis) = (kata.transpose()?, Analysis::parse(&args)?);
        let position = self.board.position(analysis.player);
        let stream = match kata {
            Some(options) => Stream::katago(position.role, options.ownership),
            None => Stream::leela_zero(position.role),
        };
        let own = |list: &[(Player, String)]| -> Result<Vec<String>, Failure> {
            let own = list
                .iter()
                .filter(|(player, vertex)| *player == position.role && vertex != "resign");
            own.map(|(_, vertex)| Ok(self.board.game().move_text(self.board.point(vertex)?)))
                .collect()
        };
        let mut request = Search::default();
        request.excluded = own(&analysis.avoid)?;
        let allowed = own(&analysis.allow)?;
        if !allowed.is_empty() {
            request
                .excluded
                .extend(referee(&position)?.moves().into_iter().filter(|mv| !allowed.contains(mv)));
        }
        if let Some(interval) = analysis.interval.filter(|interval| !interval.is_zero()) {
            request.report_every = interval.max(FASTEST_REPORTS);
        }
        // Once the response has begun, it can no longer be an error.
        self.engine.check_players(position.clone(), &mut say)?;
        self.gui.send(format_args!("={}", command.id.map(|id| id.to_string()).unwrap_or_default()));
        Ok((position, request, stream))
    }

    /// Searches for `player`'s move, and says how long that took. Further commands wait, but
    /// an interrupt is seen behind them.
    fn think(
        &mut self,
        player: Player,
        request: Search,
        mut stream: Option<Stream>,
    ) -> Result<(String, Duration), Failure> {
        let config = &self.engine.config;
        let moves_left = (self.board.game().board().empties().len() as u32 / 3).max(20);
        let budget = self
            .clocks
            .clock(player)
            .map(|clock| Budget::for_move(clock, moves_left, config.margin));
        let budget = budget.or(config.default_budget(GameKind::Go));
        let mut job = self.engine.search(self.board.position(Some(player)), request, budget);
        let mut interrupted = self.gui.queued().any(|line| is_interrupt(&line.text));
        loop {
            if interrupted {
                job.stop();
            }
            match self.gui.wait(&mut job, true) {
                Wakeup::Done(answers) => {
                    return Ok((answers?.get("move").unwrap_or("pass").into(), job.elapsed()));
                }
                Wakeup::Event(event) => self.show(event, stream.as_mut()),
                Wakeup::Input(Some(line)) => {
                    interrupted |= is_interrupt(&line.text);
                    self.gui.defer(line);
                }
                Wakeup::Input(None) => {}
            }
        }
    }

    fn make(&mut self, player: Player, vertex: &str, spent: Duration) -> Result<(), Failure> {
        self.own_colour = Some(player);
        self.clocks.spend(player, spent);
        if vertex == "resign" { Ok(()) } else { self.board.play(player, vertex) }
    }

    /// Lets `job` run until a command arrives or the input ends. If it ends first, waits for that.
    fn until_next_command(&mut self, mut job: Job, mut stream: Option<Stream>) {
        let mut done = false;
        loop {
            if self.gui.is_interrupted() {
                job.stop();
                if done {
                    return;
                }
            }
            match self.gui.wait(&mut job, true) {
                Wakeup::Done(result) => {
                    done = true;
                    if let Err(cause) = result {
                        say(LogLevel::Warning, &cause);
                    }
                }
                Wakeup::Event(event) => self.show(event, stream.as_mut()),
                Wakeup::Input(Some(line))
                    if line.fault.is_some()
                        || is_interrupt(&line.text)
                        || Command::parse(&line.text).is_some() =>
                {
                    self.gui.defer(line);
                }
                Wakeup::Input(_) => {}
            }
        }
    }

    fn show(&mut self, event: Event, stream: Option<&mut Stream>) {
        match (event, stream) {
            (Event::Report(report), Some(stream)) if !report.lines.is_empty() => {
                self.gui.send(stream.line(&report, self.board.game()));
            }
            (Event::Estimate(estimate), Some(stream)) => stream.estimate = estimate,
            (Event::Message(level, text), _) => say(level, &text),
            _ => {}
        }
    }
}
