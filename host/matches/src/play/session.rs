//! One run of a match, from opening its folder to its report.

use std::io::Write;

use anyhow::ensure;
use kiban_base::games::replayed;

use super::runner::Runner;
use super::slurm;
use crate::report::{page, summary};
use crate::setup::MatchPlan;
use crate::store::own_files::REPORT;
use crate::store::{EditLock, MatchFolder, OpenMode, Standings, merge};

/// Plays or submits what the plan's folder lacks. Returns the folder and its standings if this
/// process saw the match to its end.
pub fn play(
    plan: &MatchPlan,
    out: &mut impl Write,
) -> anyhow::Result<Option<(MatchFolder, Standings)>> {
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
    folder.check_room_for_records(|id| !standings.has(id))?;
    writeln!(out, "{}", summary::title(&plan.manifest))?;
    if standings.played > 0 {
        writeln!(out, "Resuming: {} games are already played", standings.played)?;
    }
    let is_complete = standings.missing().next().is_none();
    if plan.cluster.slurm && !is_task {
        if !is_complete {
            page::write(&folder, &lock, true)?;
            return slurm::submit(plan, &folder, &standings, out).map(|()| None);
        }
        merge::gather(&folder, &lock, &[])?;
        return conclude(&folder, &lock, out).map(|standings| Some((folder, standings)));
    }

    if !is_task && !is_complete {
        kiban_base::note!("The report follows the games: {}", path.join(REPORT).display());
    }
    let journal = folder.journal(&lock, shard)?;
    drop(lock);
    // A task plays its share of one round, and the next round needs every share.
    let last_id = if is_task { standings.last_playable() } else { u32::MAX };
    let mut runner =
        Runner { plan, folder: &folder, journal, standings, shard, last_id, last: None };
    runner.play(out)?;
    let (left, last) = (runner.pending().count(), runner.last.take());
    drop(runner);

    // The tasks of an array leave this to the job that follows them.
    let mut concluded = None;
    if !is_task {
        if let Some(entry) =
            last.filter(|_| plan.manifest.sheet.is_none() && plan.manifest.tuning.is_none())
        {
            let position = plan.game.position(entry.setup, entry.moves, kiban_game::Player::BLACK);
            writeln!(out, "\n{}\n", replayed(&position)?)?;
        }
        let lock = folder.edit()?;
        if shard.is_some() {
            merge::gather(&folder, &lock, &[])?;
        }
        concluded = Some(conclude(&folder, &lock, out)?);
    }
    let with_out = format!(" with --out {}", path.display());
    let with_out = if plan.out.is_none() { &with_out } else { "" };
    ensure!(left == 0, "stopped with {left} games to play; the same command{with_out} carries on");
    Ok(concluded.map(|standings| (folder, standings)))
}

/// Writes the report, and prints the standings.
pub fn conclude(
    folder: &MatchFolder,
    lock: &EditLock,
    out: &mut impl Write,
) -> anyhow::Result<Standings> {
    let standings = page::write(folder, lock, folder.is_being_played())?;
    writeln!(out, "{}", summary::text(&folder.manifest, &standings))?;
    writeln!(out, "Report: {}", folder.path.join(REPORT).display())?;
    writeln!(out, "Records: {}", folder.path.display())?;
    Ok(standings)
}
