//! General game playing: searches and learning for any GDL game, on its machine's playouts.

mod dispatch;
mod domain;
mod flat;
mod gdl_search;
mod move_stats;
mod policy;
mod tree;
mod uct;

pub use self::domain::GdlDomain;
pub use self::gdl_search::{EXPLORATION, GdlSearch};
pub use self::move_stats::MoveStats;
pub use self::policy::Weights;
