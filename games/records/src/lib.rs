//! What the readers of every game's records share: finding the files, decoding them, naming a
//! format that is not theirs, the limits, and the syntax of SGF.

pub mod format;
pub mod limits;
pub mod sgf;
mod skipped;
pub mod text;
mod walk;

pub use self::skipped::Skipped;
pub use self::walk::{Visitor, walk};
