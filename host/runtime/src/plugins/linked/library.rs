//! Opens a plugin's library.
#![allow(unsafe_code, reason = "loading a library and calling its entry symbol")]

use std::path::Path;

use kiban_abi::{ABI_VERSION, ENTRY_SYMBOL, Entry};
use libloading::Library;

use super::descriptor;
use crate::plugins::declaration::Plugin;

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
    unsafe { descriptor::read(entry(ABI_VERSION), Some(path)) }
}
