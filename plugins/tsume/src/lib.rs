//! The plugin of `dfpn`, which solves ordinary shogi mating problems (tsume) with `kiban-mate`.

use kiban_mate::{Solver, setup};
use kiban_sdk::{Algorithm, OptionSpec, Plugin};

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let dfpn =
        Algorithm::new("dfpn", "Mating problems: df-pn", &["shogi"], |_| Ok(Solver::default()))
            .options([OptionSpec::threads(), OptionSpec::hash_mb()])
            .options(setup::Settings::options(true));
    Plugin::new("tsume", env!("CARGO_PKG_VERSION")).with(dfpn.solves())
}
