//! YaneuraOu's text books.
//!
//! A line `sfen POSITION` is followed by a line for each move. A sorted book is searched by
//! bisection. Any other gets an index of 16 bytes for each position.

use std::io::{Read, Seek};

use kiban_game::stable_hash;

use super::entry::{BookMove, Sfen};
use super::lines::Lines;

pub struct TextBook<R> {
    lines: Lines<R>,
    length: u64,
    /// Unless the book is sorted: each position's hash and its place in the file, in order.
    index: Option<Vec<(u64, u64)>>,
}

fn hash(sfen: &Sfen) -> u64 {
    stable_hash(sfen.board.as_bytes())
}

impl<R: Read + Seek> TextBook<R> {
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

    /// The move number matters only where the book has the position under several.
    pub fn moves(&mut self, wanted: &Sfen) -> Result<Vec<BookMove>, String> {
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
