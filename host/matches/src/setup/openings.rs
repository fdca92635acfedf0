//! The positions from which games start.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use clap::{Args, ValueEnum};
use kiban_base::games::{GameKind, replayed};
use kiban_game::text::excerpt;
use kiban_game::{Game, Rng, text};
use kiban_go::sgf::Record;
use kiban_sdk::Position;
use kiban_shogi::Shogi;

/// The files of a folder that are read.
const EXTENSIONS: [&str; 8] = ["sgf", "sfen", "txt", "kif", "kifu", "ki2", "ki2u", "csa"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Order {
    Sequential,
    Random,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Openings")]
pub struct OpeningArgs {
    /// A file with an opening on each line, an SGF, KIF, KI2 or CSA file, or a folder of those
    #[arg(long, value_name = "FILE|DIR")]
    pub openings: Option<PathBuf>,
    /// One opening, written as in such a file
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    pub opening: Vec<String>,
    /// Uses only the first N moves of each
    #[arg(long, value_name = "N")]
    pub opening_plies: Option<usize>,
    /// A random order follows from --seed [default: sequential]
    #[arg(long, value_name = "ORDER")]
    pub opening_order: Option<Order>,
}

impl OpeningArgs {
    pub fn are_given(&self) -> bool {
        self.openings.is_some() || !self.opening.is_empty()
    }

    /// The checked openings, in the order of play. Moves alone are played from `start`.
    pub fn load(
        &self,
        game: GameKind,
        start: &Position,
        seed: u32,
    ) -> anyhow::Result<Vec<Position>> {
        ensure!(
            self.are_given() || (self.opening_plies.is_none() && self.opening_order.is_none()),
            "opening_plies and opening_order need openings"
        );
        ensure!(!self.are_given() || game != GameKind::Gdl, "GGP has no openings");
        let reader = Reader { game, start, plies: self.opening_plies.unwrap_or(usize::MAX) };
        let mut openings = Vec::new();
        if let Some(path) = &self.openings {
            for file in files(path).with_context(|| format!("cannot read {}", path.display()))? {
                openings.append(&mut reader.file(&file, file != *path)?);
            }
            ensure!(!openings.is_empty(), "{} holds no opening", path.display());
        }
        for line in &self.opening {
            openings
                .push(reader.line(line).with_context(|| format!("opening '{}'", excerpt(line)))?);
        }
        if self.opening_order == Some(Order::Random) {
            Rng::new(seed.into()).shuffle(&mut openings);
        }
        Ok(openings)
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

/// Spreadsheets add quotes, commas and semicolons.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || "\",;".contains(c)
}

fn files(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| {
        let is_hidden = file.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"."));
        !is_hidden && EXTENSIONS.iter().any(|known| has_extension(file, known))
    });
    files.sort();
    Ok(files)
}

pub struct Reader<'a> {
    pub game: GameKind,
    pub start: &'a Position,
    pub plies: usize,
}

impl Reader<'_> {
    fn file(&self, path: &Path, is_in_folder: bool) -> anyhow::Result<Vec<Position>> {
        let bytes =
            text::read_bytes(path).with_context(|| format!("cannot read {}", path.display()))?;
        self.bytes(path, &bytes, is_in_folder)
    }

    /// The openings in the `bytes` of the file at `path`.
    pub fn bytes(
        &self,
        path: &Path,
        bytes: &[u8],
        is_in_folder: bool,
    ) -> anyhow::Result<Vec<Position>> {
        let (file, text) = (path.display(), text::decode(bytes, None));
        let is_sgf = has_extension(path, "sgf") || text.trim_start().starts_with('(');
        if is_sgf && self.game == GameKind::Go {
            return Ok(vec![self.sgf(bytes).with_context(|| file.to_string())?]);
        }
        if self.game == GameKind::Shogi && kiban_shogi::records::is_record(&text) {
            let opening = |game: kiban_shogi::records::Found| {
                let game = game.map_err(|error| anyhow!("{file}:{}: {error}", error.line))?;
                self.checked(game.start, game.moves).with_context(|| file.to_string())
            };
            return kiban_shogi::records::read(&text).into_iter().map(opening).collect();
        }
        let bare = text.lines().map(|line| {
            let code = line.split('#').next().unwrap_or_default();
            code.trim_matches(|c| is_separator(c) || c == '\u{feff}' || c == '\u{1a}')
        });
        let lines = bare.zip(1..).filter(|(line, _)| !line.is_empty());
        // A text file without any opening is a note that lies among the others.
        let may_be_note = is_in_folder && has_extension(path, "txt");
        if may_be_note && lines.clone().all(|(line, _)| self.line(line).is_err()) {
            eprintln!("kiban: warning: skipped {file}, which holds no opening");
            return Ok(Vec::new());
        }
        let place = |line, number| format!("{file}:{number}: '{}'", excerpt(line));
        lines.map(|(line, at)| self.line(line).with_context(|| place(line, at))).collect()
    }

    fn line(&self, line: &str) -> anyhow::Result<Position> {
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

    /// The main line of the file's first game, under the match's komi.
    fn sgf(&self, bytes: &[u8]) -> anyhow::Result<Position> {
        let (mut record, turn) = Record::read(bytes, Some(self.plies.saturating_add(1)))?;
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
        let (_, moves) = record.replay()?;
        ensure!(!moves.iter().any(|text| text.contains(':')), "one colour moves twice running");
        self.checked(record.setup.to_string(), moves)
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
