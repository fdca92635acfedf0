//! An evaluation for alpha-beta search: a small network in whole numbers, whose first layer is kept up move by move.
//!
//! Each player has a view of the position, which is a set of features. A view's [`Accumulator`]
//! holds the sums of its features' rows. The sums of both views, the mover's first, are clipped and
//! squared, and feed [`HIDDEN`] units. The score adds up those units, of which only the last is not
//! clipped. It also adds the difference between the views' first sums, which lets material count
//! without bound.

mod head;
mod model;
mod model_file;
pub mod renju;
mod weights;

pub use self::model::Model;
pub use self::model_file::Layout;
pub use self::weights::{Accumulator, HIDDEN, Head, MAX_WEIGHT, ONE, WEIGHT_ONE, WIDTH};
