//! The part of an algorithm's declaration that the host's calls need.

use std::ffi::CStr;
use std::path::PathBuf;

use kiban_abi as abi;

use crate::{OptionSpec, Result};

/// What an instance is created for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Context {
    /// One of the algorithm's games.
    pub game: String,
    /// Where plugins keep what they learn. It may not exist yet.
    pub data_dir: PathBuf,
}

type Factory<T> = Box<dyn Fn(&Context) -> Result<T> + Send + Sync>;

/// What an algorithm's C table points back to.
pub struct Declaration<T> {
    pub options: Vec<OptionSpec>,
    pub create: Factory<T>,
    pub extensions: Vec<(&'static CStr, *const abi::Void)>,
}
