//! Builds the settings from the defaults, the config file and the flags.

use std::path::Path;

use anyhow::anyhow;
use kiban_base::clock::parse_duration;
use kiban_base::document::{Document, Entry};
use kiban_base::games::GameKind;
use kiban_base::{places, suggest};

use super::args::ConfigArgs;
use super::engines;
use super::settings::Config;
use crate::plugins::{BundledPlugin, Catalog, LoadSettings, OutsideEngine};

const DEFAULTS: &str = include_str!("../../../../configs/default.toml");
const PLUGIN_DIRS: &str = "plugin_dirs";
const PLUGINS: &str = "plugins";
/// The tables beside those of the games.
const SECTIONS: [&str; 5] = ["clock", "usi", "algorithms", PLUGINS, engines::SECTION];

/// Takes a key that must be known before any plugin is loaded, and says whether `key` is one.
fn set_for_loading(
    settings: &mut LoadSettings,
    key: &str,
    values: &[String],
) -> Result<bool, String> {
    match key.split_once('.') {
        Some((PLUGINS, "in_process")) => settings.in_process = values.into(),
        Some((PLUGINS, "load_time")) => settings.load_time = parse_duration(&values.join(","))?,
        Some((PLUGINS, other)) => {
            return Err(suggest::unknown("key", other, ["in_process", "load_time"]));
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn show(warnings: &[String]) {
    warnings.iter().for_each(|warning| kiban_base::note!("kiban: warning: {warning}"));
}

impl Config {
    /// Reads the config file and the flags, and loads the plugins. What cannot be loaded is
    /// reported on standard error.
    pub fn load(flags: &ConfigArgs, bundled: &[BundledPlugin]) -> anyhow::Result<Self> {
        let (config, warnings) = Self::load_with_warnings(flags, bundled)?;
        show(&warnings);
        Ok(config)
    }

    /// Like [`load`](Self::load), for a caller that does not yet know where warnings may go.
    pub fn load_with_warnings(
        flags: &ConfigArgs,
        bundled: &[BundledPlugin],
    ) -> anyhow::Result<(Self, Vec<String>)> {
        let mut warnings = Vec::new();
        let config = Self::read(flags, bundled, &mut |warning| warnings.push(warning));
        // A plugin that was skipped may be why an algorithm is unknown.
        Ok((config.inspect_err(|_| show(&warnings))?, warnings))
    }

    /// The default settings, with the same plugins.
    pub fn pristine(&self) -> Result<Self, String> {
        let mut config = Self::new(Catalog::clone(&self.catalog));
        let defaults = Document::parse(DEFAULTS, "the defaults".as_ref());
        let applied =
            defaults.and_then(|it| it.apply(|entry| config.set_from_file(entry, it.folder())));
        applied.map(|()| config).map_err(|error| error.to_string())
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

        let mut loading =
            LoadSettings { dirs: flags.plugin_dir.clone(), ..LoadSettings::default() };
        for document in &documents {
            let stated = document.entries.iter().filter(|entry| entry.key == PLUGIN_DIRS);
            let dirs = stated.flat_map(|entry| &entry.values);
            loading.dirs.extend(dirs.map(|dir| document.folder().join(dir)));
            document.apply(|it| set_for_loading(&mut loading, &it.key, &it.values).map(drop))?;
        }
        let mut later = Vec::new();
        for setting in &flags.set {
            let (key, value) = setting.split_once('=').unwrap_or_default();
            let values = Vec::from_iter(value.split_terminator(',').map(|it| it.trim().into()));
            let is_taken = set_for_loading(&mut loading, key.trim(), &values);
            if !is_taken.map_err(|cause| anyhow!("--set {setting}: {cause}"))? {
                later.push(setting);
            }
        }
        let mut catalog = Catalog::load(&loading, bundled, warn);
        documents.iter().try_for_each(|document| engines::add_to(&mut catalog, document))?;
        let mut config = Self::new(catalog);
        for document in &documents {
            document.apply(|entry| config.set_from_file(entry, document.folder()))?;
        }
        // A file may rightly hold the settings of algorithms that are not in use today.
        config.unchecked.clear();
        if let Some(names) = &flags.algorithm {
            config.name(names).map_err(|cause| anyhow!("--algorithm: {cause}"))?;
        }
        for setting in later {
            config.assign_flag(setting).map_err(|cause| anyhow!("--set {setting}: {cause}"))?;
        }
        Ok(config)
    }

    fn set_from_file(&mut self, entry: &Entry, folder: &Path) -> Result<(), String> {
        let parts: Vec<&str> = entry.key.split('.').collect();
        let sections = GameKind::ALL.map(GameKind::name).into_iter().chain(SECTIONS);
        match parts[..] {
            [PLUGIN_DIRS] | [PLUGINS | engines::SECTION, _, ..] => Ok(()),
            [first, ..] if !sections.clone().any(|section| section == first) => {
                let homes =
                    self.full_keys().into_iter().filter(|key| key.ends_with(&format!(".{first}")));
                let sections = sections.chain([PLUGIN_DIRS]).map(String::from);
                let moved = self.catalog.algorithm(first).map(|_| format!("algorithms.{first}"));
                let near: Vec<String> = homes.chain(moved).collect();
                let valid = if near.is_empty() { sections.collect() } else { near };
                Err(suggest::unknown("key", first, valid))
            }
            ["algorithms", name] if entry.is_table => self.catalog.algorithm(name).map(drop),
            [_] if entry.is_table => Ok(()),
            [section] => Err(format!("expected a [{section}] table")),
            [game, "play" | "mate"] => {
                let (dir, game) =
                    (std::path::absolute(folder.join(".")).ok(), GameKind::parse(game).ok());
                let model = OutsideEngine { dir, game, ..OutsideEngine::default() };
                let chain = self.adopt(&entry.values, &model)?;
                self.set(&entry.key, &chain, folder)
            }
            _ => self.set(&entry.key, entry.single()?, folder),
        }
    }
}
