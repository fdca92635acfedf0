//! Alpha-beta search with learned evaluations, and renju's threat solver.
//!
//! The one [`search`] serves shogi and renju, each as a [`SearchPosition`](search::SearchPosition).
//! Both evaluate with the same small [network](kiban_network), which [`train`] learns from records and self-play.
//! Shogi can also use a network of YaneuraOu's, through [`nnue`].

pub mod book;
mod book_player;
pub mod data;
mod game_options;
mod levels;
pub mod nnue;
mod option_files;
mod player;
mod renju;
pub mod search;
mod shogi;
mod shogi_options;
mod threats;
mod time_manager;
pub mod train;
mod trainable;
mod tuning_options;

use kiban_sdk::{Algorithm, Plugin};

pub use self::renju::RenjuPosition;
pub use self::shogi::ShogiPosition;
pub use self::trainable::TrainableGame;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "Principal-variation search with a learned evaluation";
    let alphabeta = Algorithm::new("alphabeta", about, &["shogi", "renju"], player::AnyPlayer::new);

    Plugin::new("alphabeta", env!("CARGO_PKG_VERSION"))
        .with(alphabeta.options(player::options()).plays().trains().has_commands())
        .with(threats::algorithm())
}
