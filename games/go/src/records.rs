//! Reads the main lines of games: SGF, Tygem's GIB and WBaduk's NGF. The contents tell the format.
//!
//! ```
//! let (record, _) = kiban_go::records::Record::read("(;KM[6目半];B[pd])".as_bytes(), None)?;
//! assert_eq!((record.setup.komi, record.moves.len()), (6.5, 1));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod gib;
mod header;
mod ngf;
mod record;
mod sgf;

use std::iter::once;

use kiban_game::{Player, SetupError};
use kiban_records::text::decode;
use kiban_records::{format, limits};

use self::record::ParsedGame;
pub use self::record::Record;

/// The endings of the files that hold games.
pub const EXTENSIONS: [&str; 4] = ["sgf", "sgfs", "gib", "ngf"];

/// Whether `text` is in one of the formats.
pub fn is_record(text: &str) -> bool {
    gib::is_gib(text) || ngf::is_ngf(text) || kiban_records::sgf::is_sgf(text)
}

/// The games of Go in `text`: at least one, or else an error.
fn games(
    text: &str,
    stop: Option<usize>,
) -> Box<dyn Iterator<Item = Result<ParsedGame, SetupError>> + '_> {
    if gib::is_gib(text) {
        return Box::new(once(gib::read(text, stop)));
    } else if ngf::is_ngf(text) {
        return Box::new(once(ngf::read(text, stop)));
    } else if !kiban_records::sgf::is_sgf(text) {
        return Box::new(once(Err(SetupError(format::unsupported(text, "SGF, GIB or NGF")))));
    }
    let games = kiban_records::sgf::games(text);
    let mut games = games.filter(|game| game.as_ref().map_or(true, sgf::is_go));
    let first = games.next().unwrap_or_else(|| Err(SetupError::new("no game of Go in it")));
    Box::new(once(first).chain(games).map(move |game| sgf::read(&game?, stop)))
}

impl Record {
    /// Reads a file's first game up to, but without, the move numbered `stop` (from 1), and says
    /// who moves next. Stones added or removed in mid-game make a new start from that position.
    pub fn read(bytes: &[u8], stop: Option<usize>) -> Result<(Self, Player), SetupError> {
        let text = decode(bytes)?;
        let game = games(&text, stop).next().expect("a text gives a game or an error");
        let game = game.map_err(|error| SetupError(text.explain(error)))?;
        Ok((game.record, game.turn))
    }

    /// Reads every game of a file as [`read`](Self::read) reads the first.
    pub fn read_each(bytes: &[u8], stop: Option<usize>) -> Vec<Result<(Self, Player), SetupError>> {
        collect(bytes, stop, |game| (game.record, game.turn))
    }

    /// Reads every game of a file, each with its winner if the record names one.
    pub fn read_all(bytes: &[u8]) -> Vec<Result<(Self, Option<Player>), SetupError>> {
        collect(bytes, None, |game| (game.record, game.winner))
    }
}

/// The rule that a file's first game names, as it is written there. Only SGF has one.
pub fn rule_name(bytes: &[u8]) -> Option<String> {
    let text = decode(bytes).ok()?;
    let game = kiban_records::sgf::games(&text).map_while(Result::ok).find(sgf::is_go)?;
    Some(game.get("RU")?.value.trim().to_owned()).filter(|name| !name.is_empty())
}

fn collect<T>(
    bytes: &[u8],
    stop: Option<usize>,
    keep: fn(ParsedGame) -> T,
) -> Vec<Result<T, SetupError>> {
    let all = decode(bytes).and_then(|text| {
        let explained = |error| SetupError(text.explain(error));
        limits::collect(games(&text, stop).map(|game| game.map(keep).map_err(explained)))
            .map_err(SetupError)
    });
    all.unwrap_or_else(|error| vec![Err(error)])
}
