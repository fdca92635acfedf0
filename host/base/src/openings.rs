//! Reads the positions from which the games of a match start.

use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use kiban_game::text::{Text, excerpt};
use kiban_game::{Game, Player};
use kiban_go::records::Record;
use kiban_records::text::{content_lines, decode, place, plain_moves};
use kiban_records::{format, limits};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use crate::games::{GameKind, replayed};

/// The moves of all the openings in a file.
const MAX_MOVES: usize = 5_000_000;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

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
        let records: &[&str] = match self.game {
            GameKind::Shogi => &["sfen", "usi", "kif", "kifu", "ki2", "ki2u", "csa", "jkf"],
            GameKind::Go => &kiban_go::records::EXTENSIONS,
            GameKind::Renju | GameKind::Gdl => {
                &[&["sgf", "psq"][..], &kiban_renju::records::GUI_EXTENSIONS].concat()
            }
        };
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
        let is_binary =
            self.game == GameKind::Renju && kiban_renju::records::is_binary_record(bytes);
        let text = decode(if is_binary { &[] } else { bytes }).with_context(|| file.to_string())?;
        // Each opening comes after its line, or after 0 if it has none of its own.
        let openings: Box<dyn Iterator<Item = (usize, anyhow::Result<Position>)>> = match self.game
        {
            GameKind::Go if kiban_go::records::is_record(&text) => {
                let games = Record::read_each(bytes, Some(self.plies.saturating_add(1)));
                Box::new(
                    games.into_iter().map(|game| {
                        (0, game.map_err(Into::into).and_then(|it| self.go_record(it)))
                    }),
                )
            }
            GameKind::Renju if is_binary || kiban_renju::records::is_record(&text) => {
                let games = kiban_renju::records::read(
                    bytes,
                    &kiban_renju::Setup::parse(&self.start.setup)?,
                );
                Box::new(games.into_iter().map(|(line, game)| {
                    (
                        line,
                        game.map_err(|cause| anyhow!(cause)).and_then(|it| self.renju_record(it)),
                    )
                }))
            }
            GameKind::Shogi if kiban_shogi::records::is_record(&text) || text.starts_with('{') => {
                Box::new(kiban_shogi::records::read(&text).into_iter().map(|game| match game {
                    Ok(game) => (0, self.checked(game.start, game.moves)),
                    Err(error) => (error.line, Err(anyhow!(text.explain(error)))),
                }))
            }
            _ => self.lines(path, &text, is_in_folder)?,
        };
        let mut moves = 0;
        let counted = openings.enumerate().map(|(index, (line, opening))| {
            let opening = opening.with_context(|| match (line, index) {
                (0, 1..) => format!("{file}: game {}", index + 1),
                _ => place(&file, line),
            })?;
            moves += opening.moves.len();
            ensure!(
                index < limits::MAX_RECORDS,
                "{file} has over {} openings",
                limits::MAX_RECORDS
            );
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
            if is_in_folder && has_extension(path, "txt") {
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
            _ => &plain,
        };
        let words: Vec<&str> = line.split(is_separator).filter(|word| !word.is_empty()).collect();
        match self.game {
            GameKind::Shogi => self.shogi(&words),
            GameKind::Renju => self.checked(self.start.setup.clone(), self.renju_moves(&words)?),
            GameKind::Go | GameKind::Gdl => self.checked(self.start.setup.clone(), words),
        }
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

    /// The main line of a record, under the match's komi.
    fn go_record(&self, (mut record, turn): (Record, Player)) -> anyhow::Result<Position> {
        let (ours, grid) = (kiban_go::Setup::parse(&self.start.setup)?, record.setup.grid);
        ensure!(
            grid == ours.grid,
            "its board is {}x{}, and the match's is not: set --size",
            grid.width(),
            grid.height()
        );
        record.setup.komi = ours.komi;
        if record.moves.is_empty() {
            record.setup.turn = turn;
        }
        let rule = kiban_go::Rule::of_setup(&self.start.setup)?;
        let (_, moves) = record.replay_under(rule)?;
        ensure!(!moves.iter().any(|text| text.contains(':')), "one colour moves twice running");
        self.checked(rule.setup_text(&record.setup), moves)
    }

    /// The moves of a record, under the match's rule.
    fn renju_record(&self, mut record: kiban_renju::records::Record) -> anyhow::Result<Position> {
        let (ours, (width, height)) =
            (kiban_renju::Setup::parse(&self.start.setup)?, record.setup.size);
        ensure!(
            ours.size == (width, height),
            "its board is {width}x{height}, and the match's is not: set --size"
        );
        record.setup.rule = ours.rule;
        self.checked(record.setup.to_string(), record.moves.iter().map(ToString::to_string))
    }

    fn checked(
        &self,
        setup: String,
        moves: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> anyhow::Result<Position> {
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
