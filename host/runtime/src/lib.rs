//! Loads plugins, configures them and runs their calls as jobs. All of the host's `unsafe` is here.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

pub mod config;
pub mod engine;
pub mod plugins;
