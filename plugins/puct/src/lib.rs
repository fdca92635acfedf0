//! A PUCT search: for Go with [networks](network) in KataGo's format, and for any game with another
//! plugin's evaluator.

mod cache;
mod ending;
mod evaluator;
mod features;
mod general;
mod instance;
mod ladders;
mod life_aim;
mod models;
mod monitor;
pub mod network;
mod player;
mod profile;
mod raw;
mod search;
mod settings;
mod state;
mod symmetry;
mod tree;
mod tsumego;
mod value;

use kiban_sdk::{Algorithm, Plugin};

pub use self::evaluator::{Evaluation, Evaluator};
pub use self::state::State;
pub use self::symmetry::Symmetry;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "PUCT search with its own Go network, one of KataGo's, or any plugin's evaluator";
    let puct = Algorithm::new("puct", about, &["go"], instance::Puct::new);
    Plugin::new("puct", env!("CARGO_PKG_VERSION")).with(
        puct.options(settings::declare()).plays().solves().has_commands().estimates_ownership(),
    )
}
