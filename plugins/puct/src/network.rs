//! Networks in KataGo's format.

mod layers;
mod matrix;
mod reader;
mod simd;
mod winograd;
mod workspace;
