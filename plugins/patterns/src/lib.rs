//! The plugin of `patterns`, which plays Go by the patterns of `kiban-go-patterns` without a search.

mod instance;

use kiban_sdk::{Algorithm, Plugin};

use self::instance::Patterns;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    let about = "Go moves from learned and taught patterns, without search";
    let patterns = Algorithm::new("patterns", about, &["go"], Patterns::new);

    Plugin::new("patterns", env!("CARGO_PKG_VERSION"))
        .with(patterns.options(Patterns::options()).plays().trains().has_commands())
}
