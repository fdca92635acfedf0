//! USI, the shogi protocol.

mod command;
mod reply;

pub use command::{Clock, Command, GameResult, Go};
pub use reply::{Checkmate, Info, OptionType, Reply, Score};
