//! Reads `--param`, and checks it against what the engine declares.

use anyhow::{Context, anyhow, bail, ensure};
use kiban_base::suggest;
use kiban_base::values::parse_number;
use kiban_clients::OUTSIDE;
use kiban_game::text::excerpt;
use kiban_runtime::config::Config;
use kiban_runtime::plugins::{Algorithm, options};
use kiban_sdk::{OptionKind, OptionSpec};

use crate::setup::EngineArgs;
use crate::stats::{Parameter, STEP_SHARE};

/// The engine that is tuned.
pub struct Subject<'a> {
    pub engine: &'a EngineArgs,
    /// The settings of an engine of ours, with its algorithms named.
    config: Option<Config>,
}

impl<'a> Subject<'a> {
    pub fn new(engine: &'a EngineArgs, config: &Config) -> anyhow::Result<Self> {
        let config = (!engine.spec.starts_with(OUTSIDE)).then(|| engine.configure(config));
        let config = config.transpose().with_context(|| format!("engine '{}'", engine.spec))?;
        Ok(Self { engine, config })
    }

    pub fn is_ours(&self) -> bool {
        self.config.is_some()
    }

    /// The options that `key` sets, each with its algorithm. An outside engine has none.
    pub fn options(&self, key: &str) -> Vec<(&'static Algorithm, &'static OptionSpec)> {
        let mut parts = key.rsplit('.');
        let (name, owner) = (parts.next().unwrap_or(key), parts.next());
        let named = self.config.iter().flat_map(|config| &config.named);
        let owners = named.filter(|algorithm| owner.is_none_or(|owner| owner == algorithm.name));
        owners.filter_map(|&algorithm| Some((algorithm, algorithm.option(name)?))).collect()
    }

    pub fn parameters(&self, texts: &[String]) -> anyhow::Result<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for text in texts {
            let parameter =
                self.parameter(text).with_context(|| format!("--param {}", excerpt(text)))?;
            let own = self.options(parameter.option());
            let clashes = |other: &Parameter| {
                let is_own = |(_, option): &(_, &OptionSpec)| {
                    own.iter().any(|(_, own)| std::ptr::eq(*own, *option))
                };
                other.option() == parameter.option()
                    || self.options(other.option()).iter().any(is_own)
            };
            ensure!(!parameters.iter().any(clashes), "--param {} is given twice", parameter.key);
            parameters.push(parameter);
        }
        Ok(parameters)
    }

    fn parameter(&self, text: &str) -> anyhow::Result<Parameter> {
        let (key, figures) =
            text.split_once('=').map_or((text, None), |(key, rest)| (key, Some(rest)));
        let (key, name) = (key.trim(), key.trim().strip_prefix("option."));
        ensure!(
            self.is_ours() || name.is_some_and(|name| !name.is_empty()),
            "an outside engine's key is option.NAME, as in option.{key}"
        );
        let name = name.unwrap_or(key);
        let declared = self.declared(name)?;
        let words: Vec<&str> = figures.iter().flat_map(|figures| figures.split(',')).collect();
        let numbers = words.iter().map(|word| parse_number(word)).collect::<Result<Vec<_>, _>>();
        let (start, min, max, step) =
            match (&numbers.map_err(|cause| anyhow!(cause))?[..], declared) {
                (&[], Some((start, min, max, _))) => (start, min, max, None),
                (&[start, min, max], _) => (start, min, max, None),
                (&[start, min, max, step], _) => (start, min, max, Some(step)),
                _ => bail!("expected KEY=START,MIN,MAX"),
            };
        ensure!((max - min).is_finite() && min < max, "MIN is a number below MAX");
        ensure!((min..=max).contains(&start), "START is from MIN to MAX");
        ensure!(
            step.is_none_or(|step| step > 0.0 && step <= max - min),
            "STEP is above 0 and at most MAX - MIN"
        );
        // An outside engine's option is whole unless a number is written with a point.
        let is_integer = declared.map_or_else(
            || words[..3].iter().all(|word| word.trim().parse::<i64>().is_ok()),
            |it| it.3,
        );
        if let Some(mut config) = self.config.clone() {
            for value in [start, min, max] {
                config.assign(&format!("{name}={value}")).map_err(|cause| anyhow!(cause))?;
            }
        }
        let step = step.unwrap_or(STEP_SHARE * (max - min));
        Ok(Parameter { key: key.into(), start, min, max, step, is_integer })
    }

    /// The value, the range and the wholeness of an option of ours.
    fn declared(&self, key: &str) -> anyhow::Result<Option<(f64, f64, f64, bool)>> {
        let Some(config) = &self.config else { return Ok(None) };
        let Some(&(algorithm, option)) = self.options(key).first() else {
            let options = config.named.iter().flat_map(|algorithm| &algorithm.options);
            bail!(suggest::unknown("option", key, options.map(|option| &option.name)));
        };
        let value = config.value(algorithm, option).parse().unwrap_or_default();
        Ok(Some(match &option.kind {
            OptionKind::Int(range) => (value, *range.start() as f64, *range.end() as f64, true),
            OptionKind::Float(range) => (value, *range.start(), *range.end(), false),
            other => bail!("only numbers can be tuned, and it takes {}", options::describe(other)),
        }))
    }
}
