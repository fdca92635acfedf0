//! `kiban plugin install`.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use kiban_base::places;
use kiban_game::output;
use kiban_runtime::plugins::{Catalog, LoadSettings, Manifest};
use walkdir::{DirEntry, WalkDir};

use super::check::DEFAULT_TIME;
use super::{check, locate};
use crate::bundled::BUNDLED;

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
    let notes = if source.is_dir() {
        copy_folder(&source, &installed)
            .with_context(|| format!("cannot install {}", installed.display()))?
    } else {
        // An engine that has the old library loaded keeps it, since the file is replaced and not
        // rewritten. Windows refuses even that.
        let advice = if cfg!(windows) { "; close any engine that has it loaded" } else { "" };
        let is_same_plugin = |old: &Path| {
            check::declared(old, DEFAULT_TIME).is_ok_and(|old| old.name == declared.name)
        };
        output::write(&installed, is_same_plugin, &fs::read(&source)?)
            .map_err(|cause| anyhow!("{cause}{advice}"))?;
        Vec::new()
    };
    let names = Vec::from_iter(declared.algorithms.iter().map(|algorithm| algorithm.name.as_str()));
    writeln!(out, "{verb} {}\nAlgorithms: {}", installed.display(), names.join(", "))?;
    notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
    warn_if_hidden(&installed, &names);
    Ok(writeln!(out, "To remove it, delete that {kind}.")?)
}

/// Copies a plugin that is a program, and returns what the user should know of that. It deletes
/// nothing, since the installed plugin may have stored files beside itself.
fn copy_folder(source: &Path, installed: &Path) -> anyhow::Result<Vec<String>> {
    fs::create_dir_all(installed)?;
    ensure!(
        !installed.canonicalize()?.starts_with(source.canonicalize()?),
        "it would be copied into itself"
    );
    let holds_plugin = Manifest::read(installed).is_ok();
    let mut left_out = Vec::new();
    let is_copied = |entry: &DirEntry| {
        let is_copied = Manifest::is_part(entry);
        if !is_copied && entry.file_type().is_dir() && entry.file_name() != "__pycache__" {
            left_out.extend(entry.path().strip_prefix(source).map(|it| it.display().to_string()));
        }
        is_copied
    };
    for entry in WalkDir::new(source)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_copied)
    {
        let entry = entry?;
        let copy = installed.join(entry.path().strip_prefix(source)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else if entry.file_type().is_file() && copy != installed.join(Manifest::FILE) {
            // An installation that was interrupted has left some of the files, and no manifest.
            let is_own =
                |old: &Path| holds_plugin || fs::read(old).ok() == fs::read(entry.path()).ok();
            output::check_replaceable(&copy, is_own)?;
            // An engine that is running keeps the old file, since it is replaced and not rewritten.
            let new = tempfile::NamedTempFile::new_in(installed)?.into_temp_path();
            fs::copy(entry.path(), &new)?;
            new.persist(copy)?;
        }
    }
    let pinned = Manifest::read(source).and_then(|manifest| manifest.pinned(installed));
    let (manifest, python) = pinned.map_err(|cause| anyhow!(cause))?;
    output::write(&installed.join(Manifest::FILE), |_| holds_plugin, manifest.as_bytes())?;
    let left_out = (!left_out.is_empty()).then(|| format!("Not copied: {}", left_out.join(", ")));
    Ok(python.map(|python| format!("It runs with {python}")).into_iter().chain(left_out).collect())
}

/// Warns of each algorithm for which Kiban finds another plugin first.
fn warn_if_hidden(installed: &Path, names: &[&str]) {
    let settings = LoadSettings { load_time: DEFAULT_TIME, ..LoadSettings::default() };
    let catalog = Catalog::load(&settings, BUNDLED, &mut drop);
    for plugin in catalog.plugins().iter().filter(|plugin| Path::new(&plugin.source) != installed) {
        for algorithm in plugin.algorithms.iter().filter(|it| names.contains(&it.name.as_str())) {
            let (name, source) = (&algorithm.name, &plugin.source);
            kiban_base::note!("kiban: warning: the algorithm {name} still comes from {source}");
        }
    }
}
