//! Finds and opens plugin libraries.
#![allow(unsafe_code, reason = "loading a library and calling its entry symbol")]

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::path::{Path, PathBuf};

use kiban_abi::{ABI_VERSION, ENTRY_SYMBOL, Entry};
use kiban_base::places;
use libloading::Library;

use super::linked::descriptor;
use super::linked::descriptor::{Plugin, Source};

/// The libraries to try, in order of precedence. The working directory is never searched.
pub fn find(stated: &[PathBuf], warn: &mut dyn FnMut(String)) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for dir in stated {
        match libraries_in(dir, "") {
            Ok(libraries) => found.extend(libraries),
            Err(error) => warn(format!("skipped the plugin folder {}: {error}", dir.display())),
        }
    }
    let binary = places::binary_dir();
    let usual = [
        (binary.as_ref().map(|dir| dir.join("plugins")), String::new()),
        (places::plugin_dir(), String::new()),
        // Other programs' libraries may lie beside the binary, so here the name must match.
        (binary, format!("{DLL_PREFIX}kiban_plugin_")),
    ];
    for (dir, prefix) in usual {
        found.extend(dir.and_then(|dir| libraries_in(&dir, &prefix).ok()).into_iter().flatten());
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    found
}

/// The libraries in `dir` whose names start with `prefix`.
pub fn libraries_in(dir: &Path, prefix: &str) -> std::io::Result<Vec<PathBuf>> {
    let entries = std::path::absolute(dir)?.read_dir()?.filter_map(Result::ok);
    let mut paths: Vec<PathBuf> = entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(DLL_EXTENSION)))
        .collect();
    paths.sort();
    Ok(paths)
}

/// What the library itself needs is sought beside it and in the system's folders. By default Windows
/// would also look in the working directory.
#[cfg(windows)]
unsafe fn load(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::windows as system;
    let flags = system::LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | system::LOAD_LIBRARY_SEARCH_DEFAULT_DIRS;
    // SAFETY: the caller's.
    unsafe { system::Library::load_with_flags(path, flags) }.map(Into::into)
}

#[cfg(not(windows))]
unsafe fn load(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: the caller's.
    unsafe { Library::new(path) }
}

/// Loads the library at the absolute `path`, which then stays loaded.
pub fn open(path: &Path) -> Result<Plugin, String> {
    // SAFETY: loading runs the library's initialisers. A plugin is code that the user trusts.
    let library = unsafe { load(path) }.map_err(|error| {
        let cause =
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        let own_path = format!("{}: ", path.display());
        format!("not a library that this system can load ({})", cause.replace(&own_path, ""))
    })?;
    let library: &'static Library = Box::leak(Box::new(library));
    // SAFETY: `kiban.h` gives the symbol this type.
    let entry = unsafe { library.get::<Entry>(ENTRY_SYMBOL) }
        .map_err(|_| format!("not a Kiban plugin: it does not export {ENTRY_SYMBOL}"))?;
    // SAFETY: the entry returns null or a table that lives as long as the library, which is leaked.
    unsafe { descriptor::read(entry(ABI_VERSION), Source::Library(path.into())) }
}
