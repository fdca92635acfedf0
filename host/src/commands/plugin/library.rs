//! Finds the library that the user means by a path.

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use kiban_runtime::plugins::libraries_in;

/// The library that `path` names, or the one that was built in that folder.
pub fn find(path: &Path) -> anyhow::Result<PathBuf> {
    let metadata = path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    if !metadata.is_dir() {
        return Ok(std::path::absolute(path)?);
    }
    let mut found = ["", "target/release", "target/debug"]
        .into_iter()
        .filter_map(|folder| libraries_in(&path.join(folder), "").ok());
    match found.find(|libraries| !libraries.is_empty()).as_deref() {
        Some([only]) => Ok(only.clone()),
        Some(several) => bail!("{} holds {} libraries: name one", path.display(), several.len()),
        None => bail!("{} holds no .{DLL_EXTENSION} file: build the plugin first", path.display()),
    }
}
