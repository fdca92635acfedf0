//! Solvers for screen-shogi (tsuitate) problems, after Sakuta and Iida, "AND/OR-tree search for
//! solving problems with uncertainty" (2002): the paper's six searches, and a faster one.

mod cost;
mod graph;
mod instance;
mod meta_position;
mod proof;
mod pruner;
mod report;
mod review;
mod search;
mod solver;
mod table;
mod value;

use kiban_mate::setup::Settings;
use kiban_sdk::{Algorithm, OptionSpec, Plugin};

use self::instance::Solver;
use self::search::Method;

const ALGORITHMS: [(&str, Method, &str); 7] = [
    ("tsuitate", Method::Tsuitate, "Screen shogi: the fastest search, df-pn under a bound"),
    ("id", Method::Id, "Screen shogi: full-width iterative deepening"),
    ("pds", Method::Pds, "Screen shogi: proof-number and disproof-number search"),
    ("upds", Method::Upds, "Screen shogi: PDS that avoids uncertainty"),
    ("dpupds", Method::DpUpds, "Screen shogi: UPDS with changing parameters"),
    ("uidupds", Method::UidUpds, "Screen shogi: UPDS under a growing limit on uncertainty"),
    ("uidid", Method::UidId, "Screen shogi: ID under a growing limit on uncertainty"),
];

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let mut plugin = Plugin::new("tsuitate", env!("CARGO_PKG_VERSION"));
    for (name, method, about) in ALGORITHMS {
        let algorithm = Algorithm::new(name, about, &["shogi"], move |_| Ok(Solver::new(method)));
        plugin = plugin.with(algorithm.options(options(method)).solves());
    }
    plugin
}

fn options(method: Method) -> Vec<OptionSpec> {
    let mut options = vec![
        OptionSpec::hash_mb(),
        OptionSpec::int("fouls", 8, 0..=cost::MAX_FOULS.into(), "The fouls allowed"),
    ];
    options.extend(Settings::options(false));
    options.extend((method == Method::Tsuitate).then(OptionSpec::threads));
    if matches!(method, Method::Upds | Method::UidUpds) {
        for (name, default, number) in [("gamma_p", 0.8, "proof"), ("gamma_d", 0.3, "disproof")] {
            let help = format!("The exponent of the first {number} number");
            options.push(OptionSpec::float(name, default, 0.0..=10.0, &help));
        }
    }
    if matches!(method, Method::Upds | Method::UidUpds | Method::DpUpds) {
        let help = "Divides the uncertainty in both first numbers";
        options.push(OptionSpec::float("D", 4.0, 0.001..=1e6, help));
    }
    options
}
