//! An outside engine as an algorithm. The game decides the protocol.

mod analysis;
mod driver;
mod engine;
mod gomocup;
mod gtp;
mod usi;

pub use self::analysis::read_analysis;
pub use self::engine::OutsideEngine;
