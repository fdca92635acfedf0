//! A PUCT search for Go, with [networks](network) in KataGo's format.

pub mod network;
