//! A Go engine.

use std::fmt::Display;

use kiban_clients::gtp::{KATAGO_SETTINGS, board};
use kiban_game::Player;
use kiban_go::{Grid, Rule, Setup};
use kiban_protocol::gtp::{Command, Response};
use kiban_sdk::{Mode, Position, Search};

use super::analysis::read_analysis;
use super::driver::{Driver, GREETING_TIME, is_due, sit_out, time_left};
use crate::plugins::instance::Outcome;
use crate::plugins::link::{Link, Patience, SETUP_TIME};
use crate::plugins::observer::{Answers, LogLevel, Observer};
use crate::plugins::work::Work;

/// To go back further, the board is set up afresh.
const MAX_UNDOS: usize = 8;

#[derive(Default)]
pub struct Gtp {
    commands: Vec<String>,
    /// The setup that it was given, unless its board is in doubt.
    setup: Option<String>,
    /// The moves on its board, in capitals.
    played: Vec<(Player, String)>,
    /// The seconds, and the moves to make in them, that it was last told.
    period: Option<(f64, u32)>,
    has_refused_game: bool,
}

/// Reads a response. `on_line` sees each line that comes, and `None` at each pause.
fn response(
    link: &mut Link,
    observer: &dyn Observer,
    mut on_line: impl FnMut(&mut Link, Option<&str>),
) -> Result<Result<String, String>, String> {
    let mut block = String::new();
    loop {
        let line = link.poll(observer)?;
        on_line(link, line.as_deref());
        match line {
            Some(line)
                if line.is_empty()
                    && let Ok(response) = Response::parse(&block) =>
            {
                return Ok(response.text);
            }
            Some(line) if line.starts_with("info ") => {}
            Some(line) if !block.is_empty() || line.starts_with(['=', '?']) => {
                block += &(line + "\n")
            }
            _ => {}
        }
    }
}

fn refusal(command: &Command, cause: &str) -> String {
    format!("it refused '{command}': {cause}")
}

/// Sends a command that the engine may refuse.
fn offer(
    link: &mut Link,
    command: &Command,
    observer: &dyn Observer,
) -> Result<Result<String, String>, String> {
    link.send(command);
    response(link, observer, |_, _| {})
}

fn demand(link: &mut Link, command: &Command, observer: &dyn Observer) -> Result<String, String> {
    offer(link, command, observer)?.map_err(|cause| refusal(command, &cause))
}

impl Driver for Gtp {
    fn open(
        &mut self,
        link: &mut Link,
        options: &[(String, String)],
        observer: &dyn Observer,
    ) -> Result<(), String> {
        link.send("list_commands");
        // An engine may load its network before it answers, but not while it prints something else.
        let mut is_first = true;
        let list = response(link, observer, |link, line| {
            if line
                .is_some_and(|line| std::mem::take(&mut is_first) && !line.starts_with(['=', '?']))
            {
                link.begin(Patience::Within(GREETING_TIME));
            }
        });
        let list = list?.unwrap_or_default();
        link.begin(Patience::Within(SETUP_TIME));
        self.commands = list.split_whitespace().map(Into::into).collect();
        let set = |(name, value): &(String, String)| {
            demand(link, &Command::new(name, &[value]), observer).map(drop)
        };
        options.iter().try_for_each(set)
    }

    fn run(
        &mut self,
        link: &mut Link,
        position: &Position,
        work: &Work,
        observer: &dyn Observer,
    ) -> Outcome {
        let Work::Search(request) = work else {
            self.setup.take_if(|_| matches!(work, Work::NewGame));
            return Ok(Answers::default());
        };
        let cannot_analyse =
            request.mode == Mode::Analyse && self.command(position.role, request).1.is_none();
        if cannot_analyse {
            observer.message(LogLevel::Warning, "the engine has no command for analysis".into());
        }
        // An engine that ponders does so by itself after its move, and any command would stop it.
        if cannot_analyse || request.mode == Mode::Ponder {
            return sit_out(link, observer).map(|()| Answers::one("move", "pass"));
        }
        let setup = Setup::parse(&position.setup).map_err(|error| error.0)?;
        let caught_up = self.catch_up(link, position, &setup, observer);
        self.has_refused_game = caught_up.is_err();
        let chosen = caught_up
            .and_then(|()| self.search(link, (setup.grid, position.role), request, observer));
        chosen.map(|text| Answers::one("move", text)).inspect_err(|_| self.setup = None)
    }

    fn has_refused_game(&self) -> bool {
        self.has_refused_game
    }

    fn quit(&self) -> &'static str {
        "quit"
    }
}

impl Gtp {
    fn knows(&self, name: &str) -> bool {
        self.commands.iter().any(|known| known == name)
    }

