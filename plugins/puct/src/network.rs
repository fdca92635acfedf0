//! Networks in KataGo's format.

mod matrix;
mod simd;
mod workspace;
