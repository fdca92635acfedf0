//! Plays a match on a Slurm cluster: a job array of shards, and a job that waits for it. That job
//! merges the shards, or in a tuning runs the command again, which submits the next round.
//!
//! The folder says which games are played and the queue says which shards are on their way, so
//! there is no record of jobs that could be out of date.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use kiban_base::shard::Shard;
use kiban_clients::process::Process;
use kiban_game::{output, stable_hash};

use crate::setup::MatchPlan;
use crate::store::own_files::SLURM;
use crate::store::{MatchFolder, Standings};

const DEFAULT_SHARDS: u32 = 16;
/// Slurm's usual limit on an index of an array.
const MAX_SHARDS: u32 = 1000;

/// Tells the job after a tuning's round how many games were played before it.
const PLAYED_FLAG: &str = "--slurm-played=";

/// A task of an earlier array that is waiting or running.
struct Queued {
    array: String,
    shard: Shard,
}

/// Submits the shards that lack games and are not in the queue.
pub fn submit(
    plan: &MatchPlan,
    folder: &MatchFolder,
    standings: &Standings,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let count = plan.cluster.shards.unwrap_or(DEFAULT_SHARDS);
    ensure!((1..=MAX_SHARDS).contains(&count), "shards is 1 to {MAX_SHARDS}");
    // A program that is not there shows now. Whether it works may depend on the node.
    for (index, engine) in
        plan.engines.iter().enumerate().filter(|(_, engine)| !engine.program.is_ours)
    {
        Process::start(
            &engine.program,
            &engine.program.for_game(0, &[]).command,
            &folder.log(index),
            None,
        )
        .with_context(|| format!("cannot start {}", engine.name))?;
    }

    let home = folder.path.canonicalize()?;
    let name = format!("kiban-{:012x}", stable_hash(home.as_os_str().as_encoded_bytes()) >> 16);
    let queued = queue(&name)?;
    ensure!(
        queued.iter().all(|task| task.shard.count == count),
        "{} is in use: the job {name} has split it into another number of shards",
        folder.path.display()
    );
    let playable = standings.missing().take_while(|&id| id <= standings.last_playable());
    let lacking = playable.map(|id| Shard::of(plan.schedule.pair_of(id), count).number);
    let mut tasks: BTreeSet<u32> = lacking.collect();
    tasks.retain(|&number| queued.iter().all(|task| task.shard.number != number));
    if tasks.is_empty() {
        return Ok(writeln!(out, "Nothing to submit: what is missing is in the queue, as {name}")?);
    }

    // Otherwise tasks that always fail would be submitted for ever.
    ensure!(
        plan.cluster.slurm_played.is_none_or(|before| standings.played > before),
        "the last job array played no game; its logs are in {}",
        folder.path.join(SLURM).display()
    );

    let jobs = Jobs { plan, dir: &home.join(SLURM) };
    let threads = plan.engines.iter().map(|engine| engine.threads).max().unwrap_or(1);
    let tasks: Vec<String> = tasks.iter().map(u32::to_string).collect();
    let mut task: Vec<OsString> = std::env::args_os().skip(1).collect();
    task.retain(|word| !word.as_encoded_bytes().starts_with(PLAYED_FLAG.as_bytes()));
    if plan.out.is_none() {
        task.extend(["--out".into(), home.clone().into()]);
    }
    let array = jobs.submit(
        "task",
        &format!("{} --slurm-task \"$SLURM_ARRAY_TASK_ID/{count}\"", command_line(&task)?),
        plan.concurrency * threads,
        &[
            format!("--job-name={name}"),
            format!("--comment={count}"),
            format!("--array={}", tasks.join(",")),
        ],
    )?;
    writeln!(out, "Submitted job array {array}: shards {} of {count}", tasks.join(","))?;

    let arrays: BTreeSet<&str> = queued.iter().map(|task| &*task.array).chain([&*array]).collect();
    let after = format!("--dependency=afterany:{}", Vec::from_iter(arrays).join(":"));
    let (stem, args, purpose) = if standings.tuning.is_some() {
        task.push(format!("{PLAYED_FLAG}{}", standings.played).into());
        ("round", task, "the rounds that follow")
    } else {
        ("merge", vec!["match".into(), "merge".into(), home.into()], "the merge")
    };
    let next =
        jobs.submit(stem, &command_line(&args)?, 1, &[format!("--job-name={name}-{stem}"), after])?;
    writeln!(out, "Submitted job {next}: {purpose}, into {}", folder.path.display())?;
    let with_out = if plan.out.is_none() { " with that folder as --out" } else { "" };
    Ok(writeln!(out, "If a task fails, the same command{with_out} submits what is missing")?)
}

