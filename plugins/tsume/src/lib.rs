//! A df-pn solver for ordinary shogi mating problems (tsume).

mod children;
mod cooks;
mod estimate;
mod instance;
mod line;
mod node;
mod path;
mod search;
mod solver;
mod table;
mod team;
mod value;

use kiban_sdk::{Algorithm, OptionSpec, Plugin};

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let dfpn = Algorithm::new("dfpn", "Mating problems: df-pn", &["shogi"], |_| {
        Ok(instance::Solver::default())
    })
    .option(OptionSpec::threads())
    .option(OptionSpec::hash_mb())
    .option(OptionSpec::choice(
        "futile_interpositions",
        &["ignore", "count"],
        "Whether they lengthen a mate",
    ))
    .option(OptionSpec::bool("shortest", true, "Go on from the first proof to the best"))
    .option(OptionSpec::bool("cooks", false, "Look for other solutions too"));
    Plugin::new("tsume", env!("CARGO_PKG_VERSION")).with(dfpn.solves())
}
