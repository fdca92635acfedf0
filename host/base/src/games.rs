//! The games as the host sees them: by name, with moves as text.

mod choice;
mod kind;
mod referee;
mod replay;
mod rulesheet;
mod start;

pub use self::choice::GameChoice;
pub use self::kind::GameKind;
pub use self::referee::Referee;
pub use self::replay::{referee, replayed};
pub use self::start::BoardArgs;
