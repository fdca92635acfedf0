//! The options of `puct`.

use kiban_patterns::teacher::Teacher;
use kiban_sdk::{OptionSpec, Options, Result};

use crate::network::Instructions;
use crate::tree::Tuning;

/// How a level below full strength chooses its moves.
#[derive(Clone, Copy)]
pub enum Level {
    /// By lot from the network's first impression, with its log-odds divided by this.
    Intuition(f32),
    /// By a search with this many visits.
    Visits(u32),
}

const LEVELS: [Level; 7] = [
    Level::Intuition(3.0),
    Level::Intuition(2.0),
    Level::Intuition(1.4),
    Level::Intuition(1.0),
    Level::Intuition(0.2),
    Level::Visits(12),
    Level::Visits(60),
];

#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// 0 follows the clock.
    pub visits: u32,
    pub level: Option<Level>,
    pub resign_below: f32,
    pub optimism: f32,
    pub tree_bytes: usize,
    pub tuning: Tuning,
}

pub fn declare() -> Vec<OptionSpec> {
    let (full, most) = (LEVELS.len() as i64 + 1, i32::MAX.into());
    let tuned =
        |name, default, most, help| OptionSpec::float(name, default, 0.0..=most, help).for_tuning();
    let own = [
        OptionSpec::model("A network in KataGo's format, such as a .bin.gz file"),
        OptionSpec::threads(),
        OptionSpec::hash_mb(),
        OptionSpec::seed(),
        OptionSpec::int("playouts", 0, 0..=most, "Visits a move; 0 follows the clock"),
        OptionSpec::int("level", full, 1..=full, "From 1, a beginner, to 8, full strength"),
        OptionSpec::float(
            "resign_below",
            0.03,
            0.0..=1.0,
            "Resign below this win rate; 0 never does",
        ),
        OptionSpec::choice(
            "instructions",
            &["best", "avx512", "avxvnni", "avx2", "baseline"],
            "The processor's instructions to use, in order to compare them",
        ),
        tuned("cpuct", 1.0, 4.0, "the weight of a move's prior against its value"),
        tuned("fpu_reduction", 0.2, 1.0, "what a move is taken to lose before its first visit"),
        tuned("score_weight", 0.35, 1.0, "the weight of the score against the result"),
        tuned("optimism", 0.7, 1.0, "the share of a network's optimistic policy"),
        tuned("lcb_errors", 4.0, 10.0, "the standard errors that the final choice allows for"),
    ];
    own.into_iter().chain(Teacher::options()).collect()
}

impl Settings {
    pub fn read(options: &Options) -> Result<Self> {
        Ok(Self {
            visits: options.get("playouts")?,
            level: LEVELS.get(options.get::<usize>("level")? - 1).copied(),
            resign_below: options.get("resign_below")?,
            optimism: options.get("optimism")?,
            tree_bytes: options.get::<usize>("hash_mb")?.saturating_mul(1 << 20) / 2,
            tuning: Tuning {
                exploration: options.get("cpuct")?,
                first_play_reduction: options.get("fpu_reduction")?,
                score_weight: options.get("score_weight")?,
                caution: options.get("lcb_errors")?,
            },
        })
    }
}

pub fn instructions(options: &Options) -> Result<Instructions> {
    let name: String = options.get("instructions")?;
    let found =
        Instructions::available().into_iter().find(|it| name == "best" || it.name() == name);
    Ok(found.ok_or_else(|| format!("instructions: this processor has no {name}"))?)
}
