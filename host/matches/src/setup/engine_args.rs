//! What the user said of one engine, by flag or in a match file.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use kiban_base::suggest;
use kiban_base::values::{parse_bool, parse_number};
use kiban_clients::OUTSIDE;
use kiban_clients::limits::Limits;
use kiban_runtime::config::Config;

#[derive(Clone, Debug, Default)]
pub struct EngineArgs {
    pub spec: String,
    pub name: Option<String>,
    pub dir: Option<PathBuf>,
    pub restart: bool,
    pub time_odds: Option<f64>,
    pub limits: Limits,
    pub options: Vec<(String, String)>,
    /// Every key that was set, as `--engine-set` would set it again.
    pub assignments: Vec<(String, String)>,
}

impl EngineArgs {
    pub fn new(spec: &str) -> Self {
        Self { spec: spec.into(), ..Self::default() }
    }

    /// The algorithm in the spec of an engine of ours.
    pub fn algorithm(&self) -> &str {
        self.spec.split(',').next().unwrap_or_default().trim()
    }

    /// The `KEY=VALUE` settings of an engine of ours: those of its spec, and then its options.
    pub fn settings(&self) -> Vec<String> {
        let options = self.options.iter().map(|(name, value)| format!("{name}={value}"));
        self.spec.split(',').skip(1).map(|part| part.trim().into()).chain(options).collect()
    }

    /// `config` with the algorithm and the settings of an engine of ours.
    pub fn configure(&self, config: &Config) -> anyhow::Result<Config> {
        let (algorithm, mut config) = (self.algorithm(), config.clone());
        let known: Vec<&str> = config.catalog.algorithms().map(|it| it.name.as_str()).collect();
        ensure!(
            algorithm.contains(['+', '@']) || suggest::near_miss(algorithm, &known).is_some(),
            "{}; for an outside program, write '{OUTSIDE}{}'",
            suggest::unknown("algorithm", algorithm, known),
            self.spec
        );
        config.name(algorithm).map_err(|cause| anyhow!(cause))?;
        for setting in self.settings() {
            config.assign(&setting).map_err(|cause| anyhow!("{setting}: {cause}"))?;
        }
        Ok(config)
    }

    /// Sets a key of an `[[engine]]` table. Paths are relative to `base`.
    pub fn set(&mut self, key: &str, value: &str, base: &Path) -> Result<(), String> {
        const KEYS: [&str; 6] = ["spec", "name", "dir", "restart", "time_odds", "option.NAME"];
        if key != "spec" && [key, value].concat().contains(char::is_control) {
            return Err("it holds a control character".into());
        }
        match key {
            "spec" => self.spec = value.into(),
            "name" if value.trim().is_empty() => return Err("the name is empty".into()),
            "name" => self.name = Some(value.trim().into()),
            "dir" => self.dir = Some(base.join(value)),
            "restart" => self.restart = parse_bool(value)?,
            "time_odds" => {
                let odds =
                    Some(parse_number(value)?).filter(|odds| (0.001..=1000.0).contains(odds));
                self.time_odds = Some(odds.ok_or("time_odds is 0.001 to 1000")?);
            }
            _ if let Some(name) = key.strip_prefix("option.") => {
                self.options.retain(|(earlier, _)| earlier != name);
                self.options.push((name.into(), value.into()));
            }
            _ if Limits::KEYS.contains(&key) => self.limits.set(key, value)?,
            _ => return Err(suggest::unknown("key", key, KEYS.iter().chain(&Limits::KEYS))),
        }
        let value =
            if key == "dir" { base.join(value).display().to_string() } else { value.into() };
        self.assignments.push((key.into(), value));
        Ok(())
    }
}
