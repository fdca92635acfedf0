//! Where Kiban looks for its files. GUIs pass no arguments, so none of it needs any.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use kiban_game::threads::locked;

static STORAGE: Mutex<Option<PathBuf>> = Mutex::new(None);

pub fn binary_dir() -> Option<PathBuf> {
    Some(std::env::current_exe().ok()?.parent()?.into())
}

/// The user's folder for plugins and for what they learn.
fn data_dir() -> Option<PathBuf> {
    Some(dirs::data_dir()?.join("kiban"))
}

/// Where `kiban plugin install` puts libraries.
pub fn plugin_dir() -> Option<PathBuf> {
    Some(data_dir()?.join("plugins"))
}

/// Where plugins keep what they learn: the folder that a GUI assigned, or else the user's.
pub fn storage_dir() -> PathBuf {
    let assigned = locked(&STORAGE).clone();
    assigned.or_else(data_dir).or_else(binary_dir).unwrap_or_default()
}

/// Assigns a folder that several engines share, as a Gomocup manager does.
pub fn set_storage_dir(shared: &Path) {
    keep_storage_in(shared.join("kiban"));
}

/// Makes `dir` itself the [`storage_dir`].
pub fn keep_storage_in(dir: PathBuf) {
    *locked(&STORAGE) = Some(dir);
}

/// `kiban.toml` beside the binary, or else in the user's config folder.
pub fn config_file() -> Option<PathBuf> {
    let folders = [binary_dir(), dirs::config_dir().map(|dir| dir.join("kiban"))];
    folders.into_iter().flatten().map(|dir| dir.join("kiban.toml")).find(|path| path.is_file())
}
