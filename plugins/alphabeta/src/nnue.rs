//! Shogi networks in YaneuraOu's `nn.bin` format.
//!
//! Each player's view of a position is a set of features. The feature transformer sums their rows
//! into an accumulator. The two accumulators, the mover's first, feed two hidden layers and one
//! output. All arithmetic is in whole numbers and wraps, so every processor gives the same value.

mod architecture;
mod description;
mod evaluator;
mod features;
mod file;
mod layer;
mod network;
mod refresh;
mod source;
mod sparse;
mod stacks;

pub use self::evaluator::Evaluator;
pub use self::network::Network;
pub use self::stacks::StackChoice;
