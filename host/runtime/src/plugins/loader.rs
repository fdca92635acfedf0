//! Finds plugins, and opens each in the place where it is to run.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::path::{Path, PathBuf};
use std::time::Duration;

use kiban_base::places;

use super::child::{Greeting, Launch, Manifest};
use super::declaration::Plugin;
use super::linked;

/// Where to look for plugins, and how to load them.
#[derive(Clone, Debug, Default)]
pub struct LoadSettings {
    pub dirs: Vec<PathBuf>,
    /// The names of the plugins whose libraries are trusted not to crash.
    pub in_process: Vec<String>,
    /// How long a plugin may take to say what it offers.
    pub load_time: Duration,
}

/// The plugins to try, in order of precedence. The working directory is never searched.
pub fn find(stated: &[PathBuf], warn: &mut dyn FnMut(String)) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for dir in stated {
        match plugins_in(dir) {
            Ok(paths) => found.extend(paths),
            Err(error) => warn(format!("skipped the plugin folder {}: {error}", dir.display())),
        }
    }
    let (binary, within) = (places::binary_dir(), |dir: &Path| plugins_in(dir).unwrap_or_default());
    let usual = [binary.as_ref().map(|dir| dir.join("plugins")), places::plugin_dir()];
    found.extend(usual.iter().flatten().flat_map(|dir| within(dir)));
    // Other programs' libraries may lie beside the binary, so here the name must match.
    let beside = binary.iter().flat_map(|dir| within(dir));
    found.extend(beside.filter(|path| named_in_file(path).is_some()));
    let mut seen = std::collections::HashSet::new();
    found.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    found
}

/// `dir` itself if it has a manifest. Otherwise its libraries, and its folders that have one.
pub fn plugins_in(dir: &Path) -> std::io::Result<Vec<PathBuf>> {
    let (dir, has_manifest) =
        (std::path::absolute(dir)?, |it: &Path| it.join(Manifest::FILE).is_file());
    if has_manifest(&dir) {
        return Ok(vec![dir]);
    }
    let is_library =
        |it: &Path| it.extension().is_some_and(|end| end.eq_ignore_ascii_case(DLL_EXTENSION));
    let entries = dir.read_dir()?.filter_map(Result::ok).map(|entry| entry.path());
    let mut paths = Vec::from_iter(entries.filter(|path| is_library(path) || has_manifest(path)));
    paths.sort();
    Ok(paths)
}

/// `NAME`, for a library whose file is called `libkiban_plugin_NAME`.
fn named_in_file(path: &Path) -> Option<&str> {
    path.file_stem()?.to_str()?.strip_prefix(DLL_PREFIX)?.strip_prefix("kiban_plugin_")
}

/// Opens the plugins at `paths`. The children start side by side, so a slow one delays no other.
pub fn open_all(
    paths: &[PathBuf],
    settings: &LoadSettings,
    bundled: &[Plugin],
) -> Vec<Result<Plugin, String>> {
    let is_bundled = |path: &Path| bundled.iter().any(|it| Some(&*it.name) == named_in_file(path));
    let start = |path: &PathBuf| {
        (!is_bundled(path)).then(|| Greeting::start(Launch::of(path, settings.load_time)?))
    };
    let started = Vec::from_iter(paths.iter().map(start));
    let open = |(path, greeting): (&PathBuf, Option<Result<Greeting, String>>)| {
        let offered = greeting.map(|greeting| greeting?.finish()).transpose()?;
        let is_child = |it: &Plugin| path.is_dir() || !settings.in_process.contains(&it.name);
        offered.filter(is_child).map_or_else(|| linked::open(path), Ok)
    };
    paths.iter().zip(started).map(open).collect()
}

/// Opens a library inside this process, and any other plugin as a child.
pub fn open_for_trial(path: &Path) -> Result<Plugin, String> {
    if !path.is_dir() {
        return linked::open(path);
    }
    // Whoever runs the trial keeps the time.
    Greeting::start(Launch::of(path, kiban_base::clock::MAX_TIME)?)?.finish()
}
