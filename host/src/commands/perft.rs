//! `kiban perft`.

use std::io::Write;

use crate::cli::PerftArgs;
use crate::games::referee;

pub fn run(args: &PerftArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let count = referee(&args.game.start(&args.board)?)?.perft(args.depth);
    Ok(writeln!(out, "{count}")?)
}
