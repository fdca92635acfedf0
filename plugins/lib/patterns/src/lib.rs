//! Go moves chosen by patterns: the [`knowledge`] of Yoshida et al., which a person teaches, on top
//! of a [`ranking`] learned in bulk from records.

pub mod adviser;
pub mod corpus;
pub mod knowledge;
mod knowledge_file;
pub mod lessons;
pub mod ranking;
mod symmetry;
