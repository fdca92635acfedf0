//! A principal-variation search for any [`SearchPosition`]. Its threads share only the table.

mod history;
mod limits;
mod move_picker;
mod node;
mod position;
mod progress;
mod quiescence;
mod root;
pub mod score;
mod searcher;
mod table;
mod tuning;
mod visit;
mod worker;

pub use self::limits::{Limits, SearchOptions};
pub use self::position::{Move, NO_MOVE, SearchPosition, Terminal};
pub use self::progress::{Monitor, NodeBudget, SearchInfo, Variation};
pub use self::searcher::Searcher;
pub use self::tuning::{Techniques, Tuning};
