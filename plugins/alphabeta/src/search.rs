//! A principal-variation search for any [`Arena`]. Its threads share only the table.

mod arena;
mod history;
mod limits;
mod node;
mod picker;
mod progress;
mod quiescence;
mod root;
pub mod score;
mod searcher;
mod table;
mod tuning;
mod visit;
mod worker;

pub use self::arena::{Arena, Move, NO_MOVE, Settled};
pub use self::limits::{Limits, Style};
pub use self::progress::{Finding, NodeBudget, Variation, Watcher};
pub use self::searcher::Searcher;
pub use self::tuning::{Techniques, Tuning};
