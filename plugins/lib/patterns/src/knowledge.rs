//! The knowledge of Yoshida et al.: patterns, each with a matrix that says in which situations
//! each of its candidate moves is right.

mod bulk;
mod collection;
mod lessons;
mod matching;
mod matrix;
mod pattern;
mod situation;

pub use self::bulk::learn_from_records;
pub use self::collection::{FORMAT, Knowledge};
pub use self::lessons::Verdict;
pub use self::matching::{Match, PositionMatches};
pub use self::matrix::{Row, TOLERANCE};
pub(crate) use self::pattern::columns;
pub use self::pattern::{Candidate, Cell, DEFAULT_RADIUS, MAX_OFFSET, Pattern, RADII};
