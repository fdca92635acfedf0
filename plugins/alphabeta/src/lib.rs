//! Alpha-beta search with learned evaluations, and renju's threat solver.
//!
//! The one [`search`] serves shogi and renju, each as an [`Arena`](search::Arena). Both evaluate
//! with the same small [`network`], which [`train`] learns from records and self-play.

pub mod data;
pub mod model;
mod model_file;
pub mod network;
mod pace;
mod player;
mod renju;
pub mod search;
mod shogi;
mod subject;
mod threats;
pub mod train;
mod tuning_options;

use kiban_sdk::{Algorithm, Plugin};

pub use self::renju::RenjuArena;
pub use self::shogi::ShogiArena;
pub use self::subject::Subject;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "Principal-variation search with a learned evaluation";
    let alphabeta = Algorithm::new("alphabeta", about, &["shogi", "renju"], player::AnyPlayer::new);

    Plugin::new("alphabeta", env!("CARGO_PKG_VERSION"))
        .with(alphabeta.options(player::options()).plays().trains())
        .with(threats::algorithm())
}
