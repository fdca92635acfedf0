//! Uniform Go playouts on one core, in turns with libEGO's `benchmark` command.
//!
//! `cargo run --release -p kiban-bench --example go_playouts -- 9=PATH 19=PATH`
//!
//! Each path is a libEGO engine built for that board size. A size alone measures Kiban only.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use kiban_bench::median;
use kiban_game::{Player, Rng};
use kiban_go::{Board, Grid, playout};

const ROUNDS: usize = 7;

/// Playouts a second, and their mean length.
fn kiban(empty: &Board, playouts: usize) -> (f64, f64) {
    let (mut board, mut rng, mut moves) = (empty.clone(), Rng::new(1), 0_u64);
    let started = Instant::now();
    for _ in 0..playouts {
        board.clone_from(empty);
        black_box(playout::uniform(&mut board, Player::BLACK, &mut rng, |_, _| moves += 1));
    }
    (playouts as f64 / started.elapsed().as_secs_f64(), moves as f64 / playouts as f64)
}

fn libego(path: &str, playouts: usize) -> Result<f64, Box<dyn Error>> {
    let output = Command::new(path).arg(format!("benchmark {playouts}")).output()?;
    let text = String::from_utf8_lossy(&output.stderr);
    let rate = text.lines().find_map(|line| line.strip_suffix(" kpps"));
    Ok(1000.0 * rate.ok_or("libEGO printed no rate")?.parse::<f64>()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    for argument in std::env::args().skip(1) {
        let (size, peer) =
            argument.split_once('=').map_or((&*argument, None), |(n, path)| (n, Some(path)));
        let empty = Board::new(Grid::new(size.parse()?, size.parse()?)?);
        let playouts = 3_000_000 / empty.grid().area();
        let (mut ours, mut theirs, mut length) = (Vec::new(), Vec::new(), 0.0);
        for _ in 0..ROUNDS {
            let (rate, moves) = kiban(&empty, playouts);
            length = moves;
            ours.push(rate);
            theirs.extend(peer.map(|path| libego(path, playouts)).transpose()?);
        }
        let ours = median(ours).unwrap_or_default();
        let beside = median(theirs)
            .map(|theirs| format!(", libEGO {theirs:.0}/s, ratio {:.2}", ours / theirs));
        println!(
            "{size}x{size}: Kiban {ours:.0}/s ({length:.0} moves each){}",
            beside.unwrap_or_default()
        );
    }
    Ok(())
}
