//! A df-pn solver for ordinary shogi mating problems (tsume).

mod aim;
mod answer;
mod children;
mod estimate;
mod finder;
pub mod findings;
mod history;
mod instance;
pub mod intended;
mod line;
mod node;
mod path;
pub mod report;
mod review;
mod search;
pub mod setup;
mod shallow;
mod solver;
mod table;
pub mod threads;
mod tidy;
pub mod training;
mod value;

pub use self::finder::{MateFinder, Progress};
pub use self::instance::Solver;
