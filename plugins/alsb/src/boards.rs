//! Learned policies for the board games, and those games as the trainer sees them.

mod decision;
mod domain;
mod go;
mod learned;
mod linear;
mod renju;
mod shogi;

pub use self::decision::Decision;
pub use self::domain::{BoardDomain, GameLine, Source};
pub use self::go::{GoPolicy, GoPriors, Rankings};
pub use self::learned::LearnedPolicy;
pub use self::linear::{Features, LinearPolicy};
