//! A Python plugin's own environment, with the packages that its `requirements.txt` lists.

use std::fs;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Error, ensure};
use kiban_runtime::plugins::Manifest;

const REQUIREMENTS: &str = "requirements.txt";
/// The environment's folder within the plugin's.
pub const FOLDER: &str = ".venv";

/// The lines of the plugin's requirements that say something, if it runs in Python and has any.
pub fn requirements(folder: &Path) -> anyhow::Result<Option<Vec<String>>> {
    let path = folder.join(REQUIREMENTS);
    if !path.is_file() || !Manifest::read(folder).is_ok_and(|manifest| manifest.is_python()) {
        return Ok(None);
    }
    let text =
        kiban_game::text::read(&path).with_context(|| format!("cannot read {REQUIREMENTS}"))?;
    let lines =
        text.split(['\n', '\r']).map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    Ok(Some(Vec::from_iter(lines.map(String::from))).filter(|lines| !lines.is_empty()))
}

/// A command that runs a `module` with the Python of the plugin in `folder`.
fn python(folder: &Path, module: &str) -> anyhow::Result<Command> {
    let mut command = Command::new(Manifest::read(folder).map_err(Error::msg)?.python());
    command.args(["-I", "-m", module]);
    Ok(command)
}

fn pip(folder: &Path) -> anyhow::Result<Command> {
    let mut command = python(folder, "pip")?;
    command.args(["install", "--disable-pip-version-check", "--no-input"]);
    command.current_dir(folder).stdin(Stdio::null());
    Ok(command)
}

/// Whether the Python that runs the plugin in `folder` has all its requirements already.
pub fn is_satisfied(folder: &Path) -> anyhow::Result<bool> {
    let mut pip = pip(folder)?;
    pip.args(["--dry-run", "--no-index", "--break-system-packages"]);
    let output = pip.args(["--report", "-", "-q", "-r", REQUIREMENTS]).output().ok();
    let report = output.and_then(|it| serde_json::from_slice::<serde_json::Value>(&it.stdout).ok());
    Ok(report.is_some_and(|report| report["install"].as_array().is_some_and(Vec::is_empty)))
}

/// Shows `requirements`, and fails unless the user agrees to them or has `agreed` already.
pub fn confirm(requirements: &[String], agreed: bool, out: &mut impl Write) -> anyhow::Result<()> {
    writeln!(
        out,
        "It needs these Python packages, which pip will put in an environment of its own:"
    )?;
    for line in requirements {
        writeln!(out, "  {}", line.replace(char::is_control, "?"))?;
        let includes = ["-r", "--r", "-c", "--c"].iter().any(|flag| line.starts_with(flag));
        ensure!(
            !includes,
            "its {REQUIREMENTS} names another file, whose packages you would not see"
        );
    }
    let mut answer = String::new();
    if !agreed && std::io::stdin().is_terminal() {
        write!(out, "Install them? [y/N] ").and_then(|()| out.flush())?;
        std::io::stdin().read_line(&mut answer)?;
    }
    let agrees = agreed || ["y", "yes"].contains(&answer.trim().to_lowercase().as_str());
    ensure!(agrees, "nothing was installed; to agree to these packages, add --yes");
    Ok(())
}

/// Makes the environment of the plugin in `folder`, and installs just `requirements` there.
pub fn create(folder: &Path, requirements: &[String]) -> anyhow::Result<()> {
    let run = |command: &mut Command, what: &str| {
        let status = command.stdout(std::io::stderr()).status();
        let status =
            status.with_context(|| format!("cannot start {}", command.get_program().display()))?;
        ensure!(status.success(), "{what} failed ({status}), so nothing was installed");
        Ok(())
    };
    run(python(folder, "venv")?.arg(folder.join(FOLDER)), "making the environment")?;
    let shown = folder.join(FOLDER).join(REQUIREMENTS);
    fs::write(&shown, requirements.join("\n"))?;
    run(pip(folder)?.arg("-r").arg(shown), "pip")
}

/// Whether `installed` has an environment that Kiban made.
pub fn is_ours(installed: &Path) -> bool {
    installed.join(FOLDER).join(REQUIREMENTS).is_file()
}
