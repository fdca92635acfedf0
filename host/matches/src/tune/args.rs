//! The command line of `kiban tune`.

use clap::{Arg, Args};

use crate::setup::MatchArgs;

#[derive(Debug, Args)]
#[command(mut_args = reword)]
pub struct TuneArgs {
    /// An option to tune. An outside engine's KEY is option.NAME. For our algorithms, KEY alone
    /// takes the option's value and declared range
    #[arg(long = "param", value_name = "KEY=START,MIN,MAX[,STEP]", required = true)]
    pub params: Vec<String>,
    /// The games between two changes of the values [default: follows from --games and --concurrency]
    #[arg(long, value_name = "N")]
    pub round: Option<u32>,
    #[command(flatten)]
    pub args: MatchArgs,
}

/// A match's flag, as it applies to a tuning.
fn reword(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "engines" => arg
            .help("ALGORITHM[,key=value...] or cmd:COMMAND LINE [default: the configured player]"),
        "games" => arg.help("The games to play in all [default: 2000]"),
        "records" => arg.help("The records to write [default: none]"),
        "slurm" => arg.help("Submits each round's games as a Slurm job array"),
        "format" | "shard" | "sprt" | "sprt_model" | "sprt_alpha" | "sprt_beta" => arg.hide(true),
        _ => arg,
    }
}
