//! The shards of some work as a Slurm job array.
//!
//! The work's folder says which games are played and the queue says which shards are on their way,
//! so there is no record of jobs that could be out of date.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use kiban_base::shard::Shard;
use kiban_game::{output, stable_hash};

use crate::setup::ClusterArgs;
use crate::store::own_files::SLURM;

const DEFAULT_SHARDS: u32 = 16;
/// Slurm's usual limit on an index of an array.
const MAX_SHARDS: u32 = 1000;

pub struct JobArray<'a> {
    pub shards: u32,
    /// The work's folder, in full.
    pub home: PathBuf,
    /// That of its jobs.
    pub name: String,
    sbatch: &'a [String],
    /// The tasks that are waiting or running, each with the id of its array.
    queued: Vec<(String, Shard)>,
}

impl<'a> JobArray<'a> {
    /// Looks at what the queue has for the work in `folder`.
    pub fn of(folder: &Path, cluster: &'a ClusterArgs) -> anyhow::Result<Self> {
        let shards = cluster.shards.unwrap_or(DEFAULT_SHARDS);
        ensure!((1..=MAX_SHARDS).contains(&shards), "shards is 1 to {MAX_SHARDS}");
        let home = folder.canonicalize()?;
        let name = format!("kiban-{:012x}", stable_hash(home.as_os_str().as_encoded_bytes()) >> 16);
        let queued = queue(&name)?;
        ensure!(
            queued.iter().all(|(_, task)| task.count == shards),
            "{} is in use: the job {name} has split it into another number of shards",
            folder.display()
        );
        Ok(Self { shards, home, name, sbatch: &cluster.sbatch, queued })
    }

    pub fn is_queued(&self, shard: u32) -> bool {
        self.queued.iter().any(|(_, task)| task.number == shard)
    }

    /// Submits a task for each shard of `lacking` that is not in the queue, which runs this binary
    /// with `args`. If there is any, it returns the flag by which a job waits for all the tasks.
    pub fn submit_tasks(
        &self,
        lacking: BTreeSet<u32>,
        args: &[OsString],
        cpus: u32,
        out: &mut impl Write,
    ) -> anyhow::Result<Option<String>> {
        let Self { shards, name, .. } = self;
        let tasks = lacking.into_iter().filter(|&number| !self.is_queued(number));
        let tasks = Vec::from_iter(tasks.map(|number| number.to_string())).join(",");
        if tasks.is_empty() {
            writeln!(out, "Nothing to submit: what is missing is in the queue, as {name}")?;
            return Ok(None);
        }
        let line =
            format!("{} --slurm-task \"$SLURM_ARRAY_TASK_ID/{shards}\"", command_line(args)?);
        let fixed = [
            format!("--job-name={name}"),
            format!("--comment={shards}"),
            format!("--array={tasks}"),
        ];
        let array = self.submit("task", &line, cpus, &fixed)?;
        writeln!(out, "Submitted job array {array}: shards {tasks} of {shards}")?;
        let arrays = BTreeSet::from_iter(self.queued.iter().map(|(id, _)| &**id).chain([&*array]));
        Ok(Some(format!("--dependency=afterany:{}", Vec::from_iter(arrays).join(":"))))
    }

    /// Submits `line` to run in the present folder, and returns the job's id. The user's arguments
    /// may override the resources, but not `fixed`.
    pub(super) fn submit(
        &self,
        stem: &str,
        line: &str,
        cpus: u32,
        fixed: &[String],
    ) -> anyhow::Result<String> {
        let here = std::env::current_dir()?;
        let here =
            shell_words::quote(here.to_str().context("the present folder's name has to be UTF-8")?);
        let dir = self.home.join(SLURM);
        let script = dir.join(format!("{stem}.sh"));
        // Slurm drops a `\` from a log's whole path, so there the script opens the log itself.
        let folder = dir.display().to_string();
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
        sbatch.args(self.sbatch).args(fixed).arg("--parsable");
        let reply = output(sbatch.arg("--chdir").arg(dir).arg(script))?;
        // The name of a cluster may follow the id.
        let id = reply.trim().rsplit('\n').next().and_then(|line| line.split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        id.map(String::from).with_context(|| format!("sbatch named no job: {}", reply.trim()))
    }
}

fn queue(name: &str) -> anyhow::Result<Vec<(String, Shard)>> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--all", "--array", "--format=%F %K/%k", &format!("--name={name}")]);
    // These are a user's filters and formats, and would hide tasks that are on their way.
    let names = std::env::vars_os().map(|(name, _)| name);
    for name in names.filter(|name| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
        squeue.env_remove(name);
    }
    // A task that is being cancelled is as good as gone.
    let tasks = output(squeue.arg("--states=PENDING,CONFIGURING,RUNNING,SUSPENDED"))?;
    let task = |line: &str| {
        let (array, shard) = line.trim().split_once(' ')?;
        Some((array.into(), shard.parse().ok()?))
    };
    Ok(tasks.lines().filter_map(task).collect())
}

/// This binary with `args`, as a shell reads it.
pub fn command_line(args: &[OsString]) -> anyhow::Result<String> {
    let program = std::env::current_exe()?.into_os_string();
    let words: Option<Vec<&str>> = [&program].into_iter().chain(args).map(|w| w.to_str()).collect();
    Ok(shell_words::join(words.context("a job's command line has to be UTF-8")?))
}

/// Whether [`JobArray::submit`] wrote the file at `path`.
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
