//! The settings as USI options.

use std::path::Path;

use kiban_base::games::GameKind;
use kiban_base::values::parse_bool;
use kiban_game::text::excerpt;
use kiban_protocol::usi::{OptionType, Reply};
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::plugins::{Ability, Algorithm, options};
use kiban_sdk::{OptionKind, OptionSpec};

const CHOOSERS: [(&str, &str, Ability); 2] =
    [("Algorithm", "shogi.play", Ability::Play), ("MateAlgorithm", "shogi.mate", Ability::Solve)];
/// Options that mean the same wherever they occur.
const SHARED: [&str; 5] = ["threads", "hash_mb", "seed", "playouts", "nodes"];
/// Starts the help of an option that a GUI has no use for.
const FOR_TRAINING: &str = "Training:";
const MULTI_PV: &str = "MultiPV";
const MAX_LINES: i64 = 600;
const MARGIN: &str = "TimeMargin";
const MAX_MARGIN_MS: i64 = 60_000;

/// What a default shows in place of a value that USI cannot carry: one with spaces, or not ASCII.
const AS_CONFIGURED: &str = "<configured>";

pub struct Options {
    pub multi_pv: u32,
    /// The settings before the GUI changed any.
    initial: Config,
    /// Whether the GUI moved `hash_mb` off its default, which then outranks `USI_Hash`.
    own_hash: bool,
    usi_hash: Option<String>,
}

fn is_for_shogi(algorithm: &Algorithm) -> bool {
    CHOOSERS.iter().any(|&(.., ability)| algorithm.can(ability, GameKind::Shogi))
}

impl Options {
    pub fn new(config: &Config) -> Self {
        Self { multi_pv: 1, initial: config.clone(), own_hash: false, usi_hash: None }
    }

    /// The `option` lines. An option that algorithms share, with one type and value, is declared
    /// once under its own name, and any other as `algorithm.option`.
    pub fn declare(&self, config: &Config) -> Vec<Reply> {
        let mut lines = Vec::new();
        for (name, _, ability) in CHOOSERS {
            let able = config.catalog.algorithms().filter(|a| a.can(ability, GameKind::Shogi));
            let mut names: Vec<String> = able.map(|algorithm| algorithm.name.clone()).collect();
            let chosen = chain_name(config.chosen(GameKind::Shogi, ability));
            if !names.contains(&chosen) {
                names.insert(0, chosen.clone());
            }
            lines.push(Reply::Option(name.into(), OptionType::Combo(chosen, names)));
        }
        lines.push(Reply::Option(
            MULTI_PV.into(),
            OptionType::Spin(self.multi_pv.into(), 1, MAX_LINES),
        ));
        let margin = (config.margin.as_millis() as i64).min(MAX_MARGIN_MS);
        lines.push(Reply::Option(MARGIN.into(), OptionType::Spin(margin, 0, MAX_MARGIN_MS)));

        let all: Vec<(&Algorithm, &OptionSpec, OptionType)> = (config.catalog.algorithms())
            .filter(|algorithm| is_for_shogi(algorithm))
            .flat_map(|algorithm| algorithm.options.iter().map(move |option| (algorithm, option)))
            .filter(|(_, option)| !option.help.starts_with(FOR_TRAINING))
            .map(|(algorithm, option)| {
                (algorithm, option, usi_type(option, config.value(algorithm, option)))
            })
            .collect();
        for (algorithm, option, kind) in &all {
            let mut namesakes = all.iter().filter(|(_, other, _)| other.name == option.name);
            let is_common = SHARED.contains(&option.name.as_str()) || namesakes.clone().count() > 1;
            let shared = is_common
                && option.kind != OptionKind::Path
                && namesakes.all(|(.., other)| other == kind);
            let name = if shared {
                option.name.clone()
            } else {
                format!("{}.{}", algorithm.name, option.name)
            };
            let line = Reply::Option(name, kind.clone());
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines
    }

    pub fn set(
        &mut self,
        config: &mut Config,
        name: &str,
        value: Option<&str>,
    ) -> Result<(), String> {
        let value = value.ok_or("it is no button, so it needs a value".to_owned());
        let set = value.and_then(|value| self.set_value(config, name, value));
        set.map_err(|cause| format!("setoption {}: {cause}", excerpt(name)))
    }

    fn set_value(&mut self, config: &mut Config, name: &str, value: &str) -> Result<(), String> {
        let here = Path::new("");
        let number = |least, most| options::check(&OptionKind::Int(least..=most), value, here);
        // A GUI sends back every declared option, also those of algorithms not named by flag.
        config.named.clear();
        match name {
            _ if value == AS_CONFIGURED => {}
            // The GUI decides when to ponder.
            "USI_Ponder" => drop(parse_bool(value)?),
            "USI_Hash" => {
                self.usi_hash = Some(number(0, 1 << 20)?).filter(|megabytes| megabytes != "0");
                if let (false, Some(megabytes)) = (self.own_hash, &self.usi_hash) {
                    config.set("hash_mb", megabytes, here)?;
                }
            }
            "hash_mb" => {
                config.set(name, value, here)?;
                let unchanged = self.declare(&self.initial).into_iter().any(|line| {
                    matches!(line, Reply::Option(declared, OptionType::Spin(default, ..))
                        if declared == name && default.to_string() == value)
                });
                self.own_hash = !unchanged;
                if let (true, Some(megabytes)) = (unchanged, &self.usi_hash) {
                    config.set(name, megabytes, here)?;
                }
            }
            MULTI_PV | "USI_MultiPV" => self.multi_pv = number(1, MAX_LINES)?.parse().unwrap_or(1),
            MARGIN => config.set("clock.margin", &(number(0, MAX_MARGIN_MS)? + "ms"), here)?,
            _ => match CHOOSERS.iter().find(|(chooser, ..)| chooser.eq_ignore_ascii_case(name)) {
                Some((_, key, _)) => config.set(key, value, here)?,
                // Other engines call it `Threads`.
                None if SHARED.contains(&&*name.to_lowercase()) => {
                    config.set(&name.to_lowercase(), value, here)?;
                }
                None => config.set(name, value, here)?,
            },
        }
        Ok(())
    }
}

fn usi_type(option: &OptionSpec, value: &str) -> OptionType {
    let plain = |text: &str| text.bytes().all(|byte| byte.is_ascii_graphic());
    let word = if plain(value) { value } else { AS_CONFIGURED }.to_owned();
    match &option.kind {
        OptionKind::Bool => OptionType::Check(value == "true"),
        OptionKind::Int(range) => {
            // GUIs keep a spin in 32 bits.
            let fit = |number: i64| number.clamp(i32::MIN.into(), i32::MAX.into());
            OptionType::Spin(
                fit(value.parse().unwrap_or(0)),
                fit(*range.start()),
                fit(*range.end()),
            )
        }
        OptionKind::Choice(choices) if choices.iter().all(|choice| plain(choice)) => {
            OptionType::Combo(word, choices.clone())
        }
        OptionKind::Path => OptionType::Filename(word),
        _ => OptionType::Text(word),
    }
}
