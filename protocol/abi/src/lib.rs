//! The plugin ABI as Rust types. The contract is `include/kiban.h`, which documents every field
//! and the thread rules; a test holds these types to it.
//!
//! Functions that a plugin supplies are `Option`s, so that the loader can refuse a null one.
#![allow(missing_docs, reason = "the header is the documentation")]
#![allow(unsafe_code, reason = "the ABI")]

pub mod composition;
pub mod evaluator;
pub mod extension;
pub mod go_analysis;
pub mod go_estimate;
pub mod layout;
pub mod rules;
pub mod strings;
mod tables;

pub use tables::*;

/// The C header.
pub const HEADER: &str = include_str!("../include/kiban.h");
