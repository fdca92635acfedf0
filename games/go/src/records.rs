//! Reads SGF, Tygem's GIB and WBaduk's NGF, whose contents tell the format, and writes SGF.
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

use kiban_game::text::escape_sgf;
use kiban_game::{Player, SetupError};
use kiban_records::format::{self, Format};
use kiban_records::text::decode;
use kiban_records::{GameTree, limits};

use self::record::ParsedGame;
pub use self::record::Record;
pub use self::sgf::write as write_sgf;
use crate::{Rule, Setup};

/// Reads a text's one game up to, but without, the move of this number.
type Reader = fn(&str, Option<usize>) -> Result<ParsedGame, SetupError>;

/// The formats beside SGF.
const FORMATS: &[Format<Reader>] = &[
    Format { name: "GIB", extensions: &["gib"], is_it: gib::is_gib, read: gib::read },
    Format { name: "NGF", extensions: &["ngf"], is_it: ngf::is_ngf, read: ngf::read },
];

/// The endings of the files that hold games.
pub fn extensions() -> Vec<&'static str> {
    [vec!["sgf", "sgfs"], Format::extensions(FORMATS)].concat()
}

/// Those of them that may hold problems. GIB and NGF cannot set stones up.
pub fn problem_extensions() -> Vec<&'static str> {
    extensions().into_iter().filter(|extension| !["gib", "ngf"].contains(extension)).collect()
}

/// Whether `text` is in one of the formats.
pub fn is_record(text: &str) -> bool {
    Format::of(text, FORMATS).is_some() || kiban_records::sgf::is_sgf(text)
}

/// A game's main line, and all of it as it is written if that is SGF.
type Found<'a> = Result<(ParsedGame, Option<kiban_records::sgf::Game<'a>>), SetupError>;

/// How much of a game is wanted.
#[derive(Clone, Copy)]
enum Extent {
    /// All that leads to the position before the move of this number, or else to the final one.
    Position(Option<usize>),
    /// All up to the last move.
    Played,
}

/// The games of Go in `text`: at least one, or else an error.
fn games(text: &str, extent: Extent) -> Box<dyn Iterator<Item = Found<'_>> + '_> {
    let stop = if let Extent::Position(stop) = extent { stop } else { None };
    if let Some(format) = Format::of(text, FORMATS) {
        return Box::new(once((format.read)(text, stop).map(|game| (game, None))));
    } else if !kiban_records::sgf::is_sgf(text) {
        let expected = format!("{} or SGF", Format::names(FORMATS));
        return Box::new(once(Err(SetupError(format::unsupported(text, &expected)))));
    }
    let games = kiban_records::sgf::games(text);
    let mut games = games.filter(|game| game.as_ref().map_or(true, sgf::is_go));
    let first = games.next().unwrap_or_else(|| Err(SetupError::new("no game of Go in it")));
    let read = move |game| match extent {
        Extent::Position(_) => Ok((sgf::read(&game, stop)?, Some(game))),
        Extent::Played => Ok((sgf::read_played(&game)?, Some(game))),
    };
    Box::new(once(first).chain(games).map(move |game| game.and_then(read)))
}

/// Every game of a text, under the rule that it names or else the `usual` one. The moves of the main
/// line are checked. With a number of `plies`, a tree has only so many moves and nothing else.
pub fn trees(
    text: &str,
    usual: Rule,
    plies: Option<usize>,
) -> impl Iterator<Item = Result<GameTree, SetupError>> {
    let extent = plies.map_or(Extent::Played, |it| Extent::Position(Some(it.saturating_add(1))));
    games(text, extent).map(move |game| {
        let (ParsedGame { mut record, turn, winner, players, headers }, written) = game?;
        if record.moves.is_empty() {
            record.setup.turn = turn;
        }
        let named = written.as_ref().and_then(|it| it.get("RU")?.value.parse().ok());
        let rule = named.unwrap_or(usual);
        record.replay_under(rule)?;
        let mut tree = record.tree(rule);
        tree.players = players;
        for (key, value) in headers.into_iter().filter(|(_, value)| !value.is_empty()) {
            match key {
                "DT" => tree.date = value,
                _ => tree[GameTree::ROOT].add(key, escape_sgf(&value)),
            }
        }
        if let Some(written) = written.filter(|_| plies.is_none()) {
            tree = sgf::tree(&written, &record, rule);
        }
        tree.winner = winner;
        Ok(tree)
    })
}

/// The problems of a text: the stones of each game, with the side to move that it names or that
/// plays first. If an SGF has no stones before it forks, each variation there is a problem.
pub fn problems(text: &str) -> Box<dyn Iterator<Item = Result<Setup, SetupError>> + '_> {
    if let Some(format) = Format::of(text, FORMATS) {
        return Box::new(once((format.read)(text, Some(1)).and_then(ParsedGame::problem)));
    }
    let games =
        kiban_records::sgf::problems(text).filter(|it| it.as_ref().map_or(true, sgf::is_go));
    Box::new(games.map(|game| sgf::problem(&game?)))
}

type WithWinner = (Record, Option<Player>);

impl Record {
    /// Reads a file's first game up to, but without, the move numbered `stop` (from 1), and says
    /// who moves next. Stones added or removed in mid-game make a new start from that position.
    pub fn read(bytes: &[u8], stop: Option<usize>) -> Result<(Self, Player), SetupError> {
        let text = decode(bytes)?;
        let game =
            games(&text, Extent::Position(stop)).next().expect("a text gives a game or an error");
        let (game, _) = game.map_err(|error| SetupError(text.explain(error)))?;
        Ok((game.record, game.turn))
    }

    /// Reads every game of a file, each with its winner if the record names one. No game has a line
    /// of its own, so each comes after 0.
    pub fn read_all(bytes: &[u8]) -> Vec<(usize, Result<WithWinner, String>)> {
        let all = decode(bytes).map_err(|error| error.0).and_then(|text| {
            limits::collect(games(&text, Extent::Played).map(|game| match game {
                Ok((game, _)) => (0, Ok((game.record, game.winner))),
                Err(error) => (0, Err(text.explain(error))),
            }))
        });
        all.unwrap_or_else(|cause| vec![(0, Err(cause))])
    }
}

/// The rule that a file's first game names, as it is written there. Only SGF has one.
pub fn rule_name(bytes: &[u8]) -> Option<String> {
    let text = decode(bytes).ok()?;
    let game = kiban_records::sgf::games(&text).map_while(Result::ok).find(sgf::is_go)?;
    Some(game.get("RU")?.value.trim().to_owned()).filter(|name| !name.is_empty())
}
