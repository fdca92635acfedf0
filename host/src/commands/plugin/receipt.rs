//! The list of the files that `install` put in a plugin's folder. All else there is the plugin's or
//! the user's, and is never deleted.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use kiban_game::store::Format;

const FILE: &str = ".kiban-receipt";
const FORMAT: Format = Format { kind: "plugin-receipt", version: 1 };

/// Each file's path within the folder, and the hash of what it held.
#[derive(Default)]
pub struct Receipt(BTreeMap<PathBuf, u64>);

fn hash(path: &Path) -> Option<u64> {
    fs::read(path).ok().map(|bytes| kiban_game::stable_hash(&bytes))
}

impl Receipt {
    /// That of `folder`, which is empty if there is none.
    pub fn read(folder: &Path) -> Self {
        Self(FORMAT.load(&folder.join(FILE)).unwrap_or_default())
    }

    pub fn of(folder: &Path, files: Vec<PathBuf>) -> Self {
        let hashed = |file: PathBuf| hash(&folder.join(&file)).map(|sum| (file, sum));
        Self(files.into_iter().filter_map(hashed).collect())
    }

    pub fn write(&self, folder: &Path) -> anyhow::Result<()> {
        FORMAT.save(&folder.join(FILE), &self.0).map_err(anyhow::Error::msg)
    }

    /// Whether the `file` within `folder` is as it was installed.
    pub fn vouches_for(&self, folder: &Path, file: &Path) -> bool {
        self.0.get(file).is_some_and(|&sum| hash(&folder.join(file)) == Some(sum))
    }

    /// Deletes itself and its files, but for those that `kept` lists and those that have changed.
    pub fn delete(self, folder: &Path, kept: &Self) -> std::io::Result<()> {
        let is_within =
            |file: &Path| file.components().all(|it| matches!(it, Component::Normal(_)));
        for file in self.0.keys().filter(|file| !kept.0.contains_key(*file) && is_within(file)) {
            if self.vouches_for(folder, file) {
                fs::remove_file(folder.join(file))?;
            }
        }
        let _ = fs::remove_file(folder.join(FILE));
        Ok(())
    }
}