    fn catch_up(
        &mut self,
        link: &mut Link,
        position: &Position,
        setup: &Setup,
        observer: &dyn Observer,
    ) -> Result<(), String> {
        let wanted = Vec::from_iter(position.moves.iter().scan(setup.turn, |next, text| {
            let named = text.split_once(':').and_then(|(who, at)| Some((Player::parse(who)?, at)));
            let (player, vertex) = named.unwrap_or((*next, text));
            *next = player.opponent();
            Some((player, vertex.to_uppercase()))
        }));
        let shared = self.played.iter().zip(&wanted).take_while(|(a, b)| a == b).count();
        let mut is_kept =
            self.setup.as_ref() == Some(&position.setup) && self.played.len() <= shared + MAX_UNDOS;
        while is_kept && self.played.len() > shared {
            is_kept = offer(link, &Command::new("undo", &[]), observer)?.is_ok();
            self.played.pop();
        }
        if !is_kept {
            let rule = Rule::of_setup(&position.setup).map_err(|error| error.0)?;
            for command in board::clearing(setup) {
                demand(link, &command, observer)?;
            }
            if let Some(command) = board::rule(rule, board::RULE_COMMANDS.map(|it| self.knows(it)))
            {
                demand(link, &command, observer)?;
            }
            for command in board::placing(setup) {
                demand(link, &command, observer)?;
            }
            (self.setup, self.played) = (Some(position.setup.clone()), Vec::new());
        }
        for (player, vertex) in &wanted[self.played.len()..] {
            demand(link, &Command::new("play", &[&player.letter(), vertex]), observer)?;
        }
        self.played = wanted;
        Ok(())
    }

    /// Announces the time for the move as byoyomi. GTP counts whole seconds, but KataGo reads fractions.
    fn tell_time(
        &mut self,
        link: &mut Link,
        player: Player,
        observer: &dyn Observer,
    ) -> Result<(), String> {
        let Some(left) = time_left(observer).map(|left| left.as_millis() as f64 / 1000.0) else {
            return Ok(());
        };
        let (seconds, stones) = match left {
            _ if self.knows(KATAGO_SETTINGS) => (left, 1),
            ..1.0 => (1.0, left.recip().ceil() as u32),
            // The request has taken a moment to get here, which must not cost a whole second.
            _ => ((left + 0.02).floor(), 1),
        };
        if self.period.replace((seconds, stones)) != Some((seconds, stones)) {
            drop(offer(link, &Command::new("time_settings", &[&0, &seconds, &stones]), observer)?);
        }
        offer(link, &Command::new("time_left", &[&player.letter(), &seconds, &stones]), observer)
            .map(drop)
    }

    /// The command for `request`, and the number that stands for 100% in its analysis, if it has any.
    fn command(&self, player: Player, request: &Search) -> (Command, Option<f64>) {
        const CLEANUP: &str = "kgs-genmove_cleanup";
        let (colour, cleans_up) = (player.letter(), request.cleanup && self.knows(CLEANUP));
        let verb = if request.mode == Mode::Analyse { "analyze" } else { "genmove_analyze" };
        let dialects =
            [("kata", 1.0), ("lz", 10_000.0)].map(|(it, whole)| (format!("{it}-{verb}"), whole));
        let Some((name, whole)) =
            dialects.into_iter().find(|(name, _)| self.knows(name) && !cleans_up)
        else {
            return (Command::new(if cleans_up { CLEANUP } else { "genmove" }, &[&colour]), None);
        };
        let (interval, excluded) =
            ((request.report_every.as_millis() / 10).max(1), request.excluded.join(","));
        let mut args: Vec<&dyn Display> = vec![&colour, &interval];
        if !excluded.is_empty() {
            args.extend([&"avoid" as &dyn Display, &colour, &excluded, &1]);
        }
        if name.starts_with("kata") {
            args.push(&"ownership true");
        }
        (Command::new(&name, &args), Some(whole))
    }

    fn search(
        &mut self,
        link: &mut Link,
        (grid, player): (Grid, Player),
        request: &Search,
        observer: &dyn Observer,
    ) -> Result<String, String> {
        // It cannot be stopped, so a move that is begun too late would make the next one late too.
        if request.mode == Mode::Play && observer.should_stop() {
            return Err("no time was left to ask it".into());
        }
        self.tell_time(link, player, observer)?;
        let (command, whole) = self.command(player, request);
        let is_endless = request.mode == Mode::Analyse;
        let (mut best, mut is_stopped) = (None, false);
        link.send(&command);
        let text = response(link, observer, |link, line| {
            if let Some((line, whole)) = line.filter(|it| it.starts_with("info ")).zip(whole) {
                let (report, estimate) = read_analysis(line, whole, grid, player);
                best = report.lines.first().map(|line| line.moves[0].clone());
                observer.estimate(estimate);
                observer.report(report);
            }
            // Any command ends an analysis.
            if is_endless && !is_stopped && is_due(observer) {
                is_stopped = true;
                link.send("protocol_version");
            }
        })?;
        if is_stopped {
            drop(response(link, observer, |_, _| {})?);
        }
        let text = text.map_err(|cause| refusal(&command, &cause))?;
        if is_endless {
            return Ok(best.unwrap_or_else(|| "pass".into()));
        }
        let vertex = text.rsplit("play ").next().unwrap_or_default().trim();
        if vertex.eq_ignore_ascii_case("resign") {
            return Ok(if request.may_resign { "resign" } else { "pass" }.into());
        }
        self.played.push((player, vertex.to_uppercase()));
        let vertex = grid.parse(vertex).map_or(vertex.into(), |point| grid.text(point));
        if request.excluded.contains(&vertex) {
            return Err(format!("it cannot be told to avoid {vertex}"));
        }
        Ok(vertex)
    }
}
