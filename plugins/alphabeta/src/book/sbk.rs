//! ShogiGUI's books: a graph of positions in Protocol Buffers.
//!
//! Only the roots of the graph state their position. Opening a book therefore follows its moves, and
//! keeps each position's hash and its place in the file.

use std::collections::HashMap;
use std::io::{Read, Seek};

use kiban_game::Game;
use kiban_shogi::Shogi;
use kiban_shogi::mate::Kind;
use prost::{Message, decode_length_delimiter};

use super::binary::{Origin, Pieces, usi};
use super::entry::BookMove;

/// The tags of the book's author, its description and one of its positions.
const TAGS: [usize; 3] = [0x0a, 0x12, 0x1a];
const MAX_FIELD_BYTES: usize = 16 << 20;
/// What the author says of a move.
const ONLY_MOVE: i32 = 1;
const DUBIOUS: i32 = 3;

#[derive(Message)]
struct State {
    #[prost(int32, tag = "1")]
    id: i32,
    #[prost(string, tag = "7")]
    sfen: String,
    #[prost(message, repeated, tag = "9")]
    moves: Vec<Edge>,
}

#[derive(Message)]
struct Edge {
    #[prost(int32, tag = "1")]
    code: i32,
    #[prost(int32, tag = "2")]
    judgement: i32,
    #[prost(int32, tag = "3")]
    weight: i32,
    #[prost(int32, tag = "4")]
    next: i32,
}

impl Edge {
    fn text(&self) -> Option<String> {
        let [from, to, flags, piece] = self.code.to_le_bytes();
        let place = |digit: u8| digit.checked_sub(1).filter(|&place| place < 9);
        let square = |byte: u8| Some(9 * place(byte >> 4)? + place(byte & 15)?);
        let origin = match from {
            0 => Origin::Hand(*Kind::IN_HAND.get(usize::from(place(piece & 15)?))?),
            _ => Origin::Board(square(from)?),
        };
        usi(origin, square(to)?, flags & 8 != 0)
    }
}

pub struct SbkBook<R> {
    file: Pieces<R>,
    /// Each position's hash and the place of its state, in order.
    index: Vec<(u64, u64)>,
}

fn hash(game: &Shogi) -> u64 {
    game.position().key().low_u64()
}

impl<R: Read + Seek> SbkBook<R> {
    pub fn new(source: R) -> Result<Self, String> {
        let mut book = Self { file: Pieces::new(source)?, index: Vec::new() };
        let (mut place, mut unvisited, mut roots) = (0, HashMap::new(), Vec::new());
        while place < book.file.length {
            let (state, end) = book.field(place)?;
            match state {
                Some(state) if state.sfen.is_empty() => drop(unvisited.insert(state.id, place)),
                Some(_) => roots.push(place),
                None => {}
            }
            place = end;
        }
        if roots.is_empty() && !unvisited.is_empty() {
            return Err("none of its positions has an SFEN to start from".into());
        }
        for root in roots {
            let sfen = book.state(root)?.sfen;
            let start =
                Shogi::from_setup(&sfen).map_err(|error| format!("at byte {root}: {error}"))?;
            let mut waiting = vec![(root, start)];
            while let Some((place, game)) = waiting.pop() {
                book.index.push((hash(&game), place));
                for edge in book.state(place)?.moves {
                    if unvisited.contains_key(&edge.next)
                        && let mut next = game.clone()
                        && edge.text().is_some_and(|text| next.replay(&text).is_ok())
                    {
                        waiting.extend(unvisited.remove(&edge.next).map(|place| (place, next)));
                    }
                }
            }
        }
        book.index.sort_unstable();
        Ok(book)
    }

    /// The field at `place`, if it is a position, and where it ends.
    fn field(&mut self, place: u64) -> Result<(Option<State>, u64), String> {
        let damaged = || format!("it is no book of ShogiGUI's, or is damaged at byte {place}");
        let mut head = vec![0; (self.file.length - place).min(11) as usize];
        self.file.fill(place, &mut head)?;
        let mut rest = &head[..];
        let [tag, length] = [(); 2].map(|()| decode_length_delimiter(&mut rest).ok());
        let tag = tag.filter(|tag| TAGS.contains(tag)).ok_or_else(damaged)?;
        let mut bytes = vec![0; length.filter(|&it| it <= MAX_FIELD_BYTES).ok_or_else(damaged)?];
        let start = place + (head.len() - rest.len()) as u64;
        self.file.fill(start, &mut bytes)?;
        let state = (tag == TAGS[2]).then(|| State::decode(&bytes[..])).transpose();
        Ok((state.map_err(|_| damaged())?, start + bytes.len() as u64))
    }

    fn state(&mut self, place: u64) -> Result<State, String> {
        Ok(self.field(place)?.0.unwrap_or_default())
    }

    /// They have no scores. Moves that the author marked as bad are left out, and so are all the
    /// others if one is marked as the only move.
    pub fn moves(&mut self, game: &Shogi) -> Result<Vec<BookMove>, String> {
        let (hash, mut edges) = (hash(game), Vec::new());
        let mut row = self.index.partition_point(|&(other, _)| other < hash);
        while let Some(&(_, place)) = self.index.get(row).filter(|it| it.0 == hash) {
            edges.append(&mut self.state(place)?.moves);
            row += 1;
        }
        let has_only_move = edges.iter().any(|edge| edge.judgement == ONLY_MOVE);
        edges.retain(|it| it.judgement < DUBIOUS && (it.judgement == ONLY_MOVE || !has_only_move));
        let listed = |edge: &Edge| {
            let count = edge.weight.max(0) as u64;
            Some(BookMove { text: edge.text()?, reply: None, score: 0, count })
        };
        Ok(edges.iter().filter_map(listed).collect())
    }
}
