//! The search's constants as options for a tuner. Each game has its own, such as `shogi_window`.

use std::ops::RangeInclusive;

use kiban_game::Game;
use kiban_sdk::{OptionSpec, Options, Result};

use crate::TrainableGame;
use crate::search::{Techniques, Tuning};

/// An option's name after the game's, its field, its range and its help.
type Constant = (&'static str, fn(&mut Tuning) -> &mut i32, RangeInclusive<i64>, &'static str);

const GENERAL: [Constant; 10] = [
    ("window", |it| &mut it.window, 5..=400, "half of the first aspiration window"),
    (
        "static_margin",
        |it| &mut it.static_margin,
        20..=900,
        "the reverse futility margin for each ply",
    ),
    (
        "futility_margin",
        |it| &mut it.futility_margin,
        20..=1200,
        "the futility margin for each ply",
    ),
    ("late_moves", |it| &mut it.late_moves, 1..=16, "the quiet moves that are tried at the least"),
    (
        "late_moves_growth",
        |it| &mut it.late_moves_growth,
        1..=24,
        "how fast that number grows with the depth",
    ),
    ("reduction", |it| &mut it.reduction, 10..=150, "the late move reduction, in percent"),
    (
        "null_reduction",
        |it| &mut it.null_reduction,
        1..=8,
        "the least plies that a null move saves",
    ),
    (
        "null_margin",
        |it| &mut it.null_margin,
        50..=1500,
        "the lead for which a null move saves one more ply",
    ),
    (
        "singular_margin",
        |it| &mut it.singular_margin,
        1..=24,
        "the singular extension margin for each ply",
    ),
    ("history_bonus", |it| &mut it.history_bonus, 100..=800, "the history bonus for each ply"),
];

/// For a game that weighs exchanges.
const EXCHANGE: [Constant; 2] = [
    (
        "quiet_exchange_margin",
        |it| &mut it.quiet_exchange_margin,
        0..=300,
        "what a quiet move may lose in an exchange",
    ),
    (
        "tactical_exchange_margin",
        |it| &mut it.tactical_exchange_margin,
        0..=1000,
        "what a capture or a check may lose for each ply",
    ),
];

fn constants<S: TrainableGame>() -> impl Iterator<Item = Constant> {
    let has_exchanges = S::TUNING.unused.0 & Techniques::EXCHANGE.0 == 0;
    GENERAL.into_iter().chain(EXCHANGE.into_iter().filter(move |_| has_exchanges))
}

fn option_name<S: TrainableGame>(constant: &str) -> String {
    format!("{}_{constant}", S::Game::NAME)
}

/// The declarations for one game.
pub fn declare<S: TrainableGame>() -> impl Iterator<Item = OptionSpec> {
    constants::<S>().map(|(name, field, range, help)| {
        let default = *field(&mut { S::TUNING });
        OptionSpec::int(&option_name::<S>(name), default.into(), range, help).for_tuning()
    })
}

/// The game's constants as the options set them.
pub fn read<S: TrainableGame>(options: &Options) -> Result<Tuning> {
    let mut tuning = S::TUNING;
    for (name, field, ..) in constants::<S>() {
        *field(&mut tuning) = options.get(&option_name::<S>(name))?;
    }
    Ok(tuning)
}
