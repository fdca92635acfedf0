//! `kiban plugin install`.

use std::env::consts::DLL_EXTENSION;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};

use super::check::{self, DEFAULT_TIME};
use crate::config::places;
use crate::plugins::libraries_in;

/// The library that `path` names, or the one that was built in that folder.
pub fn library(path: &Path) -> anyhow::Result<PathBuf> {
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

pub fn run(path: &Path, out: &mut impl Write) -> anyhow::Result<()> {
    let library = library(path)?;
    let declared = check::declared(&library, DEFAULT_TIME)
        .map_err(|cause| anyhow!("cannot install {}: {cause}", library.display()))?;
    let folder = places::plugin_dir().context(
        "this user has no data folder: copy the library into `plugins` beside the binary",
    )?;
    let installed =
        folder.join(library.file_name().unwrap_or_default()).with_extension(DLL_EXTENSION);
    let verb = if installed.exists() { "Replaced" } else { "Installed" };
    // An engine that has the old library loaded keeps it, since the file is replaced and not rewritten.
    // Windows refuses even that.
    let advice = if cfg!(windows) { "; close any engine that has it loaded" } else { "" };
    kiban_game::store::replace(&installed, &std::fs::read(&library)?)
        .map_err(|cause| anyhow!("{cause}{advice}"))?;
    let names: Vec<&str> = declared.iter().map(|algorithm| algorithm.name.as_str()).collect();
    Ok(writeln!(
        out,
        "{verb} {}\nAlgorithms: {}\nTo remove it, delete that file.",
        installed.display(),
        names.join(", ")
    )?)
}
