//! KataGo's command line and config file, as Kiban's settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use clap::Args;
use kiban_base::clock::parse_duration;
use kiban_base::games::GameKind;
use kiban_base::values::{parse_bool, parse_integer};
use kiban_game::text::excerpt;
use kiban_game::threads::cores;
use kiban_go::Rule;
use kiban_runtime::config::Config;
use kiban_runtime::plugins::Ability;

use super::params::Params;

/// The config's keys for the terms of a rule, and their keys in a rule's JSON.
const RULE_TERMS: [(&str, &str); 7] = [
    ("koRule", "ko"),
    ("scoringRule", "scoring"),
    ("taxRule", "tax"),
    ("multiStoneSuicideLegal", "suicide"),
    ("hasButton", "hasButton"),
    ("whiteHandicapBonus", "whiteHandicapBonus"),
    ("friendlyPassOk", "friendlyPassOk"),
];
/// How deep config files may include one another.
const MAX_INCLUDES: usize = 8;

#[derive(Debug, Args)]
pub struct KataGoArgs {
    /// KataGo's flags: -model FILE, -human-model FILE, -config FILE, -override-config
    /// KEY=VALUE,... and -quit-without-waiting. Without -model, the built-in network plays
    #[arg(value_name = "FLAGS", trailing_var_arg = true, allow_hyphen_values = true)]
    pub flags: Vec<String>,
}

/// What the flags and the config file come to.
pub struct Launch {
    pub config: Config,
    pub params: Params,
    /// The network's file, if one was named.
    pub model: Option<PathBuf>,
    /// That of the network that imitates people.
    pub human_model: Option<PathBuf>,
    /// How many queries are searched at once.
    pub analysts: usize,
    pub quits_without_waiting: bool,
    pub warns_of_unused_fields: bool,
}

/// `rule` with one of the terms of its JSON changed.
pub fn with_term(rule: Rule, key: &str, value: &str) -> Result<Rule, String> {
    let mut terms: serde_json::Map<_, _> = serde_json::from_str(&rule.json()).unwrap_or_default();
    let flag = ["suicide", "hasButton", "friendlyPassOk"].contains(&key).then(|| parse_bool(value));
    terms.insert(key.into(), flag.transpose()?.map_or(value.to_uppercase().into(), Into::into));
    Rule::of_katago(&serde_json::Value::from(terms).to_string()).map_err(|error| error.0)
}

/// The config's keys and their values.
type Keys = BTreeMap<String, String>;

fn assign(keys: &mut Keys, setting: &str) -> anyhow::Result<()> {
    let (key, value) = setting
        .split_once('=')
        .with_context(|| format!("'{}' is not KEY = VALUE", excerpt(setting)))?;
    keys.insert(key.trim().into(), value.trim().trim_matches('"').into());
    Ok(())
}

fn read_config(keys: &mut Keys, path: &Path, depth: usize) -> anyhow::Result<()> {
    let text =
        kiban_game::text::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    for (number, line) in kiban_records::text::content_lines(&text) {
        let line = line.split('#').next().unwrap_or_default();
        let read = match line.strip_prefix("@include") {
            Some(_) if depth == MAX_INCLUDES => {
                Err(anyhow!("the files include one another in a circle"))
            }
            Some(name) => {
                let name = name.trim_matches(|it: char| it.is_whitespace() || "=\"'".contains(it));
                read_config(keys, &path.with_file_name("").join(name), depth + 1)
            }
            None => assign(keys, line),
        };
        read.with_context(|| format!("{}:{number}", path.display()))?;
    }
    Ok(())
}

impl Launch {
    /// It names on standard error what it ignores.
    pub fn new(args: &KataGoArgs, config: Config, only_analyses: bool) -> anyhow::Result<Self> {
        let mut launch = Self {
            config,
            params: Params::default(),
            model: None,
            human_model: None,
            analysts: cores(),
            quits_without_waiting: false,
            warns_of_unused_fields: true,
        };
        let (mut keys, mut overrides, mut ignored) = (Keys::new(), Keys::new(), Vec::new());
        let mut flags = args.flags.iter();
        while let Some(flag) = flags.next() {
            let mut value = || flags.next().with_context(|| format!("{flag} needs a value"));
            match flag.trim_start_matches('-') {
                "model" => launch.model = Some(value()?.into()),
                "human-model" => launch.human_model = Some(value()?.into()),
                "config" => read_config(&mut keys, value()?.as_ref(), 0)?,
                "override-config" => {
                    for setting in value()?.split(',').filter(|it| !it.trim().is_empty()) {
                        assign(&mut overrides, setting).context("-override-config")?;
                    }
                }
                "analysis-threads" => {
                    drop(overrides.insert("numAnalysisThreads".into(), value()?.clone()))
                }
                "quit-without-waiting" => launch.quits_without_waiting = true,
                "override-version" => ignored.push(value().map(|_| flag.clone())?),
                _ => bail!(
                    "unknown flag '{}'; the flags are -model, -human-model, -config, -override-config and -quit-without-waiting",
                    excerpt(flag)
                ),
            }
        }
        // A named rule replaces the file's terms, and an empty value removes a key.
        if overrides.contains_key("rules") {
            keys.retain(|key, _| RULE_TERMS.iter().all(|(term, _)| term != key));
        }
        keys.extend(overrides);
        keys.retain(|_, value| !value.is_empty());

        launch.params = Params::of_katago(only_analyses, launch.model.is_some());
        // A rule's name comes before the terms that change it.
        for (key, value) in keys.remove_entry("rules").into_iter().chain(keys) {
            if !launch.set(&key, &value).map_err(|cause| anyhow!("{}: {cause}", excerpt(&key)))? {
                ignored.push(excerpt(&key));
            }
        }
        launch.set_players_up().map_err(|cause| anyhow!(cause))?;
        if !ignored.is_empty() {
            kiban_base::note!("kiban: these have no effect here: {}", ignored.join(", "));
        }
        Ok(launch)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<bool, String> {
        match key {
            "rules" => self.config.go_rule = Rule::of_katago(value).map_err(|error| error.0)?,
            _ if let Some((_, term)) = RULE_TERMS.iter().find(|it| it.0 == key) => {
                self.config.go_rule = with_term(self.config.go_rule, term, value)?;
            }
            "ponderingEnabled" => self.config.ponder = parse_bool(value)?,
            "lagBuffer" => self.config.margin = self.config.margin.max(parse_duration(value)?),
            "numAnalysisThreads" => {
                self.analysts = parse_integer::<usize>(value)?.clamp(1, cores().max(2))
            }
            "warnUnusedFields" => self.warns_of_unused_fields = parse_bool(value)?,
            _ => return self.params.set(key, value),
        }
        Ok(true)
    }

    fn set_players_up(&mut self) -> Result<(), String> {
        self.config.check_named(GameKind::Go, &[Ability::Play])?;
        for (option, path) in [("model", &self.model), ("human_model", &self.human_model)] {
            let Some(path) = path else { continue };
            let players = self.config.chosen(GameKind::Go, Ability::Play);
            let owner = players.iter().rfind(|player| player.option(option).is_some());
            let owner = owner.ok_or_else(|| format!("the configured player takes no {option}"))?;
            let key = format!("{}.{option}", owner.name);
            self.config.set(&key, &path.to_string_lossy(), "".as_ref())?;
        }
        // Each search is told how many of these it may use.
        if !self.config.is_set("threads") {
            let threads = if kiban_base::in_match::is_set() { self.params.threads } else { None };
            self.config.offer("threads", &threads.unwrap_or(cores()).min(256).to_string())?;
        }
        Ok(())
    }
}
