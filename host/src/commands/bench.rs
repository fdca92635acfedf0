//! `kiban bench`.

use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use clap::Args;
use kiban_analysis::{Analyst, Query};
use kiban_base::clock::{Budget, parse_duration};
use kiban_base::games::{BoardArgs, GameKind};
use kiban_game::simd::Instructions;
use kiban_game::threads::cores;
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::plugins::Ability;

/// An even number of moves from the usual start, so that no search gains by the board's symmetry.
const POSITIONS: [(GameKind, &str); 3] = [
    (GameKind::Shogi, "7g7f 8c8d 2g2f 4a3b 6i7h 8d8e 8h7g 3c3d 7i6h 2b7g+ 6h7g 3a2b 3i3h 7a6b"),
    (GameKind::Go, "Q16 D4 C16 R4 K10 F17 O3 C10"),
    (GameKind::Renju, "h8 h9 j10 i9 g9 i7"),
];

#[derive(Debug, Args)]
pub struct BenchArgs {
    /// The time for each game's player
    #[arg(long, default_value = "2s", value_parser = parse_duration)]
    pub time: Duration,
    /// Prints a line of JSON for each player
    #[arg(long)]
    pub json: bool,
}

pub fn run(args: &BenchArgs, mut config: Config, out: &mut impl Write) -> anyhow::Result<()> {
    config.use_cores();
    let games =
        POSITIONS.into_iter().filter(|it| config.check_named(it.0, &[Ability::Play]).is_ok());
    let games = Vec::from_iter(games);
    ensure!(!games.is_empty(), "--algorithm: {} plays no board game", chain_name(&config.named));
    let mut refusals = Vec::new();
    for &(game, moves) in &games {
        let mut position = game.start(&BoardArgs::default())?;
        position.moves = moves.split(' ').map(Into::into).collect();
        let mut analyst = Analyst::new(config.clone(), game);
        // A `model` may be meant for one game alone.
        if let Err(cause) = analyst.prepare() {
            refusals.push(format!("{game}: {cause}"));
            continue;
        }
        let query = Query { budget: Some(Budget::relaxed(args.time)), ..Query::new(position) };
        let started = Instant::now();
        let (_, analysis) = analyst.analyse(query, drop).map_err(|cause| anyhow!(cause))?;
        let speed =
            (analysis.report.nodes as f64 / started.elapsed().as_secs_f64() * 10.0).round() / 10.0;

        let players = config.chosen(game, Ability::Play);
        let setting =
            |name| players.iter().rev().find_map(|&it| Some(config.value(it, it.option(name)?)));
        let threads = setting("threads").and_then(|it| it.parse().ok()).unwrap_or(1).min(cores());
        let instructions = setting("instructions").filter(|&it| it != "best");
        let instructions = instructions.unwrap_or(Instructions::best().name());
        let player = chain_name(players);
        if args.json {
            let line = serde_json::json!({
                "game": game.name(), "player": player, "nodes_per_second": speed,
                "threads": threads, "instructions": instructions,
            });
            writeln!(out, "{line}")?;
        } else {
            let threads = kiban_game::text::counted(threads, "thread");
            writeln!(
                out,
                "{game}, {player}: {speed} nodes a second on {threads}, with {instructions}"
            )?;
        }
    }
    ensure!(refusals.len() < games.len(), refusals.join("\n"));
    refusals.iter().for_each(|cause| kiban_base::note!("kiban: warning: {cause}"));
    Ok(())
}
