//! Apery's books: a row of 16 bytes for each move, under its position's Zobrist key.

use std::io::{Read, Seek};
use std::sync::LazyLock;

use kiban_game::{Game, Player};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Kind, squares};
use kiban_shogi::play::Node;
use rand_mt::Mt64;

use super::binary::{Origin, Pieces, bisect, usi};
use super::entry::BookMove;

const ROW_BYTES: u64 = 16;
/// Where the keys of the hands start. Before them are those of 31 piece numbers on 81 squares.
const HANDS: usize = 31 * 81;
/// A kind in hand has a key for each count from 0 to 18.
const COUNTS: usize = 19;
const WHITE_TO_MOVE: usize = HANDS + 7 * COUNTS;

/// The first numbers of the Mersenne Twister with its usual seed.
static KEYS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let mut twister = Mt64::new_unseeded();
    (0..=WHITE_TO_MOVE).map(|_| twister.next_u64()).collect()
});

/// It covers the board, the mover's hand and the turn.
fn key(game: &Shogi) -> u64 {
    let node = Node::of(game.position());
    let (board, hand) = (node.view(Player::BLACK), node.board().hand(ATTACKER));
    let placed = [ATTACKER, DEFENDER].into_iter().flat_map(|side| {
        let place = move |at| 81 * (16 * side + board.kind_at(at).index()) + usize::from(at);
        squares(board.pieces(side)).map(place)
    });
    let count_key = |(place, kind)| HANDS + COUNTS * place + usize::from(hand.count(kind));
    let held = Kind::IN_HAND.into_iter().enumerate().map(count_key);
    let turn = (game.to_move() != Player::BLACK).then_some(WHITE_TO_MOVE);
    placed.chain(held).chain(turn).fold(0, |key, place| key ^ KEYS[place])
}

pub struct AperyBook<R> {
    file: Pieces<R>,
    /// Unless the book is sorted: the numbers of its rows in the order of their keys.
    order: Option<Vec<(u64, u64)>>,
}

impl<R: Read + Seek> AperyBook<R> {
    pub fn new(source: R) -> Result<Self, String> {
        let mut book = Self { file: Pieces::new(source)?, order: None };
        if !book.file.length.is_multiple_of(ROW_BYTES) {
            return Err("it is no book of Apery's, whose length is a multiple of 16 bytes".into());
        }
        let (mut last, mut is_sorted) = (0, true);
        for number in 0..book.rows() {
            let (key, _) = book.row(number)?;
            is_sorted &= std::mem::replace(&mut last, key) <= key;
        }
        if !is_sorted {
            let mut order = Vec::new();
            order
                .try_reserve_exact(book.rows() as usize)
                .map_err(|_| "it is not sorted, and too large to index")?;
            for number in 0..book.rows() {
                order.push((book.row(number)?.0, number));
            }
            order.sort_unstable();
            book.order = Some(order);
        }
        Ok(book)
    }

    fn rows(&self) -> u64 {
        self.file.length / ROW_BYTES
    }

    /// The key and the move of a row, counted in the order of the keys once that is known.
    fn row(&mut self, number: u64) -> Result<(u64, BookMove), String> {
        let place =
            ROW_BYTES * self.order.as_ref().map_or(number, |order| order[number as usize].1);
        let key = u64::from_le_bytes(self.file.at(place)?);
        let [code, count] =
            [self.file.at(place + 8)?, self.file.at(place + 10)?].map(u16::from_le_bytes);
        let (from, score) =
            ((code >> 7 & 127) as u8, i32::from_le_bytes(self.file.at(place + 12)?));
        let origin = if from < 81 { Origin::Board(from) } else { Origin::Hand(Kind(from - 80)) };
        let text = usi(origin, code as u8 & 127, code >> 14 & 1 == 1).ok_or_else(|| {
            format!("it is no book of Apery's: the row at byte {place} has no move")
        })?;
        Ok((key, BookMove { text, reply: None, score, count: count.into() }))
    }

    pub fn moves(&mut self, game: &Shogi) -> Result<Vec<BookMove>, String> {
        let (wanted, rows) = (key(game), self.rows());
        let first = bisect(rows, |number| Ok(self.row(number)?.0 < wanted))?;
        let found = (first..rows).map(|number| self.row(number));
        found
            .take_while(|row| !row.as_ref().is_ok_and(|it| it.0 != wanted))
            .map(|row| Ok(row?.1))
            .collect()
    }
}
