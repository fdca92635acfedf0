//! General game playing: searches and learning for any GDL game, on its machine's playouts.

mod domain;
mod flat;
mod policy;
mod think;
mod thinker;
mod tree;
mod uct;
mod verdict;

pub use self::domain::General;
pub use self::policy::Weights;
pub use self::thinker::{EXPLORATION, Thinker};
pub use self::verdict::Verdict;
