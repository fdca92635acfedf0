//! Reads games: move lists, PSQ, SGF, the RIF's XML database, Yixin-Board's `.sav` and `.pos`, the
//! lines of a RenLib library, and the `games.jsonl` of a match. Writes SGF and PSQ.
//!
//! ```
//! use kiban_renju::records::{Ending, read};
//! use kiban_renju::Setup;
//!
//! let games = read(b"black h8 a1 i8 a2 j8 a3 k8 a4 l8\nwhite h8 h8", &Setup::parse("")?);
//! assert_eq!(games[0].1.as_ref().map(|game| game.ending), Ok(Ending::Five));
//! assert_eq!((games[1].0, games[1].1.is_err()), (2, true));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod lines;
mod pos;
mod psq;
mod record;
mod renlib;
mod rif;
mod sav;
mod sgf;

use std::fmt;
use std::iter::once;
use std::path::PathBuf;

use kiban_game::text::counted;
use kiban_records::format::{self, Format};
use kiban_records::text::decode;
use kiban_records::{GameTree, Skipped, limits, read_games};
use rustc_hash::FxHashSet;

pub use self::psq::write as write_psq;
pub use self::record::{Ending, Record};
use self::record::{Parsed, UncheckedGame};
pub use self::sgf::write as write_sgf;
use crate::{Rule, Setup};

type Games<'a> = Box<dyn Iterator<Item = Parsed> + 'a>;
/// Reads a file, with the size and the rule for one that gives none.
type Reader<Contents> = for<'a> fn(&'a Contents, &'a Setup) -> Games<'a>;

/// The formats that take many lines for a game, in the order in which they are tried.
const FORMATS: &[Format<Reader<str>>] = &[
    Format {
        name: "PSQ",
        extensions: &["psq"],
        is_it: psq::is_psq,
        read: |text, usual| Box::new(once(psq::read(text, usual))),
    },
    Format {
        name: "SAV",
        extensions: &["sav"],
        is_it: sav::is_sav,
        read: |text, usual| Box::new(once(sav::read(text, usual))),
    },
    Format {
        name: "the RIF's XML",
        extensions: DATABASE_EXTENSIONS,
        is_it: rif::is_rif,
        read: |text, _| Box::new(rif::Games::new(text)),
    },
    Format {
        name: SGF,
        extensions: &["sgf"],
        is_it: kiban_records::sgf::is_sgf,
        read: |text, usual| Box::new(sgf::read(text, usual)),
    },
];
const SGF: &str = "SGF";
const DATABASE_EXTENSIONS: &[&str] = &["rif", "xml"];

/// The formats that are no text.
const BINARY_FORMATS: &[Format<Reader<[u8]>, [u8]>] = &[
    Format {
        name: "RenLib",
        extensions: &["lib"],
        is_it: renlib::is_library,
        read: |bytes, usual| Box::new(renlib::Lines::new(bytes, usual)),
    },
    Format {
        name: "POS",
        extensions: &["pos"],
        is_it: pos::is_pos,
        read: |bytes, usual| Box::new(once(pos::read(bytes, usual))),
    },
];

/// The endings of the files that may hold problems.
pub fn problem_extensions() -> Vec<&'static str> {
    let all = Format::extensions(FORMATS).into_iter().chain(Format::extensions(BINARY_FORMATS));
    all.filter(|extension| !DATABASE_EXTENSIONS.contains(extension)).collect()
}

/// The endings of the files that hold games.
pub fn extensions() -> Vec<&'static str> {
    [&problem_extensions(), DATABASE_EXTENSIONS, &["txt", "renju", "jsonl"]].concat()
}

/// Whether `text` is in one of the formats that take many lines for a game.
pub fn is_record(text: &str) -> bool {
    Format::of(text, FORMATS).is_some()
}

/// Whether `bytes` are in one of the formats that are no text.
pub fn is_binary_record(bytes: &[u8]) -> bool {
    Format::of(bytes, BINARY_FORMATS).is_some()
}

fn parse_binary<'a>(bytes: &'a [u8], usual: &'a Setup) -> Option<Games<'a>> {
    Format::of(bytes, BINARY_FORMATS).map(|format| (format.read)(bytes, usual))
}

