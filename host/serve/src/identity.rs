//! How the engine introduces itself.

pub const NAME: &str = "Kiban";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const AUTHOR: &str = "the Kiban project";
