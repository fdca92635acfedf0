//! Builds the settings from the defaults, the config file and the flags.

use std::path::Path;

use anyhow::anyhow;
use kiban_base::document::{Document, Entry};
use kiban_base::games::GameKind;
use kiban_base::{places, suggest};

use super::args::ConfigArgs;
use super::settings::{CHAIN, Config};
use crate::plugins::{BundledPlugin, Catalog};

const DEFAULTS: &str = include_str!("../../../../configs/default.toml");
const PLUGIN_DIRS: &str = "plugin_dirs";

impl Config {
    /// Reads the config file and the flags, and loads the plugins. What cannot be loaded is
    /// reported on standard error.
    pub fn load(flags: &ConfigArgs, bundled: &[BundledPlugin]) -> anyhow::Result<Self> {
        let (config, warnings) = Self::load_with_warnings(flags, bundled)?;
        warnings.iter().for_each(|warning| eprintln!("kiban: warning: {warning}"));
        Ok(config)
    }

    /// Like [`load`](Self::load), for a caller that does not yet know where warnings may go.
    pub fn load_with_warnings(
        flags: &ConfigArgs,
        bundled: &[BundledPlugin],
    ) -> anyhow::Result<(Self, Vec<String>)> {
        let mut warnings = Vec::new();
        match Self::read(flags, bundled, &mut |warning| warnings.push(warning)) {
            Ok(config) => Ok((config, warnings)),
            Err(error) => {
                // A plugin that was skipped may be why an algorithm is unknown.
                warnings.iter().for_each(|warning| eprintln!("kiban: warning: {warning}"));
                Err(error)
            }
        }
    }

    fn read(
        flags: &ConfigArgs,
        bundled: &[BundledPlugin],
        warn: &mut dyn FnMut(String),
    ) -> anyhow::Result<Self> {
        let path = flags.config.clone().or_else(places::config_file);
        let file = path.as_deref().map(Document::read).transpose()?;
        let documents: Vec<Document> =
            [Document::parse(DEFAULTS, "the defaults".as_ref())?].into_iter().chain(file).collect();

        let mut dirs = flags.plugin_dir.clone();
        for document in &documents {
            let stated = document.entries.iter().filter(|entry| entry.key == PLUGIN_DIRS);
            dirs.extend(
                stated.flat_map(|entry| &entry.values).map(|dir| document.folder().join(dir)),
            );
        }
        let mut config = Self::new(Catalog::load(&dirs, bundled, warn));
        for document in &documents {
            document.apply(|entry| config.set_from_file(entry, document.folder()))?;
        }
        // A file may rightly hold the settings of algorithms that are not in use today.
        config.unchecked.clear();
        if let Some(names) = &flags.algorithm {
            config.name(names).map_err(|cause| anyhow!("--algorithm: {cause}"))?;
        }
        for setting in &flags.set {
            config.assign(setting).map_err(|cause| anyhow!("--set {setting}: {cause}"))?;
        }
        Ok(config)
    }

    fn set_from_file(&mut self, entry: &Entry, folder: &Path) -> Result<(), String> {
        let parts: Vec<&str> = entry.key.split('.').collect();
        let sections =
            GameKind::ALL.map(GameKind::name).into_iter().chain(["clock", "usi", "algorithms"]);
        match parts[..] {
            [PLUGIN_DIRS] => Ok(()),
            [first, ..] if !sections.clone().any(|section| section == first) => {
                let homes =
                    self.full_keys().into_iter().filter(|key| key.ends_with(&format!(".{first}")));
                let sections = sections.chain([PLUGIN_DIRS]).map(String::from);
                let moved = self.catalog.algorithm(first).map(|_| format!("algorithms.{first}"));
                let near: Vec<String> = homes.chain(moved).collect();
                Err(suggest::unknown(
                    "key",
                    first,
                    if near.is_empty() { sections.collect() } else { near },
                ))
            }
            ["algorithms", name] if entry.is_table => self.catalog.algorithm(name).map(drop),
            [_] if entry.is_table => Ok(()),
            [section] => Err(format!("expected a [{section}] table")),
            [_, "play" | "mate"] => self.set(&entry.key, &entry.values.join(CHAIN), folder),
            _ => self.set(&entry.key, entry.single()?, folder),
        }
    }
}
