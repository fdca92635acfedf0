//! Another program as a player: its process, and a client for each protocol. A match's referee and
//! an outside engine that serves as an algorithm use the same clients.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod client;
mod connection;
mod fault;
mod ggp;
mod gomocup;
mod gtp;
pub mod limits;
pub mod process;
mod program;
mod running;
pub mod stop;
mod stopwatch;
mod usi;
mod wait;

pub use self::client::{Client, MoveReply, MoveRequest};
pub use self::connection::Connection;
pub use self::fault::Fault;
pub use self::gtp::read_analysis;
pub use self::program::{GameSettings, OUTSIDE, PORT, Program, SEED, split_command};
pub use self::running::{RunningEngine, client_for};
pub use self::stopwatch::Stopwatch;
