//! The commands that think: move generation, streamed analysis and pondering.

use std::time::Duration;

use kiban_base::clock::Budget;
use kiban_base::games::GameKind;
use kiban_game::{Game, Player};
use kiban_protocol::ascii_line;
use kiban_protocol::gtp::{Analysis, Command, is_interrupt};
use kiban_runtime::engine::{Event, Job, Wakeup};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::{Mode, Position, Search};

use super::analysis::Stream;
use super::command::{Failure, Reply, colour, say};
use super::session::Session;
use crate::katago::params::{FASTEST_REPORTS, Params};
use crate::katago::restrictions;
use crate::katago::results::View;

impl Session {
    /// `genmove`, `reg_genmove`, `kgs-genmove_cleanup` and `kata-search`.
    pub(super) fn generate(&mut self, command: &Command) -> Result<Reply, Failure> {
        let mut request = Search::default();
        request.cleanup = command.name == "kgs-genmove_cleanup";
        Ok(self.choose(command, colour(command)?, request, None)?.into())
    }

    pub(super) fn generate_with_analysis(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (position, request, stream) = self.start_stream(command, false)?;
        // The response has begun, so a failure can only be a line of it.
        match self.choose(command, position.role, request, Some(stream)) {
            Ok(vertex) => self.gui.send(format_args!("play {vertex}\n")),
            Err(Failure(cause)) => self.gui.send(format_args!("error: {}\n", ascii_line(&cause))),
        }
        Ok(Reply::Sent)
    }

    /// Finds `player`'s move, and makes it unless `command` only asks.
    fn choose(
        &mut self,
        command: &Command,
        player: Player,
        mut request: Search,
        stream: Option<Stream>,
    ) -> Result<String, Failure> {
        request.may_resign = command.name != "reg_genmove" && self.params.may_resign;
        request.nodes = self.params.visits();
        let query = self.params.query(player, false);
        if request.go.is_none() && query != Params::default().query(player, false) {
            request.go = Some(query);
        }
        let is_cancellable = command.name.ends_with("_cancellable");
        let (vertex, spent) = self.think(player, request, stream, is_cancellable)?;
        if is_cancellable && self.gui.queued().next().is_some() {
            return Ok("cancelled".into());
        } else if command.name != "reg_genmove" && !command.name.starts_with("kata-search") {
            self.own_colour = Some(player);
            self.clocks.spend(player, spent);
            if vertex != "resign" {
                self.board.play(player, &vertex)?;
            }
        }
        Ok(vertex)
    }

    pub(super) fn analyse(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (position, mut request, stream) = self.start_stream(command, true)?;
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
            // The same query as for its own move lets a player keep what it finds meanwhile.
            request.go =
                self.params.stands_in.then(|| self.params.query(position.role.opponent(), false));
            let job = self.engine.search(position, request, None);
            self.until_next_command(job, None);
        }
    }

    /// Reads the arguments of an analysis command, and begins its response.
    fn start_stream(
        &mut self,
        command: &Command,
        is_endless: bool,
    ) -> Result<(Position, Search, Stream), Failure> {
        let analysis = Analysis::parse(&command.args)?;
        let (position, grid) = (self.board.position(analysis.player), self.board.game().grid());
        let (mover, mut request) = (position.role, Search::default());
        let viewpoint = self.params.viewpoint.unwrap_or(mover);
        let view = View { grid, mover, viewpoint, wanted: analysis.wanted };
        let is_katagos = command.name.starts_with("kata-");
        if is_katagos || self.params.stands_in {
            request.go.insert(self.params.query(mover, is_endless)).wants_move_owners =
                view.wants("movesOwnership");
        }
        restrictions::apply(&mut request, grid, mover, &analysis.restrictions)?;
        let stream = Stream::new(view, is_katagos, analysis.most_moves);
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
        is_cancellable: bool,
    ) -> Result<(String, Duration), Failure> {
        let config = &self.engine.config;
        let moves_left = (self.board.game().board().empties().len() as u32 / 3).max(20);
        let clock = self.clocks.clock(player);
        let budget = clock.map(|clock| Budget::for_move(clock, moves_left, config.margin));
        let cap = self.clocks.move_limit().map(|time| Budget::within(time, config.margin));
        let budget = [budget, cap, self.params.budget()].into_iter().flatten().reduce(Budget::and);
        let budget =
            budget.or(config.default_budget(GameKind::Go).filter(|_| request.nodes.is_none()));
        let mut job = self.engine.search(self.board.position(Some(player)), request, budget);
        let mut interrupted = self.gui.queued().any(|line| is_interrupt(&line.text));
        loop {
            if interrupted || is_cancellable && self.gui.queued().next().is_some() {
                job.stop();
            }
            match self.gui.wait(&mut job, true) {
                Wakeup::Done(answers) => {
                    return Ok((answers?.get("move").unwrap_or("pass").into(), job.elapsed()));
                }
                Wakeup::Event(event) => self.show(event, &job, stream.as_mut()),
                Wakeup::Input(Some(line)) => {
                    interrupted |= is_interrupt(&line.text);
                    self.gui.defer(line);
                }
                Wakeup::Input(None) => {}
            }
        }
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
                Wakeup::Event(event) => self.show(event, &job, stream.as_mut()),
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

    fn show(&mut self, event: Event, job: &Job, stream: Option<&mut Stream>) {
        match (event, stream) {
            (Event::Report(report), Some(stream)) if !report.lines.is_empty() => {
                self.gui.send(stream.line(job.analysis(), self.board.game()));
            }
            (Event::Message(level, text), _) => say(level, &text),
            _ => {}
        }
    }
}
