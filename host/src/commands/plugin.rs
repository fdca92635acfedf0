//! `kiban plugin`.

mod check;
mod environment;
mod install;
mod list;
mod locate;
mod new;
mod pack;
mod receipt;
mod remove;

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{anyhow, bail};
use clap::{Args, Subcommand};
use kiban_base::games::{BoardArgs, GameChoice, GameKind};
use kiban_base::suggest;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::serve_library;

pub use self::check::trial::{TrialArgs, run as run_trial};
use super::progress::Progress;
use crate::bundled::BUNDLED;

#[derive(Debug, Subcommand)]
pub enum PluginCommand {
    /// Shows every plugin, with its algorithms and their options
    List {
        /// Prints JSON
        #[arg(long)]
        json: bool,
    },
    /// Writes a small working plugin into a new folder
    New(new::NewArgs),
    /// Tests a plugin in processes of its own
    Check(check::CheckArgs),
    /// Puts a plugin in one file, to hand to others
    Pack(pack::PackArgs),
    /// Copies a plugin to the folder where Kiban looks, in place of an earlier version
    Install(install::InstallArgs),
    /// Deletes an installed plugin, but not what it has stored
    Remove {
        /// The plugin's name
        #[arg(id = "plugin", value_name = "NAME")]
        name: String,
    },
    /// Runs one of an algorithm's own commands, as in `run plans show 2`
    Run(Box<RunArgs>),
    /// One test of `check`, which runs each in a child process.
    #[command(hide = true)]
    Trial(TrialArgs),
    /// Runs a library for the Kiban that started this process.
    #[command(hide = true)]
    Host { library: PathBuf },
    /// Tells a match whether the players of a game accept their settings, and which files they use.
    #[command(hide = true)]
    Ready { game: String },
}

#[derive(Debug, Args)]
pub struct RunArgs {
    #[arg(value_name = "ALGORITHM")]
    name: String,
    command: String,
    args: Vec<String>,
    /// [default: the algorithm's first game]
    #[arg(long)]
    game: Option<GameChoice>,
    #[command(flatten)]
    board: BoardArgs,
    /// Also writes the answer as a page, if the command can
    #[arg(long, value_name = "FILE")]
    html: Option<String>,
}

pub fn run(command: &PluginCommand, flags: &ConfigArgs, out: &mut File) -> anyhow::Result<()> {
    match command {
        PluginCommand::List { json } => list::run(*json, &Config::load(flags, BUNDLED)?, out),
        PluginCommand::New(args) => new::run(args, out),
        PluginCommand::Check(args) => check::run(args, out),
        PluginCommand::Pack(args) => pack::run(args, out),
        PluginCommand::Install(args) => install::run(args, out),
        PluginCommand::Remove { name } => remove::run(name, out),
        PluginCommand::Run(args) => Ok(writeln!(out, "{}", own_command(args, flags)?)?),
        PluginCommand::Trial(args) => run_trial(args),
        PluginCommand::Host { library } => Ok(serve_library(library, out.try_clone()?)?),
        PluginCommand::Ready { game } => {
            let game = GameKind::parse(game).map_err(|cause| anyhow!(cause))?;
            let mut engine = Engine::new(Config::load(flags, BUNDLED)?, game);
            let answer = engine.prepare(&engine.players());
            Ok(writeln!(out, "{}", serde_json::to_string(&answer)?)?)
        }
    }
}

fn own_command(run: &RunArgs, flags: &ConfigArgs) -> anyhow::Result<String> {
    let RunArgs { name, command, args, game, board, html } = run;
    let flags = ConfigArgs { algorithm: Some(name.clone()), ..flags.clone() };
    let config = Config::load(&flags, BUNDLED)?;
    let algorithm = config.catalog.algorithm(name).map_err(|cause| anyhow!(cause))?;
    let known = algorithm.commands.iter().map(|known| &known.name);
    if algorithm.commands.is_empty() {
        bail!("{name} has no commands of its own");
    } else if !known.clone().any(|known| known == command) {
        bail!(suggest::unknown("command", command, known));
    }
    let first =
        algorithm.games.first().and_then(|name| GameKind::parse(name).ok()).map(GameChoice::Board);
    let game =
        game.as_ref().or(first.as_ref()).ok_or_else(|| anyhow!("choose a game with --game"))?;
    let page = html.iter().flat_map(|file| ["--html".into(), file.clone()]);
    let work = Work::Command(command.into(), args.iter().cloned().chain(page).collect());
    let mut engine = Engine::new(config, game.kind());
    let job = engine.start(&[algorithm], game.start(board)?, work, None);
    let answers = Progress::new(name).finish(job).map_err(|cause| anyhow!(cause))?;
    Ok(answers.get("text").unwrap_or_default().into())
}
