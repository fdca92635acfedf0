//! What results say about strength.

mod pentanomial;
mod ratings;
mod scale;
mod sprt;
mod spsa;
mod tally;

pub use self::pentanomial::Pentanomial;
pub use self::ratings::Ratings;
pub use self::sprt::{Sprt, SprtArgs};
pub use self::spsa::{Parameter, STEP_SHARE, Spsa};
pub use self::tally::Tally;
