//! The lines of a book, from any place in the file, without its comments.

use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};

use super::entry::{BookMove, Sfen};

const MAX_LINE_BYTES: u64 = 1 << 16;
const POSITION: &[u8] = b"sfen ";

pub struct Lines<R> {
    reader: BufReader<R>,
    line: Vec<u8>,
    /// Where that line starts in the file.
    start: u64,
}

impl<R: Read + Seek> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { reader: BufReader::new(source), line: Vec::new(), start: 0 }
    }

    /// Where the next line starts.
    pub fn offset(&self) -> u64 {
        self.start + self.line.len() as u64
    }

    /// An error about the present line.
    pub fn fault(&self, cause: &str) -> String {
        format!("the line at byte {}: {cause}", self.start)
    }

    /// Makes the next line the first that starts at `offset` or later.
    pub fn seek(&mut self, offset: u64) -> Result<(), String> {
        self.line.clear();
        self.start = offset.saturating_sub(1);
        self.reader.seek(SeekFrom::Start(self.start)).map_err(|error| error.to_string())?;
        if offset > 0 { self.read_line() } else { Ok(()) }
    }

    fn read_line(&mut self) -> Result<(), String> {
        self.start = self.offset();
        self.line.clear();
        let read = (&mut self.reader).take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line);
        let length = read.map_err(|error| error.to_string())?;
        if length as u64 == MAX_LINE_BYTES { Err(self.fault("it is too long")) } else { Ok(()) }
    }

    fn text(&self) -> &[u8] {
        self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line).trim_ascii_start()
    }

    /// Goes to the next line that says something, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, String> {
        loop {
            self.read_line()?;
            if self.line.is_empty() || !matches!(self.text(), [] | [b'#', ..] | [b'/', b'/', ..]) {
                return Ok(!self.line.is_empty());
            } else if self.text().trim_ascii_end().contains(&b'\r') {
                // The whole book would pass for this one comment.
                return Err(self.fault("its lines must end in LF or CR LF, and not in CR alone"));
            }
        }
    }

    pub fn is_position(&self) -> bool {
        self.text().starts_with(POSITION)
    }

    /// Goes to the next position, and returns it with its place in the file.
    pub fn next_position(&mut self) -> Result<Option<(u64, Sfen<'_>)>, String> {
        while self.advance()? {
            if self.is_position() {
                let sfen =
                    str::from_utf8(&self.text()[POSITION.len()..]).ok().and_then(Sfen::parse);
                let sfen =
                    sfen.ok_or_else(|| self.fault("expected a board, a turn and the hands"))?;
                return Ok(Some((self.start, sfen)));
            }
            // Were it a damaged position, its moves would pass for those of the one before.
            if !is_move(self.text()) {
                return Err(self.fault("it is neither a position nor a move"));
            }
        }
        Ok(None)
    }

    /// The present line as a move, unless it stands for none.
    pub fn book_move(&self) -> Result<Option<BookMove>, String> {
        BookMove::parse(&String::from_utf8_lossy(self.text())).map_err(|cause| self.fault(cause))
    }
}

fn is_move(line: &[u8]) -> bool {
    let word = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    matches!(
        word.strip_suffix(b"+").unwrap_or(word),
        [b'1'..=b'9', b'a'..=b'i', b'1'..=b'9', b'a'..=b'i']
            | [b'A'..=b'Z', b'*', b'1'..=b'9', b'a'..=b'i']
            | b"none"
            | b"None"
            | b"resign"
            | b"win"
    )
}
