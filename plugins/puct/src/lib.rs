//! A PUCT search for Go, with [networks](network) in KataGo's format.

mod evaluator;
mod features;
mod ladders;
pub mod network;
mod state;
mod symmetry;
