//! Positions that a teacher has labelled, for a learner to train on.
//!
//! `kiban train --teacher` writes such a file, and passes it to the learner as its only input.
//!
//! ```
//! use kiban_sdk::labels::Labels;
//!
//! let text = "kiban labels 1\ngo\tpuct\nsize=9x9\tE5 C3\tG7\t0.6250\n";
//! let labels = Labels::parse(text)?;
//! assert_eq!((labels.list[0].best.as_str(), labels.list[0].win_rate), ("G7", 0.625));
//! assert_eq!(labels.to_string(), text);
//! # Ok::<(), String>(())
//! ```

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use kiban_game::text::{self, excerpt};

const SIGNATURE: &str = "kiban labels ";
const VERSION: &str = "1";
const MAX_BYTES: u64 = 1 << 30;

/// What the teacher says of one position.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The start, as in [`Position`](crate::Position).
    pub setup: String,
    /// The moves from it, with the players taking turns.
    pub moves: Vec<String>,
    /// The teacher's move.
    pub best: String,
    /// The chance that the side to move wins, from 0 to 1.
    pub win_rate: f32,
}

/// The contents of a file of labels. `Display` writes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Labels {
    /// The game's name.
    pub game: String,
    /// One line that says who labelled what.
    pub origin: String,
    /// The positions.
    pub list: Vec<Label>,
}

impl Labels {
    /// Whether the file at `path` holds labels, of whatever version.
    pub fn are_in(path: &Path) -> bool {
        read_start(path, 64).is_ok_and(|head| head.starts_with(SIGNATURE))
    }

    /// Reads the file at `path`. An error names it.
    pub fn load(path: &Path) -> Result<Self, String> {
        let labels = match read_start(path, MAX_BYTES) {
            Ok(text) if text.len() as u64 >= MAX_BYTES => Err("it is over 1 GiB".into()),
            Ok(text) => Self::parse(&text),
            Err(error) => Err(error.to_string()),
        };
        labels.map_err(|cause| format!("cannot use {}: {cause}", path.display()))
    }

    /// Reads the text of a file.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        match lines.next().and_then(|(line, _)| line.strip_prefix(SIGNATURE)).map(str::trim) {
            Some(VERSION) => {}
            Some(other) => {
                let other = excerpt(other);
                return Err(format!("this Kiban reads labels of version {VERSION}, not {other}"));
            }
            None => return Err("it is not a file of labels".into()),
        }
        let head = lines.next().and_then(|(line, _)| line.split_once('\t'));
        let (game, origin) = head.ok_or("its second line must give the game and the origin")?;
        let label = |(line, number): (&str, usize)| {
            Label::parse(line).map_err(|cause| format!("line {number}: {cause}"))
        };
        let list = lines.map(label).collect::<Result<_, _>>()?;
        Ok(Self { game: game.into(), origin: origin.into(), list })
    }
}

fn read_start(path: &Path, most: u64) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(text::decode(&bytes, None).content)
}

impl Label {
    fn parse(line: &str) -> Result<Self, String> {
        let [setup, moves, best, rate] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err("expected a setup, moves, a best move and a win rate, between tabs".into());
        };
        let win_rate = rate.trim().parse().ok().filter(|rate| (0.0..=1.0).contains(rate));
        Ok(Self {
            setup: setup.into(),
            moves: moves.split_whitespace().map(Into::into).collect(),
            best: best.trim().into(),
            win_rate: win_rate.ok_or_else(|| format!("'{}' is no win rate", excerpt(rate)))?,
        })
    }
}

impl fmt::Display for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{SIGNATURE}{VERSION}\n{}\t{}", self.game, self.origin)?;
        self.list.iter().try_for_each(|Label { setup, moves, best, win_rate }| {
            writeln!(f, "{setup}\t{}\t{best}\t{win_rate:.4}", moves.join(" "))
        })
    }
}
