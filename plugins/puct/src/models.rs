//! The networks in use. The instances of one process share them, since one can take a gigabyte.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::SystemTime;

use kiban_game::threads::locked;

use crate::network::Network;

const BUILT_IN: &[u8] = include_bytes!("../models/go.bin.gz");

/// A file, with its length and the time of its last change; or `None` for the built-in network.
type Source = Option<(PathBuf, Option<(u64, SystemTime)>)>;

/// The file beside the binary that KataGo would load too.
pub fn default_file() -> Option<PathBuf> {
    kiban_game::beside_binary(&["default_model.bin.gz", "default_model.txt.gz"])
}

/// The network in the file at `path`, or else the built-in one.
pub fn load(path: Option<&Path>) -> Result<Arc<Network>, String> {
    static LOADED: Mutex<Vec<(Source, Weak<Network>)>> = Mutex::new(Vec::new());
    let version = |path: &Path| path.metadata().and_then(|it| Ok((it.len(), it.modified()?))).ok();
    let source = path.map(|path| (path.to_owned(), version(path)));
    // The lock is held while a network loads, so that a second instance waits for the first's.
    let mut loaded = locked(&LOADED);
    loaded.retain(|(_, network)| network.strong_count() > 0);
    if let Some(known) = loaded.iter().find(|it| it.0 == source).and_then(|it| it.1.upgrade()) {
        return Ok(known);
    }
    let mut network = path.map_or_else(|| Network::read(&mut &*BUILT_IN), Network::load)?;
    network.is_built_in = path.is_none();
    let network = Arc::new(network);
    loaded.push((source, Arc::downgrade(&network)));
    Ok(network)
}
