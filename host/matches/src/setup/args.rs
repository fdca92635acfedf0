//! The command line of `kiban match`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use kiban_base::games::{BoardArgs, GameChoice};
use kiban_base::shard::Shard;
use kiban_clients::limits::Limits;

use super::openings::OpeningArgs;
use crate::adjudication::Adjudication;
use crate::schedule::Format;
use crate::stats::{Pentanomial, SprtArgs};
use crate::store::RecordFormat;

#[derive(Debug, Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct MatchCommand {
    #[command(subcommand)]
    pub action: Option<Action>,
    #[command(flatten)]
    pub args: MatchArgs,
}

#[derive(Debug, Default, Args)]
pub struct MatchArgs {
    /// A file with the same settings; flags override it
    #[arg(value_name = "FILE.toml")]
    pub file: Option<PathBuf>,
    /// shogi, go, renju or a GDL file
    #[arg(long)]
    pub game: Option<GameChoice>,
    /// ALGORITHM[,key=value...] or cmd:COMMAND LINE; give two or more [default: the configured player]
    #[arg(long = "engine", value_name = "SPEC")]
    pub engines: Vec<String>,
    /// Sets one engine's name, dir, restart, time_odds, a limit or option.NAME, as in 2:name=old
    #[arg(long, value_name = "N:KEY=VALUE")]
    pub engine_set: Vec<String>,
    /// Who plays whom [default: round-robin]
    #[arg(long)]
    pub format: Option<Format>,
    /// The games of each pairing; the engines change sides each game [default: 2, or 100000 with --sprt]
    #[arg(long, value_name = "N")]
    pub games: Option<u32>,
    /// Seeds the engines that have no seed of their own, and the order of the openings
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
    /// The games to play at once [default: 1]
    #[arg(long, value_name = "N")]
    pub concurrency: Option<u32>,
    /// The folder for the results; a match that is there carries on [default: a new one under matches/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Lets --games add games to the match in the folder, and --engine add engines to a gauntlet
    #[arg(long)]
    pub extend: bool,
    /// Fixes one engine's rating, by its name or number, as in 2=1500 [default: the mean is 0]
    #[arg(long, value_name = "ENGINE=ELO")]
    pub anchor: Option<String>,
    /// The records to write [default: all that the game has]
    #[arg(long, value_name = "FORMAT,...", value_delimiter = ',')]
    pub records: Vec<RecordFormat>,
    /// Adds every line to and from an engine to its log
    #[arg(long)]
    pub log_io: bool,
    #[command(flatten)]
    pub board: BoardArgs,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub openings: OpeningArgs,
    #[command(flatten)]
    pub adjudication: Adjudication,
    #[command(flatten)]
    pub sprt: SprtArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Several machines")]
pub struct ClusterArgs {
    /// Plays only the Ith of N shares of the games
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submits the shards that are missing as a Slurm job array, and then the merge
    #[arg(long)]
    pub slurm: bool,
    /// The tasks of the job array [default: 16]
    #[arg(long, value_name = "N", requires = "slurm")]
    pub shards: Option<u32>,
    /// An argument for sbatch, such as --sbatch=--time=2:00:00
    #[arg(long, value_name = "ARG", allow_hyphen_values = true, requires = "slurm")]
    pub sbatch: Vec<String>,
    /// Added to the command line by the job array's script.
    #[arg(long, hide = true)]
    pub slurm_task: Option<Shard>,
    /// Added by the job that follows a round of a tuning: the games before that round.
    #[arg(long, hide = true)]
    pub slurm_played: Option<u32>,
}

#[derive(Debug, Subcommand)]
pub enum Action {
    /// Joins the shards of a match, from one folder or from several
    Merge {
        #[arg(value_name = "DIR", required = true)]
        folders: Vec<PathBuf>,
        /// The folder for the whole match [default: the one folder that is named]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Shows the standings of a match, also of one that is running, and writes its report
    Report {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Fixes one engine's rating, by its name or number, as in 2=1500
        #[arg(long, value_name = "ENGINE=ELO")]
        anchor: Option<String>,
    },
    /// Computes Elo and the LLR from counts of pairs of games
    Stats {
        #[arg(value_name = "LL,LD,DD+WL,WD,WW")]
        pairs: Pentanomial,
        #[command(flatten)]
        sprt: SprtArgs,
    },
}
