//! What the network sees of renju and gomoku, and the model that ships for them.
#![allow(missing_docs, reason = "the modules explain their constants together")]

pub mod codes;
pub mod evaluation;
mod guide;
pub mod ordering;
mod pairs;

pub use self::guide::{LAYOUT, LearnedGuide};
