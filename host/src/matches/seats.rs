//! The GUI's side of each protocol.

mod client;
mod ggp;
mod gomocup;
mod gtp;
mod usi;

pub use self::client::{EngineClient, MoveReply, MoveRequest};
pub use self::ggp::GgpClient;
pub use self::gomocup::GomocupClient;
pub use self::gtp::GtpClient;
pub use self::usi::UsiClient;
