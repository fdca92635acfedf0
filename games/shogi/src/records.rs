//! Reads games and mating problems: KIF, KI2, diagrams, composers' lists of pieces, CSA, JKF, USI
//! positions, and the `games.jsonl` of a match. The contents tell the format. Writes KIF and CSA.
//!
//! ```
//! let games = kiban_shogi::records::read("手合割：香落ち\n△３四歩 ▲７六歩 △８八角成 ▲同　銀");
//! assert_eq!(games[0].as_ref().unwrap().moves, ["3c3d", "7g7f", "2b8h+", "7i8h"]);
//! ```

mod condition;
mod csa;
mod jkf;
mod kif;
mod layout;
mod lines;
mod notation;
mod pieces;
mod problem;
mod record;
mod scores;

use std::iter::once;
use std::path::PathBuf;

use kiban_game::text::Text;
use kiban_records::format::{self, Format};
use kiban_records::text::decode;
use kiban_records::{GameTree, Skipped, limits, read_games};

pub use self::condition::Condition;
pub use self::csa::write as write_csa;
pub use self::kif::{add_result, write as write_kif};
pub use self::notation::spell_line;
pub use self::problem::{DefenderHand, Problem};
use self::record::{Entry, error_at};
pub use self::record::{Record, RecordError, add_ending};
pub use self::scores::{is_review_score, stated_score};

type Entries<'a> = Box<dyn Iterator<Item = Result<Entry<'a>, RecordError>> + 'a>;
type Reader = fn(&str) -> Entries;

/// The formats that take many lines for a game or a problem, in the order in which they are tried.
const FORMATS: &[Format<Reader>] = &[
    Format { name: "JKF", extensions: &["jkf"], is_it: jkf::is_jkf, read: jkf::read },
    Format {
        name: "KIF, KI2",
        extensions: &["kif", "kifu", "ki2", "ki2u"],
        is_it: kif::is_kif,
        read: |text| by_lines(text, || Box::new(kif::read(text))),
    },
    Format {
        name: "CSA",
        extensions: &["csa"],
        is_it: csa::is_csa,
        read: |text| by_lines(text, || Box::new(csa::read(text))),
    },
];

/// The endings of the files that may hold problems.
pub fn problem_extensions() -> Vec<&'static str> {
    [Format::extensions(FORMATS), vec!["sfen", "usi"]].concat()
}

/// The endings of the files that hold games.
pub fn extensions() -> Vec<&'static str> {
    [problem_extensions(), vec!["jsonl"]].concat()
}

/// Whether `text` is in one of the formats that take many lines for a game or a problem.
pub fn is_record(text: &str) -> bool {
    Format::of(text, FORMATS).is_some()
}

/// What `read` gives, unless a line of `text` is past the limit.
fn by_lines<'a>(text: &str, read: impl FnOnce() -> Entries<'a>) -> Entries<'a> {
    match limits::check_lines(text) {
        Ok(()) => read(),
        Err((line, cause)) => Box::new(once(Err(error_at(line, cause)))),
    }
}

fn entries(text: &str) -> Entries<'_> {
    if let Some(format) = Format::of(text, FORMATS) {
        return (format.read)(text);
    }
    by_lines(text, || {
        if lines::has_game(text) {
            return Box::new(lines::read(text));
        }
        let expected = Format::names(FORMATS) + ", USI positions or a match's games.jsonl";
        Box::new(once(Err(error_at(0, format::unsupported(text, &expected)))))
    })
}

/// What `take` makes of each entry of `text`. There is at least one result.
fn collect<T>(
    text: &str,
    take: impl Fn(Entry) -> Result<T, RecordError>,
) -> Vec<Result<T, RecordError>> {
    match limits::collect(entries(text).map(|entry| take(entry?))) {
        Ok(all) if all.is_empty() => vec![Err(error_at(0, "it holds no position and no move"))],
        Ok(all) => all,
        Err(cause) => vec![Err(error_at(0, cause))],
    }
}

/// The games of a file, with all that it says of them.
pub fn trees(text: &str) -> Vec<Result<GameTree, RecordError>> {
    collect(text, |entry| {
        let mut tree = entry.game?.tree();
        (entry.annotate)(&mut tree);
        Ok(tree)
    })
}

/// Their main lines alone, which are quicker to read.
pub fn read(text: &str) -> Vec<Result<Record, RecordError>> {
    collect(text, |entry| entry.game)
}

/// What `read` makes of a file's `bytes`, each game after the line of its fault or else 0.
pub fn in_file<T>(
    bytes: &[u8],
    read: fn(&str) -> Vec<Result<T, RecordError>>,
) -> Vec<(usize, Result<T, String>)> {
    let placed = |text: Text| {
        let place = |game: Result<T, RecordError>| match game {
            Ok(game) => (0, Ok(game)),
            Err(error) => (error.line, Err(text.explain(error))),
        };
        read(&text).into_iter().map(place).collect()
    };
    decode(bytes).map_or_else(|error| vec![(0, Err(error.0))], placed)
}

/// The mating problems of a file. A diagram or a list of pieces is the problem, and so is a start at
/// which a king is missing. For any other game it is the position after the last move.
///
/// ```
/// use kiban_shogi::records::{DefenderHand, read_problems};
///
/// let problems = read_problems("攻方：５三歩\n玉方：５一玉\n持駒：金", DefenderHand::Written);
/// assert_eq!(problems[0].as_ref().unwrap().position, "4k4/9/4P4/9/9/9/9/9/9 b G 1");
/// ```
pub fn read_problems(text: &str, hand: DefenderHand) -> Vec<Result<Problem, RecordError>> {
    collect(text, |entry| problem::of_entry(entry, hand))
}

/// The usable games in files, folders and archives, and an account of the rest.
pub fn load(inputs: &[PathBuf]) -> (Vec<Record>, Skipped) {
    let (mut games, read) = (Vec::new(), |bytes: &[u8]| in_file(bytes, read));
    let skipped = read_games((inputs, &extensions()), read, |game| {
        games.push(game);
        Ok(())
    });
    (games, skipped)
}
