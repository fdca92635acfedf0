//! What a match is to be: its flags, its file, its engines and its openings.

mod args;
mod engine;
mod engine_args;
mod file;
mod files;
mod openings;
mod plan;

pub use self::args::{Action, ClusterArgs, MatchArgs, MatchCommand};
pub use self::engine::{MatchEngine, engine_identity};
pub use self::engine_args::EngineArgs;
pub use self::openings::OpeningArgs;
pub use self::plan::{MatchPlan, listed_engines};
