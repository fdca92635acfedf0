//! Trains the network behind `dfpn`'s first proof numbers. `models/rebuild.sh` runs it.
//!
//! `train_estimates OUT POSITIONS FILE...` labels that many positions near the problems of each
//! file. A file has an SFEN on each line.

use std::error::Error;
use std::path::Path;

use kiban_game::Game;
use kiban_shogi::Shogi;
use kiban_shogi::mate::{Board, DEFENDER, Frame};

fn read(path: &str) -> Result<Vec<Board>, Box<dyn Error>> {
    let text = std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
    let board = |(index, sfen): (usize, &str)| {
        let at = format!("{path}:{}", index + 1);
        let game = Shogi::from_setup(sfen).map_err(|error| format!("{at}: {error}"))?;
        let (_, board) = Frame::of(game.position());
        board.king(DEFENDER).ok_or(format!("{at}: there is no king to mate"))?;
        Ok(board)
    };
    text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).map(board).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [out, positions, files @ ..] = &arguments[..] else {
        return Err("usage: train_estimates OUT POSITIONS FILE...".into());
    };
    let sets = files.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
    println!("{}", kiban_mate::training::train(&sets, positions.parse()?, Path::new(out))?);
    Ok(())
}
