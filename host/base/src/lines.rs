//! Reads lines of bounded length on a thread, from a GUI or from an engine.

use std::io::{BufRead, BufReader, Read};

use crossbeam_channel::{Receiver, bounded};
use kiban_game::text::decode_line;

/// The longest line; a game of 30,000 shogi moves fits.
const MAX_LINE_BYTES: u64 = 1 << 20;

/// The lines that may wait before the writer is made to.
const BACKLOG: usize = 256;

#[derive(Clone, Debug)]
pub struct Line {
    /// Without its line end. Of a faulty line, only the readable start.
    pub text: String,
    /// Why the line cannot be used.
    pub fault: Option<&'static str>,
    /// The line's bytes, if they are not UTF-8.
    pub raw: Option<Vec<u8>>,
}

impl Line {
    pub fn is_blank(&self) -> bool {
        self.fault.is_none() && self.text.trim().is_empty()
    }

    /// What the line asks for, even if the rest of it cannot be read.
    pub fn first_word(&self) -> &str {
        self.text.split_whitespace().next().unwrap_or_default()
    }

    /// The line as a message of type `T`.
    pub fn parse<T: std::str::FromStr<Err = kiban_protocol::ParseError>>(
        &self,
    ) -> Result<T, T::Err> {
        match self.fault {
            Some(fault) => Err(kiban_protocol::ParseError::Malformed(fault.into())),
            None => self.text.parse(),
        }
    }

    fn faulty(bytes: &[u8], fault: &'static str) -> Self {
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(64)]);
        Self { text: start.trim_end().into(), fault: Some(fault), raw: None }
    }
}

/// The lines of `source`. The channel closes at the end of input.
pub fn read(source: impl Read + Send + 'static) -> Receiver<Line> {
    let (sender, receiver) = bounded(BACKLOG);
    std::thread::spawn(move || {
        let mut source = BufReader::new(source);
        while next(&mut source).is_some_and(|line| sender.send(line).is_ok()) {}
    });
    receiver
}

/// The next line of `source`; `None` at the end of input, and if it cannot be read.
pub fn next(source: &mut impl BufRead) -> Option<Line> {
    let mut bytes = Vec::new();
    let length =
        source.take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes).ok().filter(|&n| n > 0)?;
    if length as u64 == MAX_LINE_BYTES && !bytes.ends_with(b"\n") {
        source.skip_until(b'\n').ok()?;
        return Some(Line::faulty(&bytes, "the line is longer than 1 MiB"));
    }
    let line = match decode_line(&bytes) {
        Some(text) => {
            let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
            Line { text: text.into(), fault: None, raw: None }
        }
        None => Line::faulty(&bytes, "the line is neither UTF-8 nor Shift_JIS"),
    };
    Some(Line { raw: str::from_utf8(&bytes).is_err().then_some(bytes), ..line })
}
