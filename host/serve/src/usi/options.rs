//! Follows `setoption`. Every option is accepted, whether or not the dialog offers it.

use std::path::Path;

use kiban_base::in_match;
use kiban_base::values::{parse_bool, parse_integer};
use kiban_game::text::{self, excerpt};
use kiban_runtime::config::Config;
use kiban_runtime::plugins::options;
use kiban_sdk::OptionKind;
use kiban_shogi::option_file::{self, ENGINE_OPTIONS, SESSION_OPTIONS};

use super::dialog::{
    self, AS_CONFIGURED, CHOOSERS, HASH, MARGIN, MAX_HASH_MB, MAX_LINES, MAX_MARGIN_MS, MORE,
    MULTI_PV, NETWORK_DELAY,
};

pub struct Options {
    pub multi_pv: u32,
    /// The settings before the GUI changed any.
    initial: Config,
    /// Whether the GUI moved `hash_mb` off its default, which then outranks `USI_Hash`.
    own_hash: bool,
    /// The GUI's `USI_Hash`, if that is not the declared default.
    usi_hash: Option<String>,
    /// What the GUI gave under each of the margin's two names, if that is not the declared default.
    margins: [Option<i64>; 2],
}

fn number(value: &str, least: i64, most: i64) -> Result<i64, String> {
    parse_integer(&options::check(&OptionKind::Int(least..=most), value, Path::new(""))?)
}

impl Options {
    pub fn new(config: &Config) -> Self {
        Self {
            multi_pv: 1,
            initial: config.clone(),
            own_hash: false,
            usi_hash: None,
            margins: [None; 2],
        }
    }

    /// Sets an option, and returns a warning if that replaces something the user may not expect.
    pub fn set(
        &mut self,
        config: &mut Config,
        name: &str,
        value: Option<&str>,
    ) -> Result<Option<String>, String> {
        // Some GUIs leave the value of an empty text out.
        let set = match value.or((name == MORE).then_some("")) {
            None => Err("it is no button, so it needs a value".into()),
            Some(value) if name == HASH => self.set_usi_hash(config, value),
            Some(value) => self.set_value(config, name, value).map(|()| None),
        };
        set.map_err(|cause| format!("setoption {}: {cause}", excerpt(name)))
    }

    fn set_value(&mut self, config: &mut Config, name: &str, value: &str) -> Result<(), String> {
        let here = Path::new("");
        // A GUI sends back every declared option, also those of algorithms not named by flag.
        config.named.clear();
        match name {
            _ if value == AS_CONFIGURED => {}
            // The GUI decides when to ponder.
            "USI_Ponder" => drop(parse_bool(value)?),
            "hash_mb" => {
                config.set(name, value, here)?;
                self.own_hash = value != dialog::hash_mb(&self.initial).to_string();
                if let (false, Some(megabytes)) = (self.own_hash, &self.usi_hash) {
                    config.offer(name, megabytes)?;
                }
            }
            MULTI_PV | "USI_MultiPV" => self.multi_pv = number(value, 1, MAX_LINES)? as u32,
            // A GUI sends both, and the one that the user left alone must not undo the other.
            MARGIN | NETWORK_DELAY => {
                let declared = dialog::margin_ms(&self.initial);
                let given = number(value, 0, MAX_MARGIN_MS)?;
                self.margins[usize::from(name == MARGIN)] = (given != declared).then_some(given);
                let margin = self.margins.into_iter().flatten().max().unwrap_or(declared);
                config.set("clock.margin", &format!("{margin}ms"), here)?
            }
            MORE => {
                let mut changed = config.clone();
                for setting in settings(value) {
                    changed
                        .assign(setting)
                        .map_err(|cause| format!("{}: {cause}", excerpt(setting)))?;
                }
                *config = changed;
            }
            _ => {
                let chooser =
                    CHOOSERS.iter().find(|(chooser, ..)| chooser.eq_ignore_ascii_case(name));
                config.set(chooser.map_or(name, |(_, key, _)| key), value, here)?;
            }
        }
        Ok(())
    }

    /// Takes the session's own options from YaneuraOu's `engine_options.txt`, where neither the GUI
    /// nor the config has set them. The player reads the file's other options itself.
    pub fn follow_engine_options(&mut self, config: &mut Config) -> Result<(), String> {
        let path = Path::new(ENGINE_OPTIONS);
        if in_match::is_set() || !path.exists() {
            return Ok(());
        }
        let text =
            text::read(path).map_err(|error| format!("cannot read {ENGINE_OPTIONS}: {error}"))?;
        for (name, value) in option_file::parse(&text) {
            let known = SESSION_OPTIONS.into_iter().find(|it| it.eq_ignore_ascii_case(name));
            let is_chosen = |option| self.initial.is_set(option) || !config.is_default(option);
            let is_set = match known {
                None => true,
                Some(HASH) => is_chosen("hash_mb"),
                Some(MULTI_PV) => self.multi_pv > 1,
                Some(NETWORK_DELAY) => self.margins != [None; 2],
                Some(_) => is_chosen("threads"),
            };
            if let Some(name) = known.filter(|_| !is_set) {
                self.set(config, name, Some(value))
                    .map_err(|cause| format!("{ENGINE_OPTIONS}: {cause}"))?;
            }
        }
        Ok(())
    }

    /// Its declared default stands for the configured sizes, which may differ between algorithms.
    fn set_usi_hash(&mut self, config: &mut Config, value: &str) -> Result<Option<String>, String> {
        let given = number(value, 0, MAX_HASH_MB)?;
        if given == 0 || (given == dialog::hash_mb(&self.initial) && self.usi_hash.is_none()) {
            return Ok(None);
        }
        let megabytes = given.to_string();
        self.usi_hash = Some(megabytes.clone());
        if self.own_hash {
            return Ok(None);
        }
        config.offer("hash_mb", &megabytes)?;
        let configured = self.initial.catalog.algorithms().find_map(|algorithm| {
            let option = algorithm.option("hash_mb")?;
            let size = self.initial.value(algorithm, option);
            (size != option.default && size != megabytes).then_some(size)
        });
        Ok(configured
            .map(|size| format!("{HASH} {megabytes} replaces the configured hash_mb of {size}")))
    }
}

/// Splits `a=1,b=x,y; c=two words` into settings. A value may hold a separator too, so a setting
/// ends only where the next `KEY=` begins.
fn settings(text: &str) -> Vec<&str> {
    let is_separator = |c: char| c == ',' || c == ';' || c.is_whitespace();
    let starts_setting = |rest: &str| {
        let is_name =
            |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        rest.split_once('=').is_some_and(|(key, _)| !key.is_empty() && is_name(key))
    };
    let (mut settings, mut start) = (Vec::new(), 0);
    for (at, separator) in text.match_indices(is_separator) {
        if starts_setting(&text[at + separator.len()..]) {
            settings.push(&text[start..at]);
            start = at;
        }
    }
    let settings = settings.into_iter().chain([&text[start..]]);
    settings.map(|setting| setting.trim_matches(is_separator)).filter(|it| !it.is_empty()).collect()
}
