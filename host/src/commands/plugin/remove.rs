//! `kiban plugin remove`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use kiban_base::{places, suggest};
use kiban_runtime::plugins::plugins_in;
use walkdir::WalkDir;

use super::receipt::Receipt;
use super::{check, environment};

/// The name under which the plugin at `path` is removed: its own, or its file's if it does not load.
pub fn name_of(path: &Path) -> String {
    let declared =
        (!path.is_dir()).then(|| check::declared(path, check::DEFAULT_TIME).ok()).flatten();
    declared
        .map_or_else(|| path.file_name().unwrap_or_default().to_string_lossy().into(), |it| it.name)
}

pub fn run(name: &str, out: &mut impl Write) -> anyhow::Result<()> {
    let home = places::plugin_dir().context("this user has no data folder")?;
    let paths = plugins_in(&home).unwrap_or_default().into_iter().filter(|path| *path != home);
    let installed = Vec::from_iter(paths.map(|path| (name_of(&path), path)));
    if installed.iter().all(|(other, _)| other != name) {
        let known = installed.iter().map(|(name, _)| name);
        bail!("{} (in {})", suggest::unknown("installed plugin", name, known), home.display());
    }
    for (_, path) in installed.iter().filter(|(other, _)| other == name) {
        let cannot = || format!("cannot remove {}", path.display());
        if path.is_dir() && !path.is_symlink() {
            remove_folder(path, out).with_context(cannot)?;
        } else {
            fs::remove_file(path).with_context(cannot)?;
        }
        writeln!(out, "Removed {}", path.display())?;
    }
    Ok(())
}

/// A new place for the user's files of the installed plugin in `folder`.
pub fn attic(folder: &Path) -> PathBuf {
    let removed = folder.parent().unwrap_or(folder).with_file_name("removed");
    let name = folder.file_name().unwrap_or_default().display();
    let mut places = (1..).map(|number| removed.join(format!("{name}-{number}")));
    places.find(|place| !place.exists()).unwrap_or_default()
}

/// Moves a file or a folder, and makes the folders above its new `place`.
pub fn move_to(path: &Path, place: &Path) -> std::io::Result<()> {
    fs::create_dir_all(place.parent().unwrap_or(place)).and_then(|()| fs::rename(path, place))
}

fn remove_folder(folder: &Path, out: &mut impl Write) -> anyhow::Result<()> {
    Receipt::read(folder).delete(folder, &Receipt::default())?;
    if environment::is_ours(folder) {
        fs::remove_dir_all(folder.join(environment::FOLDER))?;
    }
    for entry in WalkDir::new(folder).contents_first(true).into_iter().flatten() {
        if entry.file_type().is_dir() && entry.file_name() == "__pycache__" {
            fs::remove_dir_all(entry.path())?;
        } else if entry.file_type().is_dir() {
            // This fails for a folder that still holds something.
            let _ = fs::remove_dir(entry.path());
        }
    }
    if folder.exists() {
        let place = attic(folder);
        move_to(folder, &place)?;
        writeln!(
            out,
            "The files that were added or changed since it was installed are in {}",
            place.display()
        )?;
    }
    Ok(())
}
