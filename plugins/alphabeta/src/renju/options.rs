//! How the player's options apply to renju.

use kiban_sdk::{Options, Result, Task};

use super::position::RenjuPosition;
use crate::game_options::GameOptions;
use crate::nnue::Network;

#[derive(Default)]
pub struct RenjuOptions;

impl GameOptions<RenjuPosition> for RenjuOptions {
    /// A beginner does not see a long run of fours.
    const FINISHES_FROM_NODES: u64 = 3000;

    fn configure(&mut self, options: &Options, _: &Task) -> Result<bool> {
        if let Some(path) = options.path("model")?.filter(|path| Network::is_format_of(path)) {
            let file = path.display();
            return Err(format!("cannot use {file}: it is for shogi, not for renju").into());
        }
        Ok(false)
    }
}
