//! The command line and its commands. The host's other crates do the rest, and plugins the thinking.

mod bundled;
mod cli;
mod commands;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use kiban_base::unattended::Unattended;
use kiban_runtime::config::Config;
use kiban_serve::ListenArgs;
use kiban_serve::katago::Launch;

use crate::bundled::BUNDLED;
use crate::cli::{Cli, Command};
use crate::commands::plugin::PluginCommand;

/// Does what the command line says.
pub fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read our output has gone, as after `| head`.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            kiban_base::note!("kiban: error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe)
}

fn run(cli: Cli) -> anyhow::Result<()> {
    // A trial leaves standard output as it is, so that the check sees what a plugin writes there.
    if let Some(Command::Plugin(PluginCommand::Trial(args))) = &cli.command {
        return commands::plugin::run_trial(args);
    }
    // Before any plugin's code runs, so that what it prints cannot mix with ours.
    let mut out = kiban_serve::take_stdout()?;
    let config = || Config::load(&cli.global, BUNDLED);
    match cli.command.unwrap_or(Command::Serve { protocol: None, listen: ListenArgs::default() }) {
        Command::Serve { protocol, listen } => {
            let (config, warnings) = Config::load_with_warnings(&cli.global, BUNDLED)?;
            kiban_serve::run(config, warnings, protocol, &listen, out)
        }
        Command::Gtp(args) => {
            kiban_serve::run_as_katago(Launch::new(&args, config()?, false)?, out)
        }
        Command::Analysis(args) => {
            kiban_serve::katago::serve(Launch::new(&args, config()?, true)?, out)
        }
        Command::Review(args) => kiban_review::run(&args, config()?, &mut out),
        Command::Solve(args) => commands::solve::run(&args, &cli.global, &mut out),
        Command::Train(args) => commands::train::run(&args, &cli.global, &mut Unattended(out)),
        Command::Match(args) => {
            kiban_matches::run(*args, &cli.global, BUNDLED, &mut Unattended(out))
        }
        Command::Tune(args) => {
            kiban_matches::tune(*args, &cli.global, BUNDLED, &mut Unattended(out))
        }
        Command::Selfplay(args) => kiban_selfplay::run(*args, config()?, &mut Unattended(out)),
        Command::Openings(args) => commands::openings::run(args, config()?, &mut out),
        Command::Bench(args) => commands::bench::run(&args, config()?, &mut out),
        Command::Perft(args) => commands::perft::run(&args, &mut out),
        Command::Plugin(command) => commands::plugin::run(&command, &cli.global, &mut out),
    }
}
