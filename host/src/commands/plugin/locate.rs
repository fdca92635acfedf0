//! Finds the plugin that the user means by a path.

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use kiban_runtime::plugins::{Manifest, plugins_in};

/// A library, or a folder with a manifest. `path` may also be the folder in which a library was
/// built, or a file beside a manifest.
pub fn find(path: &Path) -> anyhow::Result<PathBuf> {
    let metadata = path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    if !metadata.is_dir() {
        let file = std::path::absolute(path)?;
        let folder = file.parent().filter(|folder| folder.join(Manifest::FILE).is_file());
        return Ok(folder.unwrap_or(&file).into());
    }
    let folders = ["", "target/release", "target/debug"].into_iter();
    let mut found = folders.filter_map(|folder| plugins_in(&path.join(folder)).ok());
    match found.find(|plugins| !plugins.is_empty()).as_deref() {
        Some([only]) => Ok(only.components().collect()),
        Some(several) => bail!("{} holds {} plugins: name one", path.display(), several.len()),
        None => bail!(
            "{} holds no .{DLL_EXTENSION} file and no {}: build the plugin first",
            path.display(),
            Manifest::FILE
        ),
    }
}
