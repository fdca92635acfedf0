//! The command line.

use clap::{Parser, Subcommand};
use kiban_matches::{MatchCommand, TuneArgs};
use kiban_runtime::config::ConfigArgs;
use kiban_serve::katago::KataGoArgs;
use kiban_serve::{ListenArgs, Protocol};

use crate::commands::bench::BenchArgs;
use crate::commands::openings::OpeningsArgs;
use crate::commands::perft::PerftArgs;
use crate::commands::plugin::PluginCommand;
use crate::commands::solve::SolveArgs;
use crate::commands::train::TrainArgs;

/// One engine for shogi, Go and renju GUIs, with algorithms as plugins.
///
/// With no command it serves: the first line of input picks USI, GTP or Gomocup.
#[derive(Debug, Parser)]
#[command(name = "kiban", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub global: ConfigArgs,
    /// Rapfi's edition of Yixin-Board passes this to its engine. Kiban always writes UTF-8 there
    #[arg(long, hide = true)]
    pub force_utf8: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Talks to a GUI on standard input and output, or to a GGP manager over HTTP
    Serve {
        /// [default: picked by the first line]
        #[arg(long)]
        protocol: Option<Protocol>,
        #[command(flatten)]
        listen: ListenArgs,
    },
    /// Stands in for `katago gtp`, as Lizzie starts it
    Gtp(KataGoArgs),
    /// Stands in for `katago analysis`, as KaTrain and Ogatak start it
    Analysis(KataGoArgs),
    /// Finds the mistakes in games of shogi, Go and renju, and shows what was better
    Review(kiban_review::ReviewArgs),
    /// Solves shogi's mating problems, renju's wins by threats, and Go's life and death
    Solve(SolveArgs),
    /// Learns a model with an algorithm that can train
    Train(TrainArgs),
    /// Plays engines against each other, and rates them
    Match(Box<MatchCommand>),
    /// Tunes an engine's numeric options by playing it against itself (SPSA)
    Tune(Box<TuneArgs>),
    /// Plays an engine against itself, or converts records, into arrays to train a network on
    Selfplay(Box<kiban_selfplay::SelfPlayArgs>),
    /// Prints varied, even openings for matches and self-play, one on each line
    Openings(OpeningsArgs),
    /// Measures how fast the configured players search on this machine
    Bench(BenchArgs),
    /// Counts the move sequences of a given length
    Perft(PerftArgs),
    /// Works with plugins
    #[command(subcommand)]
    Plugin(PluginCommand),
}
