//! Reads the positions from which the games of a match start.

use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use kiban_game::Game;
use kiban_game::setup::Fields;
use kiban_game::text::{Text, excerpt};
use kiban_gdl::{Gdl, Rules, kif};
use kiban_records::limits::MAX_RECORDS;
use kiban_records::text::{content_lines, decode, place, plain_moves};
use kiban_records::{GameTree, format, limits};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use crate::games::{GameKind, replayed};
use crate::records;

/// The moves of all the openings in a file.
const MAX_MOVES: usize = 5_000_000;

/// Spreadsheets add quotes, commas and semicolons.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || "\",;".contains(c)
}

/// Whether `line` starts with a keyword, a position or a move of some game.
fn starts_like_opening(line: &str) -> bool {
    let first = line.split(is_separator).next().unwrap_or_default();
    let is_notation =
        first.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/*+-".contains(&byte));
    ["position", "startpos", "sfen", "moves", "pass"].contains(&first)
        || (is_notation && first.contains(|c: char| c.is_ascii_digit()))
}

/// The setup `ours` of Go or renju, with the stones and the turn of `theirs`.
fn with_stones_of(ours: &str, theirs: &str) -> String {
    let is_theirs = |field: &&str| {
        ["handicap=", "turn=", "black=", "white="].iter().any(|key| field.starts_with(key))
    };
    let before = ours.split(' ').take_while(|it| !is_theirs(it));
    let after = ours.split(' ').skip_while(|it| !is_theirs(it)).filter(|it| !is_theirs(it));
    Vec::from_iter(before.chain(theirs.split(' ').filter(is_theirs)).chain(after)).join(" ")
}

/// An opening as a line that [`Reader::line`] reads.
pub fn line(opening: &Position) -> String {
    let moves = opening.moves.join(" ");
    match opening.setup.as_str() {
        _ if opening.game != Shogi::NAME => moves,
        kiban_shogi::setup::START => format!("startpos moves {moves}"),
        sfen => format!("sfen {sfen} moves {moves}"),
    }
}

pub struct Reader<'a> {
    pub game: GameKind,
    /// Where moves alone are played from.
    pub start: &'a Position,
    /// How many moves of each opening are used.
    pub plies: usize,
}

impl Reader<'_> {
    /// The openings in a file, or in the files in and below a folder or an archive.
    pub fn path(&self, path: &Path) -> anyhow::Result<Vec<Position>> {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        let records = &records::extensions(self.game)[..];
        let (root, mut openings, mut outcome) = (path.to_string_lossy(), Vec::new(), Ok(()));
        kiban_records::walk(&[path.into()], &[records, &["txt"]].concat(), &mut |name, bytes| {
            let inner = name.strip_prefix(&*root).unwrap_or_default();
            let is_hidden =
                inner.split(['/', '\\']).any(|part| part.len() > 1 && part.starts_with('.'));
            if outcome.is_ok() && !is_hidden {
                let bytes = bytes.with_context(|| format!("cannot read {name}"));
                let found = bytes.and_then(|it| self.bytes(name.as_ref(), &it, !inner.is_empty()));
                outcome = found.map(|found| openings.extend(found));
            }
        });
        outcome?;
        ensure!(!openings.is_empty(), "{} holds no opening", path.display());
        Ok(openings)
    }

    /// The openings in the `bytes` of the file at `path`.
    pub fn bytes(
        &self,
        path: &Path,
        bytes: &[u8],
        is_in_folder: bool,
    ) -> anyhow::Result<Vec<Position>> {
        let file = path.display();
        let text;
        // Each opening comes after its line, or after 0 if it has none of its own.
        let openings: Box<dyn Iterator<Item = _>> = if records::is_record(self.game, bytes) {
            let trees = records::read(self.game, bytes, &self.start.setup, Some(self.plies));
            Box::new(trees.into_iter().map(|(line, tree)| {
                (line, tree.map_err(|cause| anyhow!(cause)).and_then(|tree| self.record(&tree)))
            }))
        } else {
            text = decode(bytes).with_context(|| file.to_string())?;
            self.lines(path, &text, is_in_folder)?
        };
        let mut moves = 0;
        let counted = openings.enumerate().map(|(index, (line, opening))| {
            let opening = opening.with_context(|| match (line, index) {
                (0, 1..) => format!("{file}: game {}", index + 1),
                _ => place(&file, line),
            })?;
            moves += opening.moves.len();
            ensure!(index < MAX_RECORDS, "{file} has over {MAX_RECORDS} openings");
            ensure!(moves <= MAX_MOVES, "{file} has over {MAX_MOVES} moves: set --opening-plies");
            Ok(opening)
        });
        counted.collect()
    }

    /// An opening on each line.
    fn lines<'t>(
        &'t self,
        path: &Path,
        text: &'t Text,
        is_in_folder: bool,
    ) -> anyhow::Result<Box<dyn Iterator<Item = (usize, anyhow::Result<Position>)> + 't>> {
        let file = path.display();
        limits::check_lines(text).map_err(|(line, cause)| anyhow!("{file}:{line}: {cause}"))?;
        let bare = content_lines(text).map(|(number, line)| {
            (number, line.split('#').next().unwrap_or_default().trim_matches(is_separator))
        });
        let lines = bare.filter(|(_, line)| !line.is_empty());
        if lines.clone().all(|(_, line)| self.line(line).is_err()) {
            // A text file without any opening is a note that lies among the others.
            if is_in_folder && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("txt")) {
                crate::note!("kiban: warning: skipped {file}, which holds no opening");
                return Ok(Box::new(std::iter::empty()));
            } else if lines.clone().next().is_some_and(|(_, line)| !starts_like_opening(line)) {
                let expected = format!("an opening on each line, or a record of {}", self.game);
                bail!("{file}: {}", text.explain(format::unsupported(text, &expected)));
            }
        }
        let quoted = |line: &str| format!("'{}'", excerpt(line));
        Ok(Box::new(
            lines.map(move |(at, line)| (at, self.line(line).with_context(|| quoted(line)))),
        ))
    }

    /// One opening, written as on a line of a file.
    pub fn line(&self, line: &str) -> anyhow::Result<Position> {
        let plain = plain_moves(line);
        let line = match self.game {
            GameKind::Shogi => kiban_shogi::setup::split_end_word(&plain).0,
            // The `3)` that ends a term is no move's number.
            GameKind::Gdl => line,
            _ => &plain,
        };
        let words: Vec<&str> = line.split(is_separator).filter(|word| !word.is_empty()).collect();
        match self.game {
            GameKind::Shogi => self.shogi(&words),
            GameKind::Renju => self.checked(self.start.setup.clone(), self.renju_moves(&words)?),
            GameKind::Go => self.checked(self.start.setup.clone(), words),
            GameKind::Gdl => self.joint_moves(line),
        }
    }

    fn joint_moves(&self, line: &str) -> anyhow::Result<Position> {
        let moves =
            Vec::from_iter(kif::parse(line)?.iter().take(self.plies).map(ToString::to_string));
        let game = Gdl::from_history(&Rules::parse(&self.start.setup)?, &moves)?;
        ensure!(!game.is_over(), "the game is over: shorten it with --opening-plies");
        Ok(Position { moves, ..self.start.clone() })
    }

    /// USI's `position`, with or without its keywords.
    fn shogi(&self, words: &[&str]) -> anyhow::Result<Position> {
        let words = words.strip_prefix(&["position"]).unwrap_or(words);
        let has_start = words
            .first()
            .is_some_and(|first| ["startpos", "sfen"].contains(first) || first.contains('/'));
        let (start, moves) = match words.iter().position(|&word| word == "moves") {
            Some(at) => (&words[..at], &words[at + 1..]),
            None if has_start => (words, &[][..]),
            None => (&[][..], words),
        };
        let setup = match start {
            [] => self.start.setup.clone(),
            _ => Shogi::from_setup(&start.join(" "))?.sfen(),
        };
        self.checked(setup, moves)
    }

    /// Points such as `h8 i9` or `h8i9`, or Gomocup's offsets from the centre.
    fn renju_moves(&self, words: &[&str]) -> anyhow::Result<Vec<String>> {
        let joined = words.concat();
        if joined.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Ok(kiban_renju::Point::split_list(&joined).map(Into::into).collect());
        }
        let (width, height) = kiban_renju::Setup::parse(&self.start.setup)?.size;
        let place = |word: &str, side: usize| {
            let offset: isize = kiban_protocol::argument(Some(word), "an offset from the centre")?;
            let place = (side / 2).checked_add_signed(offset).filter(|&place| place < side);
            place.map(|place| place as u8).ok_or_else(|| anyhow!("{offset} is off the board"))
        };
        let point = |pair: &[&str]| {
            let [x, y] = pair else { bail!("the last point has only one offset") };
            Ok(kiban_renju::Point { x: place(x, width)?, y: place(y, height)? }.to_string())
        };
        words.chunks(2).map(point).collect()
    }

    /// The main line of a record, under the match's rule and komi.
    fn record(&self, tree: &GameTree) -> anyhow::Result<Position> {
        let (mut setup, moves) = (tree.setup.clone(), tree.moves());
        if self.game != GameKind::Shogi {
            let (ours, theirs) = (Fields::parse(&self.start.setup)?, Fields::parse(&tree.setup)?);
            let (width, height) = theirs.size(0)?;
            ensure!(
                ours.size(0)? == (width, height),
                "its board is {width}x{height}, and the match's is not: set --size"
            );
            ensure!(!moves.iter().any(|text| text.contains(':')), "one colour moves twice running");
            setup = with_stones_of(&self.start.setup, &tree.setup);
        }
        self.checked(setup, moves)
    }

    /// Whether `setup` would undo the handicap or the position that was asked for.
    fn overrules_start(&self, setup: &str) -> bool {
        let handicap =
            |setup: &str| setup.split(' ').find(|it| it.starts_with("handicap=")).map(String::from);
        // The last word of an SFEN is only the number of the move.
        let board = |sfen: &str| Vec::from_iter(sfen.split(' ').take(3)).join(" ");
        let ours = self.start.setup.as_str();
        match self.game {
            GameKind::Shogi => {
                ![board(kiban_shogi::setup::START), board(setup)].contains(&board(ours))
            }
            _ => handicap(ours).is_some_and(|it| Some(it) != handicap(setup)),
        }
    }

    fn checked(
        &self,
        setup: String,
        moves: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> anyhow::Result<Position> {
        ensure!(
            !self.overrules_start(&setup),
            "it has a start of its own, and not that of --handicap or --sfen"
        );
        let mut position = self.game.position(setup, Vec::new(), self.start.role);
        let mut referee = replayed(&position)?;
        for (text, number) in moves.into_iter().take(self.plies).zip(1..) {
            ensure!(referee.result().is_none(), "the game is over before move {number}");
            let text = referee.make(text.as_ref()).with_context(|| format!("move {number}"))?;
            position.moves.push(text);
        }
        ensure!(referee.result().is_none(), "the game is over: shorten it with --opening-plies");
        position.role = referee.turn();
        Ok(position)
    }
}
