//! The plugins that are in use, and their algorithms by name.

use std::path::PathBuf;

use kiban_base::suggest;

use super::linked::descriptor;
use super::linked::descriptor::{Algorithm, Plugin};
use super::loader;

/// Builds a plugin that is linked into the binary.
pub type BundledPlugin = fn() -> kiban_sdk::Plugin;

/// Every usable plugin. Of two algorithms with one name the first found wins, so an old library
/// shadows only those of a bundled plugin's algorithms that it has.
#[derive(Default)]
pub struct Catalog {
    plugins: Vec<Plugin>,
}

impl Catalog {
    /// Loads from `dirs`, then from the usual places, then the bundled plugins. What cannot be
    /// loaded is left out, with a warning.
    pub fn load(dirs: &[PathBuf], bundled: &[BundledPlugin], warn: &mut dyn FnMut(String)) -> Self {
        Self::with_libraries(loader::find(dirs, warn), bundled, warn)
    }

    /// The plugins inside the binary alone.
    pub fn bundled(bundled: &[BundledPlugin]) -> Self {
        Self::with_libraries(Vec::new(), bundled, &mut drop)
    }

    fn with_libraries(
        paths: Vec<PathBuf>,
        bundled: &[BundledPlugin],
        warn: &mut dyn FnMut(String),
    ) -> Self {
        let mut catalog = Self::default();
        let libraries = paths.into_iter().map(|path| {
            loader::open(&path).map_err(|cause| format!("skipped {}: {cause}", path.display()))
        });
        let bundled = bundled.iter().map(|build| descriptor::bundled(build().into_table()));
        for plugin in libraries.chain(bundled) {
            match plugin {
                Ok(plugin) => catalog.add(plugin, warn),
                Err(cause) => warn(cause),
            }
        }
        catalog
    }

    fn add(&mut self, mut plugin: Plugin, warn: &mut dyn FnMut(String)) {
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
