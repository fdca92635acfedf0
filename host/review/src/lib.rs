//! `kiban review`: finds the moves at which games were won and lost.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod annotate;
mod examine;
mod folder;
mod judge;
mod outlook;
mod pages;
mod review;
mod reviewer;
mod summary;
mod text;

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use clap::Args;
use kiban_base::clock::parse_duration;
use kiban_base::games::GameKind;
use kiban_base::{note, records};
use kiban_game::text::counted;
use kiban_records::GameTree;
use kiban_records::text::place;
use kiban_runtime::config::Config;

use self::examine::Effort;
use self::folder::Folder;
use self::reviewer::Reviewer;
use self::summary::Summary;

#[derive(Debug, Args)]
pub struct ReviewArgs {
    /// Records of shogi, Go or renju, and archives and folders of them
    #[arg(value_name = "FILE|DIR", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The mean time for a position, on one core. Suspect moves get more, and the others less
    #[arg(long, default_value = "400ms", value_parser = parse_duration)]
    pub time: Duration,
    /// The mean nodes or visits for a position, in place of a time
    #[arg(long, value_name = "N", conflicts_with = "time", value_parser = clap::value_parser!(u64).range(1..=1 << 48))]
    pub nodes: Option<u64>,
    /// Writes index.html and an annotated copy of each record to this folder. Run it again to resume
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Reviews only this player's games, and sums them up
    #[arg(long, value_name = "NAME")]
    pub player: Option<String>,
    /// Prints a line of JSON for each game
    #[arg(long)]
    pub json: bool,
    /// The rule of a record that names none, or an unknown one [default: the config's go.rule, or renju]
    #[arg(long)]
    pub rule: Option<String>,
}

/// One run of the command.
struct Run<'a, W> {
    args: &'a ReviewArgs,
    reviewer: Reviewer,
    folder: Option<Folder>,
    summary: Summary,
    out: &'a mut W,
    failures: usize,
}

pub fn run(args: &ReviewArgs, config: Config, out: &mut impl Write) -> anyhow::Result<()> {
    ensure!(!args.time.is_zero(), "--time must be more than 0");
    let effort = args.nodes.map_or(Effort::Time(args.time), Effort::Nodes);
    let mut run = Run {
        args,
        reviewer: Reviewer::new(config, effort),
        folder: args.out.as_deref().map(Folder::open).transpose()?,
        summary: Summary::new(args.player.clone()),
        out,
        failures: 0,
    };
    let extensions = [&GameKind::BOARDS.map(records::extensions).concat()[..], &["txt"]].concat();
    let mut outcome = Ok(());
    kiban_records::walk(&args.inputs, &extensions, &mut |name, bytes| {
        if outcome.is_ok() {
            outcome = run.file(name, bytes.map_err(|error| format!("cannot read it: {error}")));
        }
    });
    outcome?;
    run.finish()
}

impl<W: Write> Run<'_, W> {
    fn fail(&mut self, place: &str, cause: &str) {
        self.failures += 1;
        note!("kiban: error: {place}: {cause}");
    }

    /// Reviews the games of a file. Only a fault that all the others would meet too is an error.
    fn file(&mut self, name: &str, bytes: Result<Vec<u8>, String>) -> anyhow::Result<()> {
        let is_named = self.args.inputs.iter().any(|input| input.as_os_str() == name);
        let game = bytes.as_ref().map_err(String::clone).and_then(|bytes| records::game_of(bytes));
        let is_note = game.is_err() && kiban_records::may_be_note(name, &self.args.inputs);
        if is_note || !is_named && folder::is_problem_list(name.as_ref()) {
            return Ok(());
        }
        let found = game.and_then(|game| {
            let usual = self.reviewer.usual_setup(game, self.args.rule.as_deref())?;
            Ok(records::read(game, &bytes?, &usual, None))
        });
        let found = found.unwrap_or_else(|cause| vec![(0, Err(cause))]);
        let stem = std::path::Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let is_alone = found.len() == 1;
        for ((line, tree), number) in found.into_iter().zip(1..) {
            let suffix = if is_alone { String::new() } else { format!("#{number}") };
            let at = if line == 0 { format!("{name}{suffix}") } else { place(name, line) };
            match tree {
                Err(cause) => self.fail(&at, &cause),
                Ok(tree) if !is_named && folder::is_copy(name.as_ref(), &tree) => {}
                Ok(tree) if !self.summary.wants(&tree) => {}
                Ok(tree) if let Some(cause) = self.obstacle(&tree) => self.fail(&at, &cause),
                Ok(tree) => self.game(&format!("{stem}{suffix}"), &at, tree)?,
            }
        }
        Ok(())
    }

    /// Why the game cannot be reviewed, if it cannot.
    fn obstacle(&self, tree: &GameTree) -> Option<String> {
        match tree.main_line().len() - 1 {
            0 => Some("it has no moves".into()),
            _ if self.args.rule.is_some() => None,
            _ => records::unknown_rule(tree).map(|cause| format!("{cause}; give --rule")),
        }
    }

    fn game(&mut self, id: &str, at: &str, tree: GameTree) -> anyhow::Result<()> {
        let game = GameKind::parse(tree.game).map_err(|cause| anyhow!(cause))?;
        let claim = |folder: &mut Folder| folder.claim(id, at, &tree, self.reviewer.method(game)?);
        let slot = self.folder.as_mut().map(claim).transpose()?;
        let finished = slot.as_ref().and_then(|slot| slot.finished.clone());
        if finished.is_none() {
            self.reviewer.start(game).map_err(|cause| anyhow!(cause))?;
        }
        let review = finished.map_or_else(|| self.reviewer.review(id, game, &tree), Ok);
        let Ok(review) = review.inspect_err(|cause| self.fail(at, cause)) else { return Ok(()) };
        if let Some(slot) = &slot {
            slot.write(tree, &review)?;
        }
        self.summary.add(&review, slot.map(|slot| slot.name));
        self.print(&if self.args.json { review.json_line() } else { text::game(&review) })
    }

    /// The files are still wanted when nobody reads the output any more, as after `| head`.
    fn print(&mut self, text: &str) -> anyhow::Result<()> {
        let is_harmless =
            |it: &io::Error| it.kind() == ErrorKind::BrokenPipe && self.args.out.is_some();
        Ok(writeln!(self.out, "{text}")
            .or_else(|it| if is_harmless(&it) { Ok(()) } else { Err(it) })?)
    }

    fn finish(mut self) -> anyhow::Result<()> {
        let reviewed = self.summary.games.len();
        ensure!(reviewed > 0 || self.failures > 0, self.summary.why_empty());
        if reviewed > 0 && self.args.player.is_some() && !self.args.json {
            self.print(&text::player(&self.summary))?;
        }
        match &self.folder {
            Some(folder) if reviewed > 0 => {
                note!("Open {}", folder.write_index(&self.summary)?.display());
            }
            None if reviewed > 0 && !self.args.json => {
                note!("Add --out DIR for a page with the board, and an annotated record.");
            }
            _ => {}
        }
        ensure!(self.failures == 0, "{} could not be reviewed", counted(self.failures, "record"));
        Ok(())
    }
}
