//! The plugins that are in use, and their algorithms by name.

use kiban_base::suggest;

use super::declaration::{Algorithm, Plugin};
use super::loader::LoadSettings;
use super::outside::OutsideEngine;
use super::{linked, loader};

/// Builds a plugin that is linked into the binary.
pub type BundledPlugin = fn() -> kiban_sdk::Plugin;

/// Every usable plugin. Of two algorithms with one name the first found wins, so an old library
/// shadows only those of a bundled plugin's algorithms that it has.
#[derive(Clone, Default)]
pub struct Catalog {
    plugins: Vec<Plugin>,
    /// The other copies of those plugins, with just the algorithms that an earlier copy has too.
    shadowed: Vec<Plugin>,
}

impl Catalog {
    /// Loads from the stated folders, then from the usual places, then the bundled plugins. What
    /// cannot be loaded is left out, with a warning.
    pub fn load(
        settings: &LoadSettings,
        bundled: &[BundledPlugin],
        warn: &mut dyn FnMut(String),
    ) -> Self {
        let (paths, bundled) = (loader::find(&settings.dirs, warn), Self::bundled(bundled).plugins);
        let mut catalog = Self::default();
        for (path, opened) in paths.iter().zip(loader::open_all(&paths, settings, &bundled)) {
            match opened {
                Ok(plugin) => catalog.add(plugin, warn),
                Err(cause) => warn(format!("skipped {}: {cause}", path.display())),
            }
        }
        bundled.into_iter().for_each(|plugin| catalog.add(plugin, warn));
        let is_loaded = |name: &&String| catalog.plugins.iter().any(|it| it.name == **name);
        for name in settings.in_process.iter().filter(|name| !is_loaded(name)) {
            let known = catalog.plugins.iter().map(|plugin| &plugin.name);
            warn(format!("plugins.in_process: {}", suggest::unknown("plugin", name, known)));
        }
        catalog
    }

    /// The plugins inside the binary alone.
    pub fn bundled(bundled: &[BundledPlugin]) -> Self {
        let read = |build: &BundledPlugin| linked::bundled(build().into_table());
        let plugins = bundled.iter().map(read).collect::<Result<_, _>>();
        let plugins = plugins.expect("the bundled plugins declare themselves rightly");
        Self { plugins, shadowed: Vec::new() }
    }

    /// Adds an outside engine as the algorithm `name`.
    pub fn add_engine(&mut self, name: &str, engine: OutsideEngine) -> Result<(), String> {
        if self.algorithm(name).is_ok() {
            return Err(format!("there is already an algorithm named {name}"));
        }
        self.plugins.push(engine.into_plugin(name)?);
        Ok(())
    }

    /// Adds an outside engine under its program's name, unless it is there already. Returns the name.
    pub fn add_unnamed_engine(&mut self, engine: OutsideEngine) -> Result<String, String> {
        if let Some(known) = self.plugins.iter().find(|plugin| plugin.source == engine.source()) {
            return Ok(known.name.clone());
        }
        let (stem, mut number) = (engine.program_name(), 1);
        let mut name = stem.clone();
        while self.algorithm(&name).is_ok() || kiban_base::games::GameKind::parse(&name).is_ok() {
            number += 1;
            name = format!("{stem}-{number}");
        }
        self.add_engine(&name, engine).map(|()| name)
    }

    fn add(&mut self, mut plugin: Plugin, warn: &mut dyn FnMut(String)) {
        let is_copy = self.plugins.iter().any(|loaded| loaded.name == plugin.name);
        if is_copy {
            let mut copy = plugin.clone();
            copy.algorithms.retain(|algorithm| self.algorithm(&algorithm.name).is_ok());
            self.shadowed.extend((!copy.algorithms.is_empty()).then_some(copy));
        }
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

    pub fn shadowed(&self) -> &[Plugin] {
        &self.shadowed
    }

    /// Makes the algorithm `name` that of the plugin's copy with this `version`.
    pub fn prefer(&mut self, name: &str, version: &str) -> Result<(), String> {
        self.algorithm(name)?;
        let has_it = |plugin: &&Plugin| plugin.algorithms.iter().any(|it| it.name == name);
        let copies =
            Vec::from_iter(self.plugins.iter().chain(&self.shadowed).filter(has_it).cloned());
        let wanted = match Vec::from_iter(copies.iter().filter(|it| it.version == version))[..] {
            [only] => only,
            [] => {
                let known = copies.iter().map(|it| &it.version);
                return Err(suggest::unknown(&format!("version of {name}"), version, known));
            }
            [Plugin { source: first, .. }, Plugin { source: second, .. }, ..] => {
                return Err(format!("{first} and {second} both have the version {version}"));
            }
        };
        self.shadowed.retain(|plugin| plugin.source != wanted.source);
        if wanted.source != copies[0].source {
            self.plugins.retain(|plugin| plugin.source != copies[0].source);
            self.plugins.insert(0, wanted.clone());
            self.shadowed.push(copies[0].clone());
        }
        Ok(())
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
