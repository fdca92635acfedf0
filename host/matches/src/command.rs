//! `kiban match` and its subcommands.

use std::io::Write;

use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::plugins::BundledPlugin;

use crate::play::{conclude, play};
use crate::setup::{Action, MatchCommand, MatchPlan, listed_engines};
use crate::store::{MatchFolder, merge};

pub fn run(
    command: MatchCommand,
    flags: &ConfigArgs,
    bundled: &[BundledPlugin],
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let MatchCommand { action, mut args } = command;
    match action {
        None => {
            let config = Config::load(flags, bundled)?;
            let listed = listed_engines(&mut args, &config, 2)?;
            play(&MatchPlan::new(args, listed, &config, flags)?, out).map(drop)
        }
        Some(Action::Merge { folders, out: target }) => {
            let (folder, lock) = merge::folders(&folders, target.as_deref())?;
            conclude(&folder, &lock, out).map(drop)
        }
        Some(Action::Report { folder, anchor }) => {
            let mut folder = MatchFolder::inspect(&folder)?;
            anchor.iter().try_for_each(|anchor| folder.manifest.set_anchor(anchor))?;
            conclude(&folder, &folder.edit()?, out).map(drop)
        }
        Some(Action::Stats { pairs, sprt }) => {
            let test = sprt.test()?.map(|sprt| sprt.describe(sprt.llr(pairs)));
            let los = pairs.superiority().map(|los| format!("LOS: {:.1}%", 100.0 * los));
            let mut lines = [Some(pairs.to_string()), los, test].into_iter().flatten();
            Ok(lines.try_for_each(|line| writeln!(out, "{line}"))?)
        }
    }
}
