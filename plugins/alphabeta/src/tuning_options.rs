//! The search's constants as options for a tuner. Each game has its own, such as `shogi_window`.

use kiban_game::Game;
use kiban_sdk::{OptionSpec, Options, Result};

use crate::TrainableGame;
use crate::search::{Constant, Tuning};

fn constants<S: TrainableGame>() -> impl Iterator<Item = &'static Constant> {
    Tuning::CONSTANTS.iter().filter(|constant| S::TUNING.uses(constant.technique))
}

fn option_name<S: TrainableGame>(constant: &str) -> String {
    format!("{}_{constant}", S::Game::NAME)
}

/// The declarations for one game.
pub fn declare<S: TrainableGame>() -> impl Iterator<Item = OptionSpec> {
    constants::<S>().map(|Constant { name, help, range, field, .. }| {
        let default = *field(&mut { S::TUNING });
        OptionSpec::int(&option_name::<S>(name), default.into(), range.clone(), help).for_tuning()
    })
}

/// The game's constants as the options set them.
pub fn read<S: TrainableGame>(options: &Options) -> Result<Tuning> {
    let mut tuning = S::TUNING;
    for Constant { name, field, .. } in constants::<S>() {
        *field(&mut tuning) = options.get(&option_name::<S>(name))?;
    }
    Ok(tuning)
}
