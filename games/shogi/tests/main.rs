//! The crate's tests. They are one program, which is quicker to build than several.

mod mate_board;
mod play;
mod problems;
mod records;
mod rules;
