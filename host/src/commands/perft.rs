//! `kiban perft`.

use std::io::Write;

use kiban_game::perft;
use kiban_gdl::{Machine, Rules};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

use crate::cli::PerftArgs;
use crate::games::GameKind;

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
