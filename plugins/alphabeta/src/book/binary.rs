//! What the readers of binary books share.

use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};

use kiban_shogi::mate::{Kind, Square};

/// A file that is read in small pieces at any place.
pub struct Pieces<R> {
    reader: BufReader<R>,
    place: u64,
    pub length: u64,
}

fn cause(error: io::Error) -> String {
    if error.kind() == ErrorKind::UnexpectedEof {
        "it is cut short".into()
    } else {
        error.to_string()
    }
}

impl<R: Read + Seek> Pieces<R> {
    pub fn new(mut source: R) -> Result<Self, String> {
        let length = source.seek(SeekFrom::End(0)).map_err(cause)?;
        Ok(Self { reader: BufReader::with_capacity(2048, source), place: length, length })
    }

    pub fn fill(&mut self, place: u64, bytes: &mut [u8]) -> Result<(), String> {
        let end = place.checked_add(bytes.len() as u64).filter(|&end| end <= self.length);
        let end = end.ok_or_else(|| cause(ErrorKind::UnexpectedEof.into()))?;
        // Unlike a seek from the start, this keeps what is in the buffer.
        self.reader.seek_relative(place as i64 - self.place as i64).map_err(cause)?;
        self.place = end;
        self.reader.read_exact(bytes).map_err(cause)
    }

    pub fn at<const N: usize>(&mut self, place: u64) -> Result<[u8; N], String> {
        let mut bytes = [0; N];
        self.fill(place, &mut bytes).map(|()| bytes)
    }
}

/// The first of `count` sorted rows for which `is_before` does not hold.
pub fn bisect(
    count: u64,
    mut is_before: impl FnMut(u64) -> Result<bool, String>,
) -> Result<u64, String> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if is_before(middle)? { (middle + 1, high) } else { (low, middle) };
    }
    Ok(low)
}

/// Where a move starts.
pub enum Origin {
    Board(Square),
    Hand(Kind),
}

/// A move in USI notation, unless its numbers are out of range.
pub fn usi(origin: Origin, to: Square, promotes: bool) -> Option<String> {
    let square =
        |at: Square| (at < 81).then(|| format!("{}{}", at / 9 + 1, char::from(b'a' + at % 9)));
    let start = match origin {
        Origin::Board(from) => square(from)?,
        Origin::Hand(kind) => format!("{}*", "PLNSBRG".chars().nth(kind.index().checked_sub(1)?)?),
    };
    Some(format!("{start}{}{}", square(to)?, if promotes { "+" } else { "" }))
}