fn queue(name: &str) -> anyhow::Result<Vec<Queued>> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--all", "--array", "--format=%F %K/%k", &format!("--name={name}")]);
    // These are a user's filters and formats, and would hide tasks that are on their way.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
    {
        squeue.env_remove(name);
    }
    // A task that is being cancelled is as good as gone.
    let tasks = output(squeue.arg("--states=PENDING,CONFIGURING,RUNNING,SUSPENDED"))?;
    let task = |line: &str| {
        let (array, shard) = line.trim().split_once(' ')?;
        Some(Queued { array: array.into(), shard: shard.parse().ok()? })
    };
    Ok(tasks.lines().filter_map(task).collect())
}

/// This binary with `args`, as a shell reads it.
fn command_line(args: &[OsString]) -> anyhow::Result<String> {
    let program = std::env::current_exe()?.into_os_string();
    let words: Option<Vec<&str>> = [&program].into_iter().chain(args).map(|w| w.to_str()).collect();
    Ok(shell_words::join(words.context("a job's command line has to be UTF-8")?))
}

struct Jobs<'a> {
    plan: &'a MatchPlan,
    dir: &'a Path,
}

impl Jobs<'_> {
    /// Submits `line` to run in the present folder, and returns the job's id. The user's arguments
    /// may override the resources, but not `fixed`.
    fn submit(
        &self,
        stem: &str,
        line: &str,
        cpus: u32,
        fixed: &[String],
    ) -> anyhow::Result<String> {
        let here = std::env::current_dir()?;
        let here =
            shell_words::quote(here.to_str().context("the present folder's name has to be UTF-8")?);
        let script = self.dir.join(format!("{stem}.sh"));
        // Slurm drops a `\` from a log's whole path, so there the script opens the log itself.
        let folder = std::path::absolute(self.dir)?.display().to_string();
        let (job, variables) = match stem {
            "task" => ("%A-%a", "$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID"),
            _ => ("%j", "$SLURM_JOB_ID"),
        };
        let (log, redirection) = if folder.contains('\\') {
            let folder = shell_words::quote(&folder);
            ("/dev/null".into(), format!("exec >{folder}/{stem}-{variables}.log 2>&1\n"))
        } else {
            (format!("{stem}-{job}.log"), String::new())
        };
        let text = format!("#!/bin/sh\n{redirection}cd {here} && exec {line}\n");
        output::write(&script, is_job_script, text.as_bytes())?;
        let mut sbatch = Command::new("sbatch");
        // It would make an array of the job that follows the tasks.
        sbatch.env_remove("SBATCH_ARRAY_INX");
        // Slurm reads `%` in a log's name as a pattern, so the folder stays out of the name.
        sbatch.arg(format!("--cpus-per-task={cpus}")).arg(format!("--output={log}"));
        sbatch.args(&self.plan.cluster.sbatch).args(fixed).arg("--parsable");
        let reply = output(sbatch.arg("--chdir").arg(self.dir).arg(script))?;
        // The name of a cluster may follow the id.
        let id = reply.trim().rsplit('\n').next().and_then(|line| line.split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        id.map(String::from).with_context(|| format!("sbatch named no job: {}", reply.trim()))
    }
}

/// Whether [`Jobs::submit`] wrote the file at `path`.
fn is_job_script(path: &Path) -> bool {
    let text = output::head(path);
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with("exec >")).collect();
    matches!(lines[..], ["#!/bin/sh", job] if job.starts_with("cd ") && job.contains(" && exec "))
}

fn output(command: &mut Command) -> anyhow::Result<String> {
    let program = command.get_program().display().to_string();
    let done = command.stdin(Stdio::null()).output();
    let done = done.with_context(|| {
        format!("--slurm needs Slurm's sbatch and squeue: cannot run {program}")
    })?;
    let complaint = String::from_utf8_lossy(&done.stderr);
    ensure!(done.status.success(), "{program} failed: {}", complaint.trim());
    Ok(String::from_utf8_lossy(&done.stdout).into())
}
