//! The command line.

use std::ffi::OsString;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use kiban_renju::Rule;

use crate::clock::parse_duration;
use crate::commands::plugin::PluginCommand;
use crate::games::GameChoice;
use crate::matches::MatchArgs;
use crate::serve::Protocol;
use crate::shard::Shard;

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
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Anywhere")]
pub struct ConfigArgs {
    /// The config file [default: kiban.toml beside the binary, or in your config folder]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The algorithm to use; A+B asks B when A offers no move
    #[arg(long, global = true, value_name = "NAME")]
    pub algorithm: Option<String>,
    /// Sets an option (threads=2, uct.rave=off) or a config key (clock.move_time=5s)
    #[arg(long, global = true, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// A folder to load plugins from
    #[arg(long, global = true, value_name = "DIR")]
    pub plugin_dir: Vec<PathBuf>,
}

impl ConfigArgs {
    /// The same flags, for another run of this binary.
    pub fn to_args(&self) -> Vec<OsString> {
        let config = self.config.iter().map(|path| ("--config", OsString::from(path)));
        let algorithm = self.algorithm.iter().map(|name| ("--algorithm", name.into()));
        let sets = self.set.iter().map(|setting| ("--set", setting.into()));
        let dirs = self.plugin_dir.iter().map(|dir| ("--plugin-dir", dir.into()));
        let flags = config.chain(algorithm).chain(sets).chain(dirs);
        flags.flat_map(|(flag, value)| [flag.into(), value]).collect()
    }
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
    /// Solves shogi's mating problems, and finds renju's wins by threats
    Solve(SolveArgs),
    /// Learns a model with an algorithm that can train
    Train(TrainArgs),
    /// Plays engines against each other, and rates them
    Match(Box<MatchArgs>),
    /// Counts the move sequences of a given length
    Perft(PerftArgs),
    /// Works with plugins
    #[command(subcommand)]
    Plugin(PluginCommand),
}

/// Where a GGP player listens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Args)]
pub struct ListenArgs {
    /// GGP: the address to listen on; 0.0.0.0 lets other machines in [default: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS")]
    pub listen: Option<IpAddr>,
    /// GGP: the port; 0 takes a free one and prints the address [default: 9147]
    #[arg(long)]
    pub port: Option<u16>,
    /// GGP: exits when standard input ends
    #[arg(long)]
    pub until_eof: bool,
}

/// Where games start.
#[derive(Clone, Debug, Default, Args)]
pub struct BoardArgs {
    /// Go and renju: N or WxH [default: Go 19, but 9 in a match; renju 15]
    #[arg(long)]
    pub size: Option<String>,
    /// Go [default: 7.5]
    #[arg(long, allow_negative_numbers = true)]
    pub komi: Option<String>,
    /// Renju: renju, freestyle or exact5 [default: renju]
    #[arg(long)]
    pub rule: Option<String>,
    /// Shogi: lance, bishop, rook, 2-piece, ...; Go: a number of stones
    #[arg(long)]
    pub handicap: Option<String>,
    /// Shogi: the start position
    #[arg(long, conflicts_with = "handicap")]
    pub sfen: Option<String>,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// An SFEN, or renju stones as in black=h8,i9 white=h9; a list, table, diagram or record; or a folder
    #[arg(value_name = "FILE|DIR|POSITION", required = true)]
    pub problems: Vec<String>,
    /// The time for each problem
    #[arg(long, default_value = "60s", value_parser = parse_duration)]
    pub time: Duration,
    /// Renju: renju, freestyle or exact5, for the problems that state no rule
    #[arg(long, default_value = "renju", value_parser = parse_rule)]
    pub rule: Rule,
    /// Prints a line of JSON for each problem
    #[arg(long)]
    pub json: bool,
    /// Writes the solutions as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Solves only every Nth problem, starting with the Ith
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

fn parse_rule(name: &str) -> Result<Rule, &'static str> {
    Rule::parse(name).ok_or("the rules are renju, freestyle and exact5")
}

#[derive(Debug, Args)]
pub struct TrainArgs {
    /// The algorithm
    #[arg(value_name = "ALGORITHM")]
    pub learner: String,
    /// Files and folders to learn from
    pub data: Vec<PathBuf>,
    /// The model to write
    #[arg(long, value_name = "MODEL")]
    pub out: PathBuf,
    /// shogi, go, renju or a GDL file [default: the algorithm's only game]
    #[arg(long)]
    pub game: Option<GameChoice>,
    #[command(flatten)]
    pub board: BoardArgs,
}

#[derive(Debug, Args)]
pub struct PerftArgs {
    /// shogi, go, renju or a GDL file
    #[arg(long)]
    pub game: GameChoice,
    /// The length of the sequences
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=1000))]
    pub depth: u32,
    #[command(flatten)]
    pub board: BoardArgs,
}
