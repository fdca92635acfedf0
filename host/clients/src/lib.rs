//! Another program as a player: its process, and the GUI's side of each protocol.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod client;
mod fault;
mod ggp;
pub mod gomocup;
pub mod gtp;
pub mod limits;
pub mod process;
mod program;
pub mod stop;
mod stopwatch;
pub mod usi;
mod wait;

pub use self::client::{EngineClient, MATE, MoveReply, MoveRequest};
pub use self::fault::Fault;
pub use self::ggp::GgpClient;
pub use self::gomocup::GomocupClient;
pub use self::gtp::GtpClient;
pub use self::program::{GameSettings, OUTSIDE, PORT, Program, SEED, split_command};
pub use self::stopwatch::Stopwatch;
pub use self::usi::UsiClient;
