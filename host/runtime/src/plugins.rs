//! The loaded plugins. All of the host's `unsafe` is under this module.

mod catalog;
mod linked;
mod loader;
pub mod options;
mod work;

pub use self::catalog::{BundledPlugin, Catalog};
pub use self::linked::descriptor::{Ability, Algorithm, Plugin};
pub use self::linked::instance::{Instance, NO_CAUSE};
pub use self::linked::task::{Answers, LogLevel, Observer};
pub use self::loader::{libraries_in, open};
pub use self::work::Work;
