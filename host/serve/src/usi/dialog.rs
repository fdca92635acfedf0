//! The `option` lines, from which a GUI builds its settings dialog.

use kiban_base::games::GameKind;
use kiban_protocol::usi::{OptionType, Reply};
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::plugins::{Ability, Algorithm};
use kiban_sdk::{OptionKind, OptionSpec, Scope};
use kiban_shogi::option_file::{RARE_OPTIONS, USUAL_OPTIONS};

pub const CHOOSERS: [(&str, &str, Ability); 2] =
    [("Algorithm", "shogi.play", Ability::Play), ("MateAlgorithm", "shogi.mate", Ability::Solve)];
pub const MULTI_PV: &str = "MultiPV";
pub const MAX_LINES: i64 = 600;
pub const MARGIN: &str = "TimeMargin";
/// YaneuraOu's name for the margin.
pub const NETWORK_DELAY: &str = "NetworkDelay";
pub const MAX_MARGIN_MS: i64 = 60_000;
pub const HASH: &str = "USI_Hash";
pub const MAX_HASH_MB: i64 = 1 << 20;
/// The text option that sets any other.
pub const MORE: &str = "MoreOptions";
/// What a default shows in place of a value that USI cannot carry: one with spaces, or not ASCII.
pub const AS_CONFIGURED: &str = "<configured>";

/// Options that mean the same wherever they occur.
const SHARED: [&str; 5] = ["threads", "hash_mb", "seed", "playouts", "nodes"];
/// A dialog with more options does not fit a laptop's screen.
const MAX_OFFERED: usize = 25;

/// Why an option is offered. The first reasons are the last to be given up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    SetInConfig,
    Shared,
    InUse,
    /// It is offered only with `usi.options = "all"`.
    Exists,
}

pub fn declare(config: &Config, multi_pv: u32) -> Vec<Reply> {
    let mut lines = Vec::new();
    for (name, _, ability) in CHOOSERS {
        let able = config.catalog.algorithms().filter(|a| a.can(ability, GameKind::Shogi));
        let names = able.map(|algorithm| algorithm.name.clone()).collect();
        let chosen = chain_name(config.chosen(GameKind::Shogi, ability));
        lines.push(Reply::Option(name.into(), combo(chosen, names)));
    }
    let margin = margin_ms(config);
    lines.extend([
        Reply::Option(MULTI_PV.into(), OptionType::Spin(multi_pv.into(), 1, MAX_LINES)),
        Reply::Option(MARGIN.into(), OptionType::Spin(margin, 0, MAX_MARGIN_MS)),
        Reply::Option(NETWORK_DELAY.into(), OptionType::Spin(margin, 0, MAX_MARGIN_MS)),
        Reply::Option(HASH.into(), OptionType::Spin(hash_mb(config), 0, MAX_HASH_MB)),
    ]);
    let mut offered = algorithm_options(config);
    if !config.offers_all_options {
        let room = MAX_OFFERED - lines.len() - 1;
        offered.sort_by_key(|&(reason, _)| reason);
        let needed = offered.iter().filter(|(reason, _)| *reason == Reason::SetInConfig).count();
        offered.truncate(room.max(needed));
        offered.retain(|(reason, _)| *reason != Reason::Exists);
    }
    lines.extend(offered.into_iter().map(|(_, line)| line));
    // GUIs send the options in this order, so what is typed here outranks the other fields.
    lines.push(Reply::Option(MORE.into(), OptionType::Text(String::new())));
    lines
}

fn in_use(config: &Config) -> impl Iterator<Item = &'static Algorithm> {
    CHOOSERS.iter().flat_map(|&(.., ability)| config.chosen(GameKind::Shogi, ability)).copied()
}

pub fn margin_ms(config: &Config) -> i64 {
    (config.margin.as_millis() as i64).min(MAX_MARGIN_MS)
}

/// The table size of the first algorithm in use that has one, or else 0.
pub fn hash_mb(config: &Config) -> i64 {
    let size = |algorithm: &'static Algorithm| {
        config.value(algorithm, algorithm.option("hash_mb")?).parse().ok()
    };
    in_use(config).find_map(size).unwrap_or(0)
}

