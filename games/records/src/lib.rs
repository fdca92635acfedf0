//! What every game's records share: the [`GameTree`], finding the files, decoding them, naming a
//! format that is not theirs, the limits, and the syntax of SGF.

pub mod format;
pub mod limits;
pub mod sgf;
mod skipped;
pub mod text;
mod tree;
mod walk;

pub use self::skipped::Skipped;
pub use self::tree::{Evaluation, GameTree, Label, Node, NodeId};
pub use self::walk::{Visitor, may_be_note, read_games, walk};
