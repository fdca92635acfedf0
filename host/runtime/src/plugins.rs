//! The loaded plugins. All of the host's `unsafe` is under this module.

mod catalog;
mod descriptor;
mod instance;
mod loader;
pub mod options;
mod rules;
mod task;

pub use self::catalog::{BundledPlugin, Catalog};
pub use self::descriptor::{Ability, Algorithm, Plugin};
pub use self::instance::{Instance, NO_CAUSE};
pub use self::loader::{libraries_in, open};
pub use self::task::{Answers, LogLevel, Observer};
