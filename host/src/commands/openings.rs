//! `kiban openings`.

use std::io::Write;

use anyhow::{Context, anyhow};
use clap::Args;
use kiban_analysis::OpeningMaker;
use kiban_base::games::{BoardArgs, GameChoice};
use kiban_runtime::config::Config;
use kiban_runtime::plugins::Ability;

#[derive(Debug, Args)]
pub struct OpeningsArgs {
    /// shogi, go, renju or a GDL file
    #[arg(long)]
    game: GameChoice,
    /// How many to make
    #[arg(long, value_name = "N", default_value_t = 100)]
    count: u32,
    /// The judge of the balance: ALGORITHM[,key=value...] or cmd:COMMAND LINE [default: the configured player]
    #[arg(long, value_name = "SPEC")]
    engine: Option<String>,
    /// The moves of each [default: 10 in shogi, 5 in renju, or else 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=200))]
    plies: Option<u16>,
    /// The nodes for each of those moves [default: 16 in Go, 200 in GDL, or else 2000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    nodes: Option<u32>,
    /// Another seed gives other openings
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    #[command(flatten)]
    board: BoardArgs,
}

pub fn run(args: OpeningsArgs, mut config: Config, out: &mut impl Write) -> anyhow::Result<()> {
    let game = args.game.kind();
    if let Some(spec) = &args.engine {
        config.name_with_settings(spec).map_err(|cause| anyhow!(cause))?;
    }
    config.check_named(game, &[Ability::Play]).map_err(|cause| anyhow!(cause))?;
    let start = args.game.match_start(&args.board)?;
    let mut maker =
        OpeningMaker::new(config, start, args.seed.into()).map_err(|cause| anyhow!(cause))?;
    maker.plies = args.plies.map_or(maker.plies, usize::from);
    maker.nodes = args.nodes.map_or(maker.nodes, u64::from);
    for made in 0..args.count {
        let opening = maker.next_opening().map_err(|cause| anyhow!(cause))?;
        let opening = opening
            .with_context(|| format!("only {made} even openings were found: raise --plies"))?;
        writeln!(out, "{}", kiban_base::openings::line(&opening))?;
    }
    Ok(())
}
