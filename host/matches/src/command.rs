//! `kiban match` and its subcommands.

use std::io::Write;

use anyhow::ensure;
use kiban_base::games::replayed;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::plugins::BundledPlugin;

use crate::play::{Runner, slurm};
use crate::report::{page, summary};
use crate::setup::{Action, MatchArgs, MatchPlan};
use crate::store::{EditLock, MatchFolder, OpenMode, merge};

pub fn run(
    mut args: MatchArgs,
    flags: &ConfigArgs,
    bundled: &[BundledPlugin],
    out: &mut impl Write,
) -> anyhow::Result<()> {
    match args.action.take() {
        None => play(&MatchPlan::new(args, &Config::load(flags, bundled)?, flags)?, out),
        Some(Action::Merge { folders, out: target }) => {
            let (folder, lock) = merge::folders(&folders, target.as_deref())?;
            conclude(&folder, &lock, out)
        }
        Some(Action::Report { folder }) => {
            let folder = MatchFolder::inspect(&folder)?;
            conclude(&folder, &folder.edit()?, out)
        }
        Some(Action::Stats { pairs, sprt }) => {
            let test = sprt.test()?.map(|sprt| sprt.describe(sprt.llr(pairs)));
            let los = pairs.superiority().map(|los| format!("LOS: {:.1}%", 100.0 * los));
            let mut lines = [Some(pairs.to_string()), los, test].into_iter().flatten();
            Ok(lines.try_for_each(|line| writeln!(out, "{line}"))?)
        }
    }
}

fn play(plan: &MatchPlan, out: &mut impl Write) -> anyhow::Result<()> {
    let is_task = plan.cluster.slurm_task.is_some();
    let shard = plan.cluster.slurm_task.or(plan.cluster.shard);
    let path = plan.out.clone().map_or_else(|| MatchFolder::unused(&plan.manifest.game), Ok)?;
    let mode = OpenMode {
        is_shared: shard.is_some() || plan.cluster.slurm,
        may_replace: !is_task,
        may_extend: plan.extend,
    };
    let (folder, lock) = MatchFolder::open(&path, &plan.manifest, mode)?;
    if !mode.is_shared && folder.files()?.len() > 1 {
        merge::gather(&folder, &lock, &[])?;
    }
    let standings = folder.standings(&lock, |_, _| Ok(()))?;
    writeln!(out, "{}", summary::title(&plan.manifest))?;
    if standings.played > 0 {
        writeln!(out, "Resuming: {} games are already played", standings.played)?;
    }
    if plan.cluster.slurm && !is_task {
        if standings.missing().next().is_some() {
            return slurm::submit(plan, &folder, &standings, out);
        }
        merge::gather(&folder, &lock, &[])?;
        return conclude(&folder, &lock, out);
    }

    if !is_task && standings.missing().next().is_some() {
        eprintln!("The report follows the games: {}", folder.path.join(page::FILE).display());
    }
    let journal = folder.journal(&lock, shard)?;
    drop(lock);
    let mut runner = Runner { plan, folder: &folder, journal, standings, shard, last: None };
    runner.play(out)?;
    let (left, last) = (runner.pending().count(), runner.last.take());
    drop(runner);

    // The tasks of an array leave this to the merge job.
    if !is_task {
        if let Some(entry) = last.filter(|_| plan.manifest.sheet.is_none()) {
            let position = plan.game.position(entry.setup, entry.moves, kiban_game::Player::BLACK);
            writeln!(out, "\n{}\n", replayed(&position)?)?;
        }
        let lock = folder.edit()?;
        if shard.is_some() {
            merge::gather(&folder, &lock, &[])?;
        }
        conclude(&folder, &lock, out)?;
    }
    let with_out = format!(" with --out {}", path.display());
    let with_out = if plan.out.is_none() { &with_out } else { "" };
    ensure!(left == 0, "stopped with {left} games to play; the same command{with_out} carries on");
    Ok(())
}

/// Writes the report, and prints the standings.
fn conclude(folder: &MatchFolder, lock: &EditLock, out: &mut impl Write) -> anyhow::Result<()> {
    let standings = page::write(folder, lock, folder.is_being_played())?;
    writeln!(out, "{}", summary::text(&folder.manifest, &standings))?;
    writeln!(out, "Report: {}", folder.path.join(page::FILE).display())?;
    Ok(writeln!(out, "Records: {}", folder.path.display())?)
}
