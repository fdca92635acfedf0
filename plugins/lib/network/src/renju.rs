//! What the network sees of renju and gomoku, the model that ships for them, and their solvers' answers.
#![allow(missing_docs, reason = "the modules explain their constants together")]

pub mod codes;
pub mod evaluation;
mod guide;
pub mod ordering;
mod pairs;
pub mod solving;

pub use self::guide::{LAYOUT, LearnedGuide};
