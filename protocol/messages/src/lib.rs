//! USI, GTP, Gomocup and GGP messages. Each type parses from and prints as its line; none does I/O.

pub mod ggp;
pub mod gomocup;
pub mod gtp;
pub mod usi;

use std::str::FromStr;

use kiban_game::text::excerpt;
use thiserror::Error;

/// A line that is not a message of its protocol.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum ParseError {
    /// The first word is no command.
    #[error("unknown command '{0}'")]
    Unknown(String),
    /// The command is known, and the rest of the line is wrong.
    #[error("{0}")]
    Malformed(String),
}

impl ParseError {
    fn unknown(word: &str) -> Self {
        Self::Unknown(excerpt(word))
    }

    /// The error for finding `found`, or nothing, where `expected` belongs.
    pub fn expected(expected: &str, found: Option<&str>) -> Self {
        Self::Malformed(match found {
            Some(word) => format!("expected {expected}, got '{}'", excerpt(word)),
            None => format!("expected {expected}"),
        })
    }
}

/// Reads `word` as the `expected` thing.
pub fn argument<T: FromStr>(word: Option<&str>, expected: &str) -> Result<T, ParseError> {
    word.and_then(|word| word.parse().ok()).ok_or_else(|| ParseError::expected(expected, word))
}

/// The first word, and the rest without its outer white space.
fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word, rest.trim_start())
}

/// `text` as one line of printable ASCII, which every GUI can show.
pub fn ascii_line(text: &str) -> String {
    let printable = |c: char| match c {
        ' '..='~' => c,
        _ if c.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(printable).collect()
}
