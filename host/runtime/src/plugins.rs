//! The algorithms, and the three places where one may run: inside this process, in a plugin's own
//! process, or in an outside engine.

mod catalog;
mod child;
mod declaration;
mod instance;
mod link;
mod linked;
mod loader;
mod observer;
pub mod options;
mod outside;
mod work;

pub use self::catalog::{BundledPlugin, Catalog};
pub use self::child::{Manifest, serve_library};
pub use self::declaration::{Ability, Algorithm, EVALUATOR, Place, Plugin};
pub use self::instance::{Condition, Instance, NO_CAUSE};
pub use self::link::SETUP_TIME;
pub use self::linked::stack_bytes;
pub use self::loader::{LoadSettings, open_for_trial, plugins_in};
pub use self::observer::{Answers, LogLevel, Observer, Unwatched};
pub use self::outside::OutsideEngine;
pub use self::work::Work;
