//! `kiban plugin install`.

use std::env::consts::DLL_EXTENSION;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, anyhow};
use kiban_base::places;

use super::check::DEFAULT_TIME;
use super::{check, library};

pub fn run(path: &Path, out: &mut impl Write) -> anyhow::Result<()> {
    let library = library::find(path)?;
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
