//! Keeps what was read from a large file, so that changing another option does not read it again.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A path, with the file's length and the time of its last change.
type Stamp = (PathBuf, Option<(u64, SystemTime)>);

/// The contents of one file, or of none.
pub struct LoadedFile<T>(Option<(Stamp, T)>);

impl<T> Default for LoadedFile<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> LoadedFile<T> {
    /// The contents.
    pub fn get(&self) -> Option<&T> {
        self.0.as_ref().map(|(_, contents)| contents)
    }

    /// The contents, to change.
    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.0.as_mut().map(|(_, contents)| contents)
    }

    /// Makes it the contents of `path`. It calls `load` unless it holds that file as it is now.
    pub fn set(
        &mut self,
        path: Option<&Path>,
        load: impl FnOnce(&Path) -> Result<T, String>,
    ) -> Result<(), String> {
        let stamp = path.map(|path| {
            let version = path.metadata().and_then(|file| Ok((file.len(), file.modified()?)));
            (path.to_owned(), version.ok())
        });
        self.0.take_if(|(known, _)| known.1.is_none() || Some(&*known) != stamp.as_ref());
        if let (None, Some(stamp)) = (&self.0, stamp) {
            let contents = load(&stamp.0)?;
            self.0 = Some((stamp, contents));
        }
        Ok(())
    }
}

/// The first of these files that lies beside the binary, where other engines look for theirs too.
pub fn beside_binary(names: &[&str]) -> Option<PathBuf> {
    let binary = std::env::current_exe().ok()?;
    names.iter().map(|name| binary.with_file_name("").join(name)).find(|path| path.is_file())
}
