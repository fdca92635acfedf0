//! Plays a match on a Slurm cluster: a job array of shards, and a job that waits for it. That job
//! merges the shards, or in a tuning runs the command again, which submits the next round.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;

use anyhow::{Context, ensure};
use kiban_base::shard::Shard;
use kiban_clients::process::Process;

use super::job_array::{JobArray, command_line};
use crate::setup::{MatchEngine, MatchPlan};
use crate::store::own_files::SLURM;
use crate::store::{MatchFolder, Standings};

/// Tells the job after a tuning's round how many games were played before it.
const PLAYED_FLAG: &str = "--slurm-played=";

/// Submits the shards that lack games and are not in the queue.
pub fn submit(
    plan: &MatchPlan,
    folder: &MatchFolder,
    standings: &Standings,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    // A program that is not there shows now. Whether it works may depend on the node.
    for (index, MatchEngine { name, program, .. }) in plan.engines.iter().enumerate() {
        if !program.is_ours {
            Process::start(program, &program.for_game(0, &[]).command, &folder.log(index), None)
                .with_context(|| format!("cannot start {name}"))?;
        }
    }

    let jobs = JobArray::of(&folder.path, &plan.cluster)?;
    let playable = standings.missing().take_while(|&id| id <= standings.last_playable());
    let lacking = BTreeSet::from_iter(
        playable.map(|id| Shard::of(plan.schedule.pair_of(id), jobs.shards).number),
    );
    // Otherwise tasks that always fail would be submitted for ever.
    ensure!(
        lacking.iter().all(|&shard| jobs.is_queued(shard))
            || plan.cluster.slurm_played.is_none_or(|before| standings.played > before),
        "the last job array played no game; its logs are in {}",
        folder.path.join(SLURM).display()
    );

    let threads = plan.engines.iter().map(|engine| engine.threads).max().unwrap_or(1);
    let mut task: Vec<OsString> = std::env::args_os().skip(1).collect();
    task.retain(|word| !word.as_encoded_bytes().starts_with(PLAYED_FLAG.as_bytes()));
    if plan.out.is_none() {
        task.extend(["--out".into(), jobs.home.clone().into()]);
    }
    let Some(after) = jobs.submit_tasks(lacking, &task, plan.concurrency * threads, out)? else {
        return Ok(());
    };
    let (stem, args, purpose) = if standings.tuning.is_some() {
        task.push(format!("{PLAYED_FLAG}{}", standings.played).into());
        ("round", task, "the rounds that follow")
    } else {
        ("merge", vec!["match".into(), "merge".into(), jobs.home.clone().into()], "the merge")
    };
    let fixed = [format!("--job-name={}-{stem}", jobs.name), after];
    let next = jobs.submit(stem, &command_line(&args)?, 1, &fixed)?;
    writeln!(out, "Submitted job {next}: {purpose}, into {}", folder.path.display())?;
    let with_out = if plan.out.is_none() { " with that folder as --out" } else { "" };
    Ok(writeln!(out, "If a task fails, the same command{with_out} submits what is missing")?)
}
