//! A PUCT search for Go, with [networks](network) in KataGo's format.

mod cache;
mod ending;
mod evaluator;
mod features;
mod ladders;
pub mod network;
mod search;
mod state;
mod symmetry;
mod tree;
mod value;