fn parse<'a>(text: &'a str, usual: &'a Setup) -> Games<'a> {
    if let Some(format) = Format::of(text, FORMATS) {
        (format.read)(text, usual)
    } else if let Err((line, cause)) = limits::check_lines(text) {
        Box::new(once((line, Err(cause))))
    } else if lines::has_game(text) {
        Box::new(lines::read(text, usual))
    } else {
        let (texts, binaries) = (Format::names(FORMATS), Format::names(BINARY_FORMATS));
        let expected = format!("move lists, {texts}, {binaries} or a match's games.jsonl");
        Box::new(once((0, Err(format::unsupported(text, &expected)))))
    }
}

/// The games of a file, whose format is told from its contents. Each comes after its line, or 0 if
/// it has none of its own. Where the file gives no size or no rule, those of `usual` apply.
pub fn read(bytes: &[u8], usual: &Setup) -> Vec<(usize, Result<Record, String>)> {
    read_with(bytes, usual, UncheckedGame::check)
}

/// Like [`read`], with all that the file says of each game.
pub fn trees(bytes: &[u8], usual: &Setup) -> Vec<(usize, Result<GameTree, String>)> {
    if !is_binary_record(bytes)
        && let Ok(text) = decode(bytes)
        && Format::of(&*text, FORMATS).is_some_and(|format| format.name == SGF)
    {
        let games = sgf::trees(&text, usual).map(|game| (0, game.map_err(|it| text.explain(it))));
        return limits::collect(games).unwrap_or_else(|cause| vec![(0, Err(cause))]);
    }
    read_with(bytes, usual, UncheckedGame::tree)
}

fn read_with<T>(
    bytes: &[u8],
    usual: &Setup,
    check: fn(UncheckedGame) -> Result<T, String>,
) -> Vec<(usize, Result<T, String>)> {
    let checked = |(line, game): Parsed| (line, game.and_then(check));
    let all = if let Some(games) = parse_binary(bytes, usual) {
        limits::collect(games.map(checked))
    } else {
        decode(bytes).map_err(|error| error.0).and_then(|text| {
            let explained = |(line, game): Parsed| (line, game.map_err(|it| text.explain(it)));
            limits::collect(parse(&text, usual).map(explained).map(checked))
        })
    };
    all.unwrap_or_else(|cause| vec![(0, Err(cause))])
}

/// The problem in each game of a PSQ, SAV or SGF file: its setup stones if it has any, or else the
/// position after its moves. `rule` applies unless the file states one. `None` for a text in
/// another format.
pub fn problems(text: &str, rule: Rule) -> Option<Vec<Result<Setup, String>>> {
    let usual = &Setup::empty((15, 15), rule);
    match Format::of(text, FORMATS)? {
        Format { name: SGF, .. } => Some(problems_of(sgf::problems(text, usual))),
        Format { extensions: DATABASE_EXTENSIONS, .. } => None,
        Format { read, .. } => Some(problems_of(read(text, usual))),
    }
}

/// Like [`problems`], for a file that [is binary](is_binary_record).
pub fn binary_problems(bytes: &[u8], rule: Rule) -> Option<Vec<Result<Setup, String>>> {
    parse_binary(bytes, &Setup::empty((15, 15), rule)).map(problems_of)
}

fn problems_of(games: impl Iterator<Item = Parsed>) -> Vec<Result<Setup, String>> {
    let problem = |(line, game): Parsed| {
        let located = |cause| if line == 0 { cause } else { format!("line {line}: {cause}") };
        game.and_then(UncheckedGame::problem).map_err(located)
    };
    limits::collect(games.map(problem)).unwrap_or_else(|cause| vec![Err(cause)])
}

/// The usable games of some files. `Display` accounts for them and for the rest.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    /// In the order of the files.
    pub games: Vec<Record>,
    /// Those that are dirty.
    pub skipped: Skipped,
    /// Those that repeat an earlier one, move for move.
    pub repeats: usize,
}

impl Corpus {
    /// Reads files, folders and archives, telling `progress` of the games so far.
    pub fn load(inputs: &[PathBuf], usual: &Setup, mut progress: impl FnMut(usize)) -> Self {
        let (mut corpus, mut seen) = (Self::default(), FxHashSet::default());
        let take = |game: Record| {
            match seen.insert(game.key()) {
                true => corpus.games.push(game),
                false => corpus.repeats += 1,
            }
            progress(corpus.games.len());
            Ok(())
        };
        corpus.skipped = read_games((inputs, &extensions()), |bytes| read(bytes, usual), take);
        corpus
    }
}

impl fmt::Display for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (games, repeats) = (counted(self.games.len(), "game"), counted(self.repeats, "repeat"));
        write!(f, "Read {games}; {repeats}; {}", self.skipped)
    }
}
