//! Monte Carlo tree search for every game. The search in [`mcts`] is generic; a [`Policy`] gives it
//! a game's candidate moves, priors and playouts, and [`Uniform`] is the one that `uct` uses.

pub mod mcts;
mod player;
mod policy;
mod uniform;

use kiban_sdk::{Algorithm, OptionSpec, Plugin};

pub use policy::{Amaf, Policy, RootAdvice, Tuning};
pub use uniform::Uniform;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "Monte Carlo tree search with uniform playouts";
    let uct = Algorithm::new("uct", about, &["shogi", "go", "renju"], player::uct)
        .option(OptionSpec::threads())
        .option(OptionSpec::hash_mb())
        .option(OptionSpec::seed())
        .option(OptionSpec::int("playouts", 0, 0..=1 << 27, "Playouts a move; 0 follows the clock"))
        .option(OptionSpec::float(
            "exploration",
            0.0,
            0.0..=10.0,
            "UCB1's constant; 0 is the game's own",
        ))
        .option(OptionSpec::choice("rave", &["auto", "off"], "Use RAVE in Go and renju"))
        .option(OptionSpec::float(
            "resign_below",
            0.03,
            0.0..=1.0,
            "Go: resign below this win rate",
        ));
    Plugin::new("alsb", env!("CARGO_PKG_VERSION")).with(uct.plays())
}
