//! Go moves chosen by patterns: the [`knowledge`] of Yoshida et al., which a person teaches, on top
//! of a [`ranking`] learned in bulk from records.

pub mod adviser;
pub mod corpus;
mod instance;
pub mod knowledge;
mod knowledge_file;
pub mod ranking;
mod symmetry;
pub mod teacher;

use kiban_sdk::{Algorithm, Plugin};

use self::instance::Patterns;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "Go moves from learned and taught patterns, without search";
    let patterns = Algorithm::new("patterns", about, &["go"], Patterns::new);

    Plugin::new("patterns", env!("CARGO_PKG_VERSION"))
        .with(patterns.options(Patterns::options()).plays().trains().has_commands())
}
