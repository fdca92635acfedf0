//! An outside engine as an algorithm. The game decides the protocol.

mod engine;
mod instance;

pub use self::engine::OutsideEngine;
