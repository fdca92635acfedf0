//! `kiban plugin install`.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use kiban_base::places;
use kiban_game::output;
use kiban_runtime::plugins::{Catalog, LoadSettings, Manifest, plugins_in};
use walkdir::{DirEntry, WalkDir};

use super::receipt::Receipt;
use super::{check, environment, locate, pack, remove};
use crate::bundled::BUNDLED;

#[derive(Debug, Args)]
pub struct InstallArgs {
    /// The plugin's library, folder or pack
    path: PathBuf,
    /// Agrees to the Python packages that the plugin requires
    #[arg(long)]
    yes: bool,
    /// Installs into this folder, for --plugin-dir, and not into Kiban's own
    #[arg(long, value_name = "DIR")]
    into: Option<PathBuf>,
}

pub fn run(args: &InstallArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let home = args.into.clone().or_else(places::plugin_dir).context(
        "this user has no data folder: copy the plugin into `plugins` beside the binary",
    )?;
    let home = std::path::absolute(home)?;
    fs::create_dir_all(&home).with_context(|| format!("cannot write to {}", home.display()))?;
    // Nothing of an installed version changes until the new one is known to load.
    let stage = tempfile::Builder::new().prefix(".kiban-").tempdir_in(&home)?;
    let is_pack = pack::is_archive(&args.path);
    let cannot = || format!("cannot install {}", args.path.display());
    let mut source = if is_pack {
        pack::unpack(&args.path, stage.path()).with_context(cannot)?
    } else {
        locate::find(&args.path)?
    };
    let requirements = environment::requirements(&source).with_context(cannot)?;
    // A folder keeps running with its author's Python, if that has all it needs.
    if let Some(requirements) = requirements
        && (is_pack || !environment::is_satisfied(&source)?)
    {
        environment::confirm(&requirements, args.yes, out).with_context(cannot)?;
        if !is_pack {
            let copy = stage.path().join("plugin");
            copy_files(&source, &copy)?;
            fs::copy(source.join(Manifest::FILE), copy.join(Manifest::FILE))?;
            source = copy;
        }
        environment::create(&source, &requirements).with_context(cannot)?;
    }
    let declared = check::declared(&source, check::DEFAULT_TIME)
        .map_err(|cause| anyhow!(cause))
        .with_context(cannot)?;
    let file = Path::new(source.file_name().unwrap_or_default()).with_extension(DLL_EXTENSION);
    let installed = home.join(if source.is_dir() { Path::new(&declared.name) } else { &file });
    let verb = if installed.exists() { "Replaced" } else { "Installed" };
    let notes = if source.is_dir() {
        let has_own_environment = source.starts_with(stage.path()) && environment::is_ours(&source);
        install_folder(&source, &installed, has_own_environment)
            .with_context(|| format!("cannot install {}", installed.display()))?
    } else {
        install_library(&source, &installed, &declared.name)?
    };
    let names = Vec::from_iter(declared.algorithms.iter().map(|algorithm| algorithm.name.as_str()));
    writeln!(out, "{verb} {}\nAlgorithms: {}", installed.display(), names.join(", "))?;
    notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
    if args.into.is_some() {
        return Ok(writeln!(out, "To use it, add --plugin-dir {}", home.display())?);
    }
    warn_if_hidden(&installed, &names);
    Ok(writeln!(out, "To remove it, run: kiban plugin remove {}", declared.name)?)
}

/// Returns what the user should know.
fn install_library(source: &Path, installed: &Path, name: &str) -> anyhow::Result<Vec<String>> {
    // An engine that has the old library loaded keeps it, since the file is replaced and not
    // rewritten. Windows refuses even that.
    let advice = if cfg!(windows) { "; close any engine that has it loaded" } else { "" };
    let is_same_plugin = |old: &Path| !old.is_dir() && remove::name_of(old) == name;
    output::write(installed, is_same_plugin, &fs::read(source)?)
        .map_err(|cause| anyhow!("{cause}{advice}"))?;
    let others = plugins_in(installed.parent().unwrap_or(installed))?.into_iter();
    let twins = others.filter(|other| other != installed && is_same_plugin(other));
    Ok(twins.map(|twin| format!("Another copy of it is {}", twin.display())).collect())
}

