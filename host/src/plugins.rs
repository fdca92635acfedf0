//! The loaded plugins. All of the host's `unsafe` is under this module.

mod descriptor;
mod instance;
mod loader;
pub mod options;
mod rules;
mod task;

use std::fmt;
use std::path::PathBuf;

pub use self::descriptor::{Ability, Algorithm, Plugin};
pub use self::instance::{Instance, NO_CAUSE};
pub use self::loader::{libraries_in, open};
pub use self::task::{Answers, LogLevel, Observer};
use crate::suggest;

/// The plugins linked into the binary, for when their libraries are not found.
const BUNDLED: [fn() -> kiban_sdk::Plugin; 7] = [
    kiban_alphabeta::plugin,
    kiban_alsb::plugin,
    kiban_coevolution::plugin,
    kiban_patterns::plugin,
    kiban_plans::plugin,
    kiban_tsuitate::plugin,
    kiban_tsume::plugin,
];

/// Where a plugin came from.
#[derive(Clone, Debug)]
pub enum Source {
    BuiltIn,
    Library(PathBuf),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BuiltIn => f.write_str("built-in"),
            Self::Library(path) => path.display().fmt(f),
        }
    }
}

/// Every usable plugin. Of two algorithms with one name the first found wins, so an old library
/// shadows only those of a bundled plugin's algorithms that it has.
#[derive(Default)]
pub struct Catalog {
    plugins: Vec<Plugin>,
}

fn warn(message: String) {
    eprintln!("kiban: warning: {message}");
}

impl Catalog {
    /// Loads from `dirs`, then from the usual places, then the bundled plugins. What cannot be
    /// loaded is reported once on standard error and left out.
    pub fn load(dirs: &[PathBuf]) -> Self {
        Self::with_libraries(loader::find(dirs, warn))
    }

    /// The plugins inside the binary alone.
    pub fn bundled() -> Self {
        Self::with_libraries(Vec::new())
    }

    fn with_libraries(paths: Vec<PathBuf>) -> Self {
        let mut catalog = Self::default();
        let libraries = paths.into_iter().map(|path| {
            loader::open(&path).map_err(|cause| format!("skipped {}: {cause}", path.display()))
        });
        let bundled = BUNDLED.into_iter().map(|build| descriptor::bundled(build().into_table()));
        for plugin in libraries.chain(bundled) {
            plugin.map_or_else(warn, |plugin| catalog.add(plugin));
        }
        catalog
    }

    fn add(&mut self, mut plugin: Plugin) {
        let is_copy = self.plugins.iter().any(|loaded| loaded.name == plugin.name);
        plugin.algorithms.retain(|algorithm| {
            let taken = self.algorithm(&algorithm.name).is_ok();
            if taken && !is_copy {
                let (name, source) = (&algorithm.name, &plugin.source);
                warn(format!(
                    "skipped the algorithm {name} of {source}: another plugin has that name"
                ));
            }
            !taken
        });
        if !is_copy || !plugin.algorithms.is_empty() {
            self.plugins.push(plugin);
        }
    }

    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    pub fn algorithms(&self) -> impl Iterator<Item = &'static Algorithm> {
        self.plugins.iter().flat_map(|plugin| plugin.algorithms.iter().copied())
    }

    pub fn algorithm(&self, name: &str) -> Result<&'static Algorithm, String> {
        self.algorithms().find(|algorithm| algorithm.name == name).ok_or_else(|| {
            suggest::unknown("algorithm", name, self.algorithms().map(|algorithm| &algorithm.name))
        })
    }
}
