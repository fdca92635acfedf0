//! `kiban plugin install`.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use kiban_base::places;
use kiban_runtime::plugins::Manifest;
use walkdir::{DirEntry, WalkDir};

use super::check::DEFAULT_TIME;
use super::{check, locate};

pub fn run(path: &Path, out: &mut impl Write) -> anyhow::Result<()> {
    let source = locate::find(path)?;
    let declared = check::declared(&source, DEFAULT_TIME)
        .map_err(|cause| anyhow!("cannot install {}: {cause}", source.display()))?;
    let folder = places::plugin_dir().context(
        "this user has no data folder: copy the plugin into `plugins` beside the binary",
    )?;
    let (installed, kind) = if source.is_dir() {
        (folder.join(&declared.name), "folder")
    } else {
        (folder.join(source.file_name().unwrap_or_default()).with_extension(DLL_EXTENSION), "file")
    };
    let verb = if installed.exists() { "Replaced" } else { "Installed" };
    let python = if source.is_dir() {
        copy_folder(&source, &installed)
            .with_context(|| format!("cannot install {}", installed.display()))?
    } else {
        // An engine that has the old library loaded keeps it, since the file is replaced and not
        // rewritten. Windows refuses even that.
        let advice = if cfg!(windows) { "; close any engine that has it loaded" } else { "" };
        kiban_game::store::replace(&installed, &fs::read(&source)?)
            .map_err(|cause| anyhow!("{cause}{advice}"))?;
        None
    };
    let names = Vec::from_iter(declared.algorithms.iter().map(|algorithm| algorithm.name.as_str()));
    writeln!(out, "{verb} {}\nAlgorithms: {}", installed.display(), names.join(", "))?;
    python.map_or(Ok(()), |python| writeln!(out, "It runs with {python}"))?;
    Ok(writeln!(out, "To remove it, delete that {kind}.")?)
}

/// Copies a plugin that is a program, and returns the Python that is to run it. The old copy stays
/// until the new one is whole.
fn copy_folder(source: &Path, installed: &Path) -> anyhow::Result<Option<String>> {
    let pinned = Manifest::read(source).and_then(|manifest| manifest.pinned());
    let (manifest, python) = pinned.map_err(|cause| anyhow!(cause))?;
    let folder = installed.parent().unwrap_or(installed);
    fs::create_dir_all(folder)?;
    ensure!(
        !source.canonicalize()?.starts_with(folder.canonicalize()?),
        "it is in that folder already"
    );
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    let entries = WalkDir::new(source).follow_links(true).into_iter();
    for entry in entries.filter_entry(|entry| entry.depth() == 0 || is_wanted(entry)) {
        let entry = entry?;
        let copy = new.join(entry.path().strip_prefix(source)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else if entry.file_type().is_file() {
            fs::copy(entry.path(), copy)?;
        }
    }
    fs::write(new.join(Manifest::FILE), manifest)?;
    if installed.exists() {
        fs::rename(installed, &old)?;
    }
    fs::rename(new, installed).inspect_err(|_| drop(fs::rename(&old, installed)))?;
    Ok(python)
}

/// Hidden files, caches, match folders and virtual environments stay behind.
fn is_wanted(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    let has = |file: &str| entry.path().join(file).exists();
    !name.starts_with('.') && name != "__pycache__" && !has("pyvenv.cfg") && !has("games.jsonl")
}
