//! The options of `puct`.

use kiban_go_patterns::lessons::Lessons;
use kiban_sdk::{OptionKind, OptionSpec, Options, Result};

use crate::network::Instructions;
use crate::tree::Tuning;

/// How a level below full strength chooses its moves.
#[derive(Clone, Copy)]
pub enum Level {
    /// By sampling the raw policy at this temperature.
    Temperature(f32),
    /// By a search with this many visits.
    Visits(u32),
}

const LEVELS: [Level; OptionSpec::FULL_LEVEL - 1] = [
    Level::Temperature(3.0),
    Level::Temperature(2.0),
    Level::Temperature(1.4),
    Level::Temperature(1.0),
    Level::Temperature(0.2),
    Level::Visits(12),
    Level::Visits(60),
];

/// The finer steps of `strength`, each of which beats the one below in about two games of three.
const STRENGTHS: [Level; OptionSpec::FULL_STRENGTH - 1] = [
    Level::Temperature(2.55),
    Level::Temperature(2.22),
    Level::Temperature(1.96),
    Level::Temperature(1.75),
    Level::Temperature(1.55),
    Level::Temperature(1.38),
    Level::Temperature(1.22),
    Level::Temperature(1.08),
    Level::Temperature(0.94),
    Level::Temperature(0.8),
    Level::Temperature(0.62),
    Level::Temperature(0.3),
    Level::Visits(5),
    Level::Visits(9),
    Level::Visits(16),
    Level::Visits(28),
    Level::Visits(50),
    Level::Visits(90),
    Level::Visits(160),
];

#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// 0 follows the clock.
    pub visits: u32,
    pub level: Option<Level>,
    pub resign_below: f32,
    pub noise: f32,
    pub optimism: f32,
    pub tree_bytes: usize,
    pub tuning: Tuning,
}

pub fn declare() -> Vec<OptionSpec> {
    let tuned =
        |name, default, most, help| OptionSpec::float(name, default, 0.0..=most, help).for_tuning();
    let own = [
        OptionSpec::model(
            "One of KataGo's networks, such as a .bin.gz file, in place of the built-in one",
        ),
        OptionSpec::new(
            "human_model",
            "",
            OptionKind::Path,
            "KataGo's network that imitates people, for a GUI that asks for a humanSLProfile",
        ),
        OptionSpec::new(
            "evaluator",
            "",
            OptionKind::Text,
            "The algorithm whose evaluator to search with, in place of a Go network",
        ),
        OptionSpec::int(
            "batch",
            16,
            1..=4096,
            "The most positions that a search gives that evaluator at once",
        ),
        OptionSpec::float(
            "noise",
            0.0,
            0.0..=1.0,
            "How much noise the root gets, which varies self-play",
        ),
        OptionSpec::threads(),
        OptionSpec::hash_mb(),
        OptionSpec::seed(),
        OptionSpec::int("playouts", 0, 0..=i32::MAX.into(), "Visits a move; 0 follows the clock"),
        OptionSpec::level(),
        OptionSpec::strength(),
        OptionSpec::float(
            "resign_below",
            0.03,
            0.0..=1.0,
            "Resign below this win rate; 0 never does",
        ),
        OptionSpec::choice(
            "instructions",
            &["best", "avx512", "avxvnni", "avx2", "dotprod", "baseline"],
            "The processor's instructions to use, in order to compare them",
        ),
        tuned("cpuct", 1.0, 4.0, "the weight of a move's prior against its value"),
        tuned(
            "fpu_reduction",
            0.2,
            1.0,
            "the first-play urgency reduction, which a move loses until its first visit",
        ),
        tuned("score_weight", 0.35, 1.0, "the weight of the score against the result"),
        tuned("optimism", 0.7, 1.0, "the share of a network's optimistic policy"),
        tuned(
            "lcb_errors",
            4.0,
            10.0,
            "the width of the lower confidence bound that picks the move, in standard errors",
        ),
    ];
    own.into_iter().chain(Lessons::options()).collect()
}

impl Settings {
    pub fn read(options: &Options) -> Result<Self> {
        Ok(Self {
            visits: options.get("playouts")?,
            level: (STRENGTHS.get(options.get::<usize>("strength")? - 1))
                .or(LEVELS.get(options.get::<usize>("level")? - 1))
                .copied(),
            resign_below: options.get("resign_below")?,
            noise: options.get("noise")?,
            optimism: options.get("optimism")?,
            tree_bytes: options.get::<usize>("hash_mb")?.saturating_mul(1 << 20) / 2,
            tuning: Tuning {
                cpuct: options.get("cpuct")?,
                fpu_reduction: options.get("fpu_reduction")?,
                score_weight: options.get("score_weight")?,
                lcb_stdevs: options.get("lcb_errors")?,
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
