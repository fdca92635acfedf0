//! A principal-variation search for any [`SearchPosition`]. Its threads share only the table.

mod correction;
mod feedback;
mod futility;
mod history;
mod move_loop;
mod move_picker;
mod node;
mod node_info;
mod options;
mod position;
mod progress;
mod proofs;
mod quiescence;
mod root;
pub mod score;
mod searcher;
mod table;
mod tuning;
mod visit;
mod window;
mod worker;

pub use self::options::SearchOptions;
pub use self::position::{GUESS_SCALE, Move, NO_MOVE, Quiets, SearchPosition, Solved, Terminal};
pub use self::progress::{Monitor, NodeBudget, SearchInfo, Variation};
pub use self::searcher::Searcher;
pub use self::tuning::{Constant, Techniques, Tuning};
