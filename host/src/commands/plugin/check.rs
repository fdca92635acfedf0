//! `kiban plugin check`. The plugin's code runs only in child processes, so a crash or a hang is a
//! finding like any other.

mod games;
mod timer;
pub mod trial;

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::ensure;
use clap::{Args, ValueEnum};
use kiban_base::clock::parse_duration;

use self::trial::{DeclaredPlugin, MARK, Trial, Verdict};
use super::locate;

pub const DEFAULT_TIME: Duration = Duration::from_secs(30);

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// The plugin's library or folder
    path: PathBuf,
    /// A test that takes this long has hung [default: 30s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    hang_time: Option<Duration>,
}

pub fn run(args: &CheckArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let (plugin, time) = (locate::find(&args.path)?, args.hang_time.unwrap_or(DEFAULT_TIME));
    let (mut tests, mut findings) = (0, 0);
    let mut show = |title: &str, verdict: &Verdict| {
        (tests, findings) = (tests + 1, findings + usize::from(verdict.is_err()));
        let (Ok(text) | Err(text)) = verdict;
        writeln!(out, "{:4} {title}: {text}", if verdict.is_ok() { "ok" } else { "FAIL" })
            .and_then(|()| out.flush())
    };
    let declared = declared(&plugin, time);
    show("load", &declared.as_ref().map(|_| plugin.display().to_string()).map_err(Clone::clone))?;
    for algorithm in declared.iter().flat_map(|plugin| &plugin.algorithms) {
        for game in &algorithm.games {
            for trial in algorithm.trials.iter().copied().map(name_of) {
                let verdict = in_child(&plugin, &[&trial, &algorithm.name, game], time);
                show(&format!("{}, {game}, {trial}", algorithm.name), &verdict)?;
            }
        }
    }
    ensure!(findings == 0, "{findings} of {tests} tests failed");
    Ok(writeln!(out, "All {tests} tests passed")?)
}

fn name_of(trial: Trial) -> String {
    trial.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

/// What the plugin declares, or why it does not load.
pub fn declared(plugin: &Path, time: Duration) -> Result<DeclaredPlugin, String> {
    serde_json::from_str(&in_child(plugin, &[&name_of(Trial::Load)], time)?)
        .map_err(|error| error.to_string())
}

fn in_child(plugin: &Path, words: &[&str], time: Duration) -> Verdict {
    let run = || -> std::io::Result<_> {
        // Files, unlike pipes, neither fill up nor wait for a process that the plugin has started.
        let (printed, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        // What a plugin learns or stores under test must not reach the user's files.
        let storage = tempfile::tempdir()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["plugin", "trial", "--"]).arg(plugin).arg(storage.path()).args(words);
        command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(errors.try_clone()?);
        let mut child = command.spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() && started.elapsed() < time {
            std::thread::sleep(Duration::from_millis(2));
        }
        let status = child.try_wait()?;
        if status.is_none() {
            child.kill().and_then(|()| child.wait())?;
        }
        // The end is enough, however much the plugin wrote.
        let (mut said, length) = (Vec::new(), errors.metadata()?.len());
        errors.seek(std::io::SeekFrom::Start(length.saturating_sub(1 << 20)))?;
        errors.read_to_end(&mut said)?;
        Ok((status, printed.metadata()?.len(), String::from_utf8_lossy(&said).into_owned()))
    };
    let (status, printed, said) = run().map_err(|error| format!("cannot run the test: {error}"))?;
    let last = said.lines().rev().find_map(|line| line.strip_prefix(MARK)).unwrap_or_default();
    let verdict: Option<Verdict> = serde_json::from_str(last).ok();
    let step = if verdict.is_some() { "as the process ended".into() } else { format!("in {last}") };
    match (status, verdict) {
        (_, Some(Err(finding))) => Err(finding),
        (None, _) => {
            Err(format!("it hung {step}: no end after {}", humantime::format_duration(time)))
        }
        (Some(status), Some(_)) if status.success() && printed > 0 => Err(format!(
            "it wrote {printed} bytes to standard output, which belongs to the protocol"
        )),
        (Some(status), Some(passed)) if status.success() => passed,
        (Some(status), _) => Err(format!("it crashed {step} ({status})")),
    }
}
