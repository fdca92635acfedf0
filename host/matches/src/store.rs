//! A match's folder, the files in it, and the standings that they add up to.

mod finished_game;
mod folder;
pub mod manifest;
pub mod merge;
pub mod own_files;
pub mod records;
mod rulesheet;
mod standings;

pub use self::finished_game::{FORFEIT, FinishedGame, ILLEGAL_MOVE, Negotiation, TIME};
pub use self::folder::{EditLock, MatchFolder, OpenMode};
pub use self::manifest::{EngineManifest, MatchManifest, OpeningsManifest};
pub use self::records::RecordFormat;
pub use self::rulesheet::{Rulesheet, SHEET_FILE};
pub use self::standings::{EngineStats, Results, SprtState, SpsaState, Standings};
