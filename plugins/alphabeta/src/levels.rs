//! How the player is weakened, by the options `level` and `strength`.

use kiban_sdk::{OptionSpec, Options, Result};

/// The limits of a search below full strength.
#[derive(Clone, Copy)]
pub struct Level {
    /// The last iteration.
    pub depth: i32,
    pub nodes: u64,
    /// The largest random error of an evaluation.
    pub noise: i32,
}

const fn level(depth: i32, nodes: u64, noise: i32) -> Level {
    Level { depth, nodes, noise }
}

/// The steps of `strength` below the full one. Every third, from the first on, is a `level`.
const STRENGTHS: [Level; OptionSpec::FULL_STRENGTH - 1] = [
    level(1, 300, 2500),
    level(1, 300, 1700),
    level(1, 300, 1230),
    level(1, 300, 900),
    level(1, 300, 680),
    level(1, 300, 500),
    level(2, 600, 450),
    level(2, 600, 330),
    level(3, 800, 290),
    level(4, 1_200, 250),
    level(5, 1_600, 200),
    level(6, 2_200, 155),
    level(64, 3_000, 120),
    level(64, 4_800, 95),
    level(64, 7_600, 75),
    level(64, 12_000, 60),
    level(64, 20_000, 40),
    level(64, 35_000, 20),
    level(64, 60_000, 0),
];

/// `None` for full strength.
pub fn read(options: &Options) -> Result<Option<Level>> {
    let [strength, level]: [usize; 2] = [options.get("strength")?, options.get("level")?];
    Ok(STRENGTHS.get(strength - 1).or(STRENGTHS.get(3 * (level - 1))).copied())
}
