//! YaneuraOu's binary books: a header, a sorted row for each position, and then all the moves.

use std::io::{Read, Seek};

use bytemuck::{Pod, Zeroable};
use kiban_shogi::Shogi;
use kiban_shogi::mate::Move;

use super::binary::{Origin, Pieces, bisect, usi};
use super::entry::BookMove;

/// How a file of any version starts.
pub const FAMILY: &[u8] = b"YANE-BINBOOK-";
const MAGIC: &[u8; 16] = b"YANE-BINBOOK-V1\0";
const HEADER_BYTES: u64 = 32;
const ROW_BYTES: usize = size_of::<Row>();
/// The flag by which each move has a depth after its score.
const HAS_DEPTHS: u64 = 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Row {
    packed_sfen: [u8; 32],
    /// Where its moves start, counted from the end of the rows.
    offset: [u8; 8],
    move_number: [u8; 2],
    moves: [u8; 2],
}

pub struct YbbBook<R> {
    file: Pieces<R>,
    rows: u64,
    move_bytes: u64,
}

impl<R: Read + Seek> YbbBook<R> {
    pub fn new(source: R) -> Result<Self, String> {
        let mut file = Pieces::new(source)?;
        let [rows, flags] = [file.at(16)?, file.at(24)?].map(u64::from_le_bytes);
        if file.at(0)? != *MAGIC || flags & !HAS_DEPTHS != 0 {
            return Err("it is a newer kind of .ybb book than Kiban reads".into());
        } else if rows > (file.length - HEADER_BYTES) / ROW_BYTES as u64 {
            return Err("it is cut short".into());
        }
        let (mut book, mut last) = (Self { file, rows, move_bytes: 4 + 2 * flags }, [0; 32]);
        for number in 0..rows {
            let row = book.row(number)?;
            if row.packed_sfen < std::mem::replace(&mut last, row.packed_sfen) {
                return Err(format!("its position {} is out of order", number + 1));
            } else if book.move_place(&row, u16::from_le_bytes(row.moves)) > book.file.length {
                return Err("it is cut short".into());
            }
        }
        Ok(book)
    }

    fn row(&mut self, number: u64) -> Result<Row, String> {
        self.file.at::<ROW_BYTES>(HEADER_BYTES + number * ROW_BYTES as u64).map(bytemuck::cast)
    }

    fn move_place(&self, row: &Row, index: u16) -> u64 {
        let first =
            HEADER_BYTES + self.rows * ROW_BYTES as u64 + u64::from(index) * self.move_bytes;
        first.saturating_add(u64::from_le_bytes(row.offset))
    }

    /// The move number matters only where the book has the position under several.
    pub fn moves(&mut self, game: &Shogi) -> Result<Vec<BookMove>, String> {
        let Ok(wanted) = game.position().try_to_packed_sfen() else { return Ok(Vec::new()) };
        let (mut exact, mut others) = (Vec::new(), Vec::new());
        for number in
            bisect(self.rows, |it| Ok(self.row(it)?.packed_sfen < wanted.data))?..self.rows
        {
            let row = self.row(number)?;
            if row.packed_sfen != wanted.data {
                break;
            }
            let is_exact = u16::from_le_bytes(row.move_number) == game.position().game_ply();
            for index in 0..u16::from_le_bytes(row.moves) {
                let [low, high, score @ ..] = self.file.at::<4>(self.move_place(&row, index))?;
                let mv = Move(u16::from_le_bytes([low, high]));
                let origin = mv.dropped().map_or(Origin::Board(mv.from()), Origin::Hand);
                // The codes for no move and for resigning start where they end.
                let text = usi(origin, mv.to(), mv.promotes()).filter(|it| it[..2] != it[2..4]);
                let score = i16::from_le_bytes(score).into();
                let found = text.map(|text| BookMove { text, reply: None, score, count: 1 });
                (if is_exact { &mut exact } else { &mut others }).extend(found);
            }
        }
        Ok(if exact.is_empty() { others } else { exact })
    }
}
