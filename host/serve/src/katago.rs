//! Standing in for KataGo: its flags, its config file, and its JSON protocol for analysis.

mod launch;
pub mod params;
pub mod query;
pub mod restrictions;
pub mod results;
mod session;

pub use self::launch::{KataGoArgs, Launch, with_term};
pub use self::session::serve;
