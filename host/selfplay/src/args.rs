//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use kiban_base::clock::parse_duration;
use kiban_base::games::{BoardArgs, GameChoice};
use kiban_matches::{ClusterArgs, OpeningArgs};

#[derive(Debug, Args)]
pub struct SelfPlayArgs {
    /// shogi, go, renju or a GDL file
    #[arg(long)]
    pub game: GameChoice,
    /// The folder for the games and their arrays; games that are there are not played again
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// ALGORITHM[,key=value...] or cmd:COMMAND LINE [default: the configured player]
    #[arg(long, value_name = "SPEC")]
    pub engine: Option<String>,
    /// The games in all; raise it to add games to the folder
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    pub games: u32,
    /// As in a match. Self-play adds games to a folder without it too
    #[arg(long, hide = true)]
    pub extend: bool,
    /// Converts these records, folders and archives, and plays no games
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with_all = ["engine", "games", "shard", "slurm"])]
    pub from: Vec<PathBuf>,
    /// Decides the random moves, and seeds the engine [default: a new one for each folder]
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
    /// The games to play at once [default: 32 with an evaluator and no time, or else the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1024))]
    pub concurrency: Option<u32>,
    #[command(flatten)]
    pub board: BoardArgs,
    /// The nodes or playouts for each move [default: 200, unless there is another limit]
    #[arg(long, value_name = "N", help_heading = "Limits", value_parser = clap::value_parser!(u64).range(1..))]
    pub nodes: Option<u64>,
    /// The time for each move
    #[arg(long, value_name = "TIME", help_heading = "Limits", value_parser = parse_duration)]
    pub move_time: Option<Duration>,
    /// Shogi and renju: the depth for each move
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub depth: Option<u32>,
    /// A game is drawn after this many moves [default: 320 in shogi, thrice the board in Go, or else 1000]
    #[arg(long, value_name = "N", help_heading = "Limits", value_parser = clap::value_parser!(u32).range(1..=30_000))]
    pub max_moves: Option<u32>,
    #[command(flatten)]
    pub variety: VarietyArgs,
    #[command(flatten)]
    pub openings: OpeningArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

#[derive(Clone, Copy, Debug, Args, serde::Serialize)]
#[command(next_help_heading = "Variety")]
pub struct VarietyArgs {
    /// The share of noise in the root's priors, for an engine that has the option `noise`
    #[arg(long, value_name = "SHARE", default_value_t = 0.25)]
    pub noise: f64,
    /// An early move is drawn in proportion to its visits raised to 1/T; 0 takes the engine's move
    #[arg(long, value_name = "T", default_value_t = 1.0)]
    pub temperature: f32,
    /// How many of a game's moves are early
    #[arg(long, value_name = "N", default_value_t = 20)]
    pub temperature_plies: usize,
    /// A game begins with up to this many random moves, which get no rows
    #[arg(long, value_name = "N", default_value_t = 2)]
    pub random_plies: u16,
}
