//! Monte Carlo tree search for every game, and the learning of its playout policies.
//!
//! The search in [`mcts`] serves the board games: a [`Policy`] gives it a game's candidate moves,
//! priors and playouts. [`Uniform`] is the one that `uct` uses, and those in [`boards`] are learned.
//! GDL games, with their many roles and simultaneous moves, have their own search in [`general`].
//! The one trainer in [`learn`] serves them all.

pub mod boards;
pub mod general;
mod go_level;
pub mod learn;
pub mod mcts;
mod method;
pub mod model;
mod options;
mod player;
mod policy;
mod softmax;
mod tuning_options;
mod uniform;

use kiban_sdk::{Algorithm, Plugin};

pub use method::Method;
pub use options::SearchStyle;
pub use policy::{Amaf, Policy, RootAdvice, Tuning};
pub use uniform::Uniform;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let games = ["shogi", "go", "renju", "gdl"];
    let uct =
        Algorithm::new("uct", "Monte Carlo tree search with uniform playouts", &games, player::uct);
    let uct = uct.options(options::searching());
    let about = "Monte Carlo tree search with playouts learned by AL, SB or both";
    let alsb = Algorithm::new("alsb", about, &games, player::alsb);
    let alsb = alsb
        .options(options::searching())
        .options(options::learning())
        .options(tuning_options::declare());
    Plugin::new("alsb", env!("CARGO_PKG_VERSION"))
        .with(uct.plays())
        .with(alsb.plays().trains().has_commands())
}
