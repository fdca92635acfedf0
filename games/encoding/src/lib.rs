//! Any game as a network sees it: a position is some planes of bytes, and a move is an index.
//! `docs/reference/planes.md` describes each game's.
//!
//! ```
//! let game = kiban_encoding::open("go", "size=9", &["E5"])?;
//! let mut planes = vec![0; game.shape().bytes()];
//! game.write_planes(&mut planes);
//! // White is to move, so Black's stone is on the second plane.
//! assert_eq!(planes[81 + 4 * 9 + 4], 1);
//! assert_eq!(game.find("pass").map(|mv| mv.index), Some(81));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod boards;
mod encoded;
mod gdl;

use kiban_game::{Game, SetupError};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

pub use self::encoded::{Encoded, LegalMove, Shape};

/// That of the planes and the indexes. They never change within a version.
pub const VERSION: u32 = 1;

/// The game named `game` that starts at `setup` and goes on with `moves`.
pub fn open(
    game: &str,
    setup: &str,
    moves: &[impl AsRef<str>],
) -> Result<Box<dyn Encoded>, SetupError> {
    Ok(match game {
        Shogi::NAME => Box::new(Shogi::from_history(setup, moves)?),
        Go::NAME => Box::new(Go::from_history(setup, moves)?),
        Renju::NAME => Box::new(Renju::from_history(setup, moves)?),
        kiban_gdl::NAME => Box::new(gdl::GdlGame::open(setup, moves)?),
        _ => return Err(SetupError(format!("there are no planes for the game {game}"))),
    })
}
