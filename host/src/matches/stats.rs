//! What results say about strength.

mod elo;
mod pairs;
mod ratings;
mod scale;
mod sprt;

pub use self::elo::Tally;
pub use self::pairs::Pentanomial;
pub use self::ratings::Ratings;
pub use self::sprt::{Sprt, SprtArgs, Verdict};
