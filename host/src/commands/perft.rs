//! `kiban perft`.

use std::io::Write;

use clap::Args;
use kiban_base::games::{BoardArgs, GameChoice, GameKind};
use kiban_game::perft;
use kiban_gdl::{Machine, Rules};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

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

pub fn run(args: &PerftArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let (start, depth) = (args.game.start(&args.board)?, args.depth);
    let count: u128 = match args.game.kind() {
        GameKind::Shogi => perft(&start.game::<Shogi>()?, depth).into(),
        GameKind::Go => perft(&start.game::<Go>()?, depth).into(),
        GameKind::Renju => perft(&start.game::<Renju>()?, depth).into(),
        GameKind::Gdl => Machine::new(&Rules::parse(&start.setup)?)?.perft(depth)?,
    };
    Ok(writeln!(out, "{count}")?)
}