/// An option that algorithms share, with one type and value, is declared once under its own name,
/// as is a familiar one. Any other is declared as `algorithm.option`.
fn algorithm_options(config: &Config) -> Vec<(Reason, Reply)> {
    // Unless they are set, the threads differ between the algorithms. The player's stand for all.
    let usual_threads = in_use(config)
        .find_map(|player| Some(config.value(player, player.option("threads")?)))
        .filter(|_| !config.is_set("threads"));
    let all: Vec<(&'static Algorithm, &'static OptionSpec, OptionType)> =
        (config.catalog.algorithms())
            .filter(|algorithm| {
                CHOOSERS.iter().any(|&(.., ability)| algorithm.can(ability, GameKind::Shogi))
            })
            .flat_map(|algorithm| algorithm.options.iter().map(move |option| (algorithm, option)))
            .filter(|(_, option)| !matches!(option.scope(), Scope::Training | Scope::Tuning))
            .map(|(algorithm, option)| {
                let usual = usual_threads.filter(|_| option.name == "threads");
                let value = usual.unwrap_or(config.value(algorithm, option));
                (algorithm, option, usi_type(option, value))
            })
            .collect();
    let mut lines: Vec<(Reason, Reply)> = Vec::new();
    for &(algorithm, option, ref kind) in &all {
        let mut namesakes = all.iter().filter(|(_, other, _)| other.name == option.name);
        let is_shared = SHARED.contains(&option.name.as_str());
        let is_common =
            (is_shared || namesakes.clone().count() > 1) && option.kind != OptionKind::Path;
        let is_seldom_set = RARE_OPTIONS.contains(&option.name.as_str());
        let is_bare = (is_common || is_seldom_set || USUAL_OPTIONS.contains(&option.name.as_str()))
            && namesakes.all(|(.., other)| other == kind);
        let name = if is_bare && option.name == "threads" {
            // ShogiHome looks for this spelling.
            "Threads".into()
        } else if is_bare {
            option.name.clone()
        } else {
            format!("{}.{}", algorithm.name, option.name)
        };
        let reason = if matches!(option.scope(), Scope::Game(game) if game != GameKind::Shogi.name())
        {
            Reason::Exists
        } else if config.value(algorithm, option) != option.default {
            Reason::SetInConfig
        } else if is_shared && is_bare {
            Reason::Shared
        } else if in_use(config).any(|used| used.name == algorithm.name) && !is_seldom_set {
            Reason::InUse
        } else {
            Reason::Exists
        };
        let line = Reply::Option(name, kind.clone());
        match lines.iter_mut().find(|(_, earlier)| *earlier == line) {
            Some((earlier, _)) => *earlier = reason.min(*earlier),
            None => lines.push((reason, line)),
        }
    }
    lines
}

/// The default comes first, since xboard's adapter takes the first choice for it.
fn combo(default: String, mut choices: Vec<String>) -> OptionType {
    choices.retain(|choice| *choice != default);
    choices.insert(0, default.clone());
    OptionType::Combo(default, choices)
}

fn usi_type(option: &OptionSpec, value: &str) -> OptionType {
    let plain = |text: &str| text.bytes().all(|byte| byte.is_ascii_graphic());
    let word = if plain(value) { value } else { AS_CONFIGURED }.to_owned();
    match &option.kind {
        OptionKind::Bool => OptionType::Check(value == "true"),
        OptionKind::Int(range) => {
            // GUIs keep a spin in 32 bits.
            let fit = |number: i64| number.clamp(i32::MIN.into(), i32::MAX.into());
            let default = fit(value.parse().unwrap_or(0));
            OptionType::Spin(default, fit(*range.start()), fit(*range.end()))
        }
        OptionKind::Choice(choices) if choices.iter().all(|choice| plain(choice)) => {
            combo(word, choices.clone())
        }
        OptionKind::Path => OptionType::Filename(word),
        _ => OptionType::Text(word),
    }
}
