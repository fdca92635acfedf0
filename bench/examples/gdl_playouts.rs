//! Playouts of GDL games on one core, in turns with a peer.
//!
//! `cargo run --release -p kiban-bench --example gdl_playouts -- [--peer PROGRAM] SHEET...`
//!
//! The peer is run as `PROGRAM SHEET SECONDS`, and prints its uniform playouts a second.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use kiban_alsb::SearchStyle;
use kiban_alsb::general::{GdlDomain, GdlSearch, Weights};
use kiban_bench::median;
use kiban_game::Rng;
use kiban_gdl::{Machine, Rules};

const ROUNDS: usize = 3;
const SECONDS: f64 = 1.0;

#[derive(Parser)]
struct Args {
    #[arg(long)]
    peer: Option<PathBuf>,
    sheets: Vec<PathBuf>,
}

/// Playouts a second from the start of the game.
fn rate(machine: &Machine, style: SearchStyle, weights: Option<&[f32]>) -> kiban_gdl::Result<f64> {
    let (game, mut runner, started) = (machine.start(), machine.runner(), Instant::now());
    let stop = || started.elapsed().as_secs_f64() >= SECONDS;
    let weights = weights.map(|values| Weights::new(machine, values));
    let gdl_search = GdlSearch { style, weights, stop: &stop, ..GdlSearch::plain(u64::MAX) };
    let (moves, mut rng) = ((0, game.move_count(0)), Rng::new(1));
    let move_stats = gdl_search.evaluate_moves(&mut runner, &game.state(), moves, &mut rng)?;
    let playouts: u64 = move_stats.iter().map(|stats| stats.visits).sum();
    Ok(playouts as f64 / started.elapsed().as_secs_f64())
}

fn peer_rate(program: &Path, sheet: &Path) -> Result<f64, Box<dyn Error>> {
    let output = Command::new(program).arg(sheet).arg(SECONDS.to_string()).output()?;
    Ok(String::from_utf8_lossy(&output.stdout).trim().parse()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let Args { peer, sheets } = Args::parse();
    println!("| Game | Uniform | Peer | Ratio | Softmax policy | UCT with it |");
    for sheet in sheets {
        let machine = Machine::new(&Rules::parse(&kiban_game::text::read(&sheet)?)?)?;
        // Weights of 0 cost what any others do, and keep the playouts as long as uniform ones.
        let weights = GdlDomain::features_of(&machine).weights(None)?;
        let mut rates: [Vec<f64>; 4] = Default::default();
        for _ in 0..ROUNDS {
            rates[0].push(rate(&machine, SearchStyle::SimpleMc, None)?);
            rates[1].extend(peer.as_ref().map(|program| peer_rate(program, &sheet)).transpose()?);
            rates[2].push(rate(&machine, SearchStyle::SimpleMc, Some(&weights))?);
            rates[3].push(rate(&machine, SearchStyle::Uct, Some(&weights))?);
        }
        let [uniform, theirs, policy, uct] = rates.map(|all| median(all).unwrap_or(f64::NAN));
        let name = sheet.file_stem().unwrap_or_default().display();
        let ratio = uniform / theirs;
        println!("| {name} | {uniform:.0} | {theirs:.0} | {ratio:.1} | {policy:.0} | {uct:.0} |");
    }
    Ok(())
}
