//! Shogi opening books in YaneuraOu's `.db` format, which stay on disk.
//!
//! A book is text. A line `sfen POSITION` is followed by a line for each move. A sorted book is
//! searched by bisection. Any other gets an index of 16 bytes for each position.

mod entry;
mod lines;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use kiban_game::stable_hash;

pub use self::entry::BookMove;
use self::entry::Sfen;
use self::lines::Lines;

/// An open book.
pub struct Book<R = File> {
    lines: Lines<R>,
    length: u64,
    /// Unless the book is sorted: each position's hash and its place in the file, in order.
    index: Option<Vec<(u64, u64)>>,
}

impl Book {
    /// Opens a file. An error names it.
    pub fn open(path: &Path) -> Result<Self, String> {
        let open = || {
            if !path.metadata().map_err(|error| error.to_string())?.is_file() {
                return Err("it is not a file".into());
            }
            Self::new(File::open(path).map_err(|error| error.to_string())?)
        };
        open().map_err(|cause| format!("cannot use the book {}: {cause}", path.display()))
    }
}

fn hash(sfen: &Sfen) -> u64 {
    stable_hash(sfen.board.as_bytes())
}

impl<R: Read + Seek> Book<R> {
    /// Reads through the book to see whether it is sorted, since bisection would otherwise miss
    /// positions without a sign.
    pub fn new(source: R) -> Result<Self, String> {
        let mut lines = Lines::new(source);
        if lines.advance()? && !lines.is_position() {
            return Err(lines.fault("a YaneuraOu book starts with a line 'sfen POSITION'"));
        }
        let (mut last, mut is_sorted) = ((String::new(), false), true);
        lines.seek(0)?;
        while is_sorted && let Some((_, sfen)) = lines.next_position()? {
            is_sorted = (last.0.as_str(), last.1) <= sfen.order();
            last.0.replace_range(.., sfen.board);
            last.1 = sfen.is_white;
        }
        let length = lines.offset();
        let index = if is_sorted { None } else { Some(Self::index(&mut lines)?) };
        Ok(Self { lines, length, index })
    }

    fn index(lines: &mut Lines<R>) -> Result<Vec<(u64, u64)>, String> {
        let mut index = Vec::new();
        lines.seek(0)?;
        while let Some((place, sfen)) = lines.next_position()? {
            index.try_reserve(1).map_err(|_| "it is not sorted, and too large to index")?;
            index.push((hash(&sfen), place));
        }
        index.sort_unstable();
        Ok(index)
    }

    /// The moves listed for a position, which may be illegal. If there are none, they are those of
    /// the same position with the colours exchanged, since many books keep only one of the two.
    pub fn moves(&mut self, sfen: &str) -> Result<Vec<BookMove>, String> {
        let sfen = Sfen::parse(sfen).ok_or("the position to look up is no SFEN")?;
        let moves = self.listed(&sfen)?;
        if !moves.is_empty() {
            return Ok(moves);
        }
        let flipped = sfen.flipped();
        let moves = Sfen::parse(&flipped).map_or(Ok(Vec::new()), |sfen| self.listed(&sfen))?;
        Ok(moves.into_iter().map(BookMove::flipped).collect())
    }

    /// The move number matters only where the book has the position under several.
    fn listed(&mut self, wanted: &Sfen) -> Result<Vec<BookMove>, String> {
        let (mut exact, mut others) = (Vec::new(), Vec::new());
        for place in self.places(wanted)? {
            self.lines.seek(place)?;
            let found = self.lines.next_position()?.filter(|(_, sfen)| sfen.is_like(wanted));
            let Some((_, sfen)) = found else { continue };
            let moves = if sfen.number == wanted.number { &mut exact } else { &mut others };
            while self.lines.advance()? && !self.lines.is_position() {
                moves.extend(self.lines.book_move()?);
            }
        }
        Ok(if exact.is_empty() { others } else { exact })
    }

    /// Where the positions start that may have the wanted board and turn.
    fn places(&mut self, wanted: &Sfen) -> Result<Vec<u64>, String> {
        if let Some(index) = &self.index {
            let hash = hash(wanted);
            let rest = index[index.partition_point(|&(other, _)| other < hash)..].iter();
            return Ok(rest.take_while(|entry| entry.0 == hash).map(|entry| entry.1).collect());
        }
        let (mut low, mut high) = (0, self.length);
        while low < high {
            let middle = low.midpoint(high);
            self.lines.seek(middle)?;
            match self.lines.next_position()? {
                Some((place, sfen)) if sfen.order() < wanted.order() => low = place + 1,
                _ => high = middle,
            }
        }
        self.lines.seek(low)?;
        let mut places = Vec::new();
        while let Some((place, sfen)) = self.lines.next_position()?
            && sfen.order() == wanted.order()
        {
            places.push(place);
        }
        Ok(places)
    }
}
