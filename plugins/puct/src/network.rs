//! Networks in KataGo's format.

mod layers;
mod matrix;
mod norm;
mod reader;
mod simd;
mod stem;
mod transformer;
mod winograd;
mod workspace;