/// Installs a plugin that is a program, and returns what the user should know. Of the version that
/// is there, it deletes only files that came with it and that the new one lacks.
fn install_folder(
    source: &Path,
    installed: &Path,
    has_own_environment: bool,
) -> anyhow::Result<Vec<String>> {
    let (holds_plugin, old) = (Manifest::read(installed).is_ok(), Receipt::read(installed));
    let environment = installed.join(environment::FOLDER);
    ensure!(
        !has_own_environment || !environment.exists() || environment::is_ours(installed),
        output::refusal(&environment, "Kiban did not make that environment")
    );
    let moved = if holds_plugin { make_room(source, installed, &old)? } else { None };
    let (mut files, left_out) = copy_files(source, installed)?;
    if environment::is_ours(installed) {
        fs::remove_dir_all(&environment)?;
    }
    let manifest = Manifest::read(source).map_err(|cause| anyhow!(cause))?;
    let mut notes = Vec::new();
    let text = if has_own_environment {
        fs::rename(source.join(environment::FOLDER), &environment)?;
        notes.push(format!("Its packages are in {}", environment.display()));
        fs::read_to_string(source.join(Manifest::FILE))?
    } else {
        let (text, python) = manifest.pinned(installed).map_err(|cause| anyhow!(cause))?;
        notes.extend(python.map(|python| format!("It runs with {python}")));
        if !left_out.is_empty() {
            notes.push(format!("Not copied: {}", left_out.join(", ")));
        }
        text
    };
    output::write(&installed.join(Manifest::FILE), |_| holds_plugin, text.as_bytes())?;
    files.push(Manifest::FILE.into());
    let receipt = Receipt::of(installed, files);
    old.delete(installed, &receipt)?;
    receipt.write(installed)?;
    if let Some(place) = moved.as_deref().map(Path::display) {
        notes.push(format!(
            "The added or changed files that the new version replaces are in {place}"
        ));
    }
    Ok(notes)
}

/// Moves aside what `source` would replace in the `installed` folder, unless it came with the `old`
/// version. If there is any, it returns where that is now.
fn make_room(source: &Path, installed: &Path, old: &Receipt) -> anyhow::Result<Option<PathBuf>> {
    let attic = remove::attic(installed);
    for entry in Manifest::parts(source) {
        let entry = entry?;
        let within = entry.path().strip_prefix(source)?;
        let there = installed.join(within);
        let is_alike = match entry.file_type().is_dir() {
            true => there.is_dir(),
            false => fs::read(&there).ok() == fs::read(entry.path()).ok(),
        };
        if !there.exists() || is_alike {
            continue;
        } else if within == Path::new(Manifest::FILE) {
            // It stays, since it shows that the folder is a plugin's.
            if !old.vouches_for(installed, within) {
                fs::create_dir_all(&attic).and_then(|()| fs::copy(&there, attic.join(within)))?;
            }
        } else if !old.vouches_for(installed, within) {
            remove::move_to(&there, &attic.join(within))?;
        } else if entry.file_type().is_dir() {
            fs::remove_file(&there)?;
        }
    }
    Ok(attic.exists().then_some(attic))
}

/// Copies the parts of a plugin but for its manifest. It returns their paths within the folder,
/// and the folders that it left out.
fn copy_files(source: &Path, target: &Path) -> anyhow::Result<(Vec<PathBuf>, Vec<String>)> {
    fs::create_dir_all(target)?;
    ensure!(
        !target.canonicalize()?.starts_with(source.canonicalize()?),
        "it would be copied into itself"
    );
    let holds_plugin = Manifest::read(target).is_ok();
    let (mut copied, mut left_out) = (Vec::new(), Vec::new());
    let is_copied = |entry: &DirEntry| {
        let is_copied = Manifest::is_part(entry);
        if !is_copied && entry.file_type().is_dir() && entry.file_name() != "__pycache__" {
            left_out.extend(entry.path().strip_prefix(source).map(|it| it.display().to_string()));
        }
        is_copied
    };
    let entries = WalkDir::new(source).follow_links(true).sort_by_file_name();
    for entry in entries.into_iter().filter_entry(is_copied) {
        let entry = entry?;
        let within = entry.path().strip_prefix(source)?;
        let copy = target.join(within);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else if entry.file_type().is_file() && within != Path::new(Manifest::FILE) {
            // An installation that was interrupted has left some of the files, and no manifest.
            let is_own =
                |old: &Path| holds_plugin || fs::read(old).ok() == fs::read(entry.path()).ok();
            output::check_replaceable(&copy, is_own)?;
            // An engine that is running keeps the old file, since it is replaced and not rewritten.
            let new = tempfile::NamedTempFile::new_in(target)?.into_temp_path();
            fs::copy(entry.path(), &new)?;
            new.persist(copy)?;
            copied.push(within.to_owned());
        }
    }
    Ok((copied, left_out))
}

/// Warns of each algorithm for which Kiban finds another plugin first.
fn warn_if_hidden(installed: &Path, names: &[&str]) {
    let settings = LoadSettings { load_time: check::DEFAULT_TIME, ..LoadSettings::default() };
    let catalog = Catalog::load(&settings, BUNDLED, &mut drop);
    for plugin in catalog.plugins().iter().filter(|plugin| Path::new(&plugin.source) != installed) {
        for algorithm in plugin.algorithms.iter().filter(|it| names.contains(&it.name.as_str())) {
            let (name, source) = (&algorithm.name, &plugin.source);
            kiban_base::note!("kiban: warning: the algorithm {name} still comes from {source}");
        }
    }
}
