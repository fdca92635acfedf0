//! A df-pn solver for ordinary shogi mating problems (tsume).

mod aim;
mod answer;
mod children;
mod estimate;
mod finder;
pub mod findings;
mod history;
mod instance;
pub mod intended;
mod line;
mod node;
mod path;
pub mod report;
mod review;
mod search;
pub mod setup;
mod shallow;
mod solver;
mod table;
pub mod team;
mod tidy;
pub mod training;
mod value;

use kiban_sdk::{Algorithm, OptionSpec, Plugin};

pub use self::finder::{MateFinder, Progress};

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let dfpn = Algorithm::new("dfpn", "Mating problems: df-pn", &["shogi"], |_| {
        Ok(instance::Solver::default())
    })
    .options([OptionSpec::threads(), OptionSpec::hash_mb()])
    .options(setup::Settings::options(true));
    Plugin::new("tsume", env!("CARGO_PKG_VERSION")).with(dfpn.solves())
}
