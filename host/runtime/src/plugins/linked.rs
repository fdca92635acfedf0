//! Plugins inside this process, which are called through the ABI. All of the host's `unsafe` is here.

pub mod descriptor;
pub mod instance;
mod rules;
pub mod task;
