//! Draws a position as the diagram of a KIF.

use rsshogi::board::Position;
use rsshogi::types::{Color, HandPiece, Square};

use crate::kanji::{self, NUMERALS};

const FILES: &str = "  ９ ８ ７ ６ ５ ４ ３ ２ １";
const BORDER: &str = "+---------------------------+";
const HAND_ORDER: &str = "飛角金銀桂香歩";

/// The two hands and the board, and a last line if White is to move.
pub fn draw(position: &Position) -> String {
    let mut rows = [const { String::new() }; 9];
    for square in Square::iter() {
        let piece = position.piece_on(square);
        let is_white = !position.is_square_empty(square) && piece.color() == Color::WHITE;
        let name = kanji::piece(piece.piece_type().to_index());
        let cell = format!("{}{name}", if is_white { 'v' } else { ' ' });
        rows[square.to_index() % 9].insert_str(0, &cell);
    }
    let rows = rows.iter().zip(NUMERALS).map(|(row, rank)| format!("|{row}|{rank}\n"));
    let rows = String::from_iter(rows);
    let [black, white] = [Color::BLACK, Color::WHITE].map(|color| hand(position, color));
    let turn = if position.turn() == Color::WHITE { "\n後手番" } else { "" };
    format!("後手の持駒：{white}\n{FILES}\n{BORDER}\n{rows}{BORDER}\n先手の持駒：{black}{turn}")
}

/// The counts are in numerals, since ShogiHome would read one in digits as a single piece.
fn hand(position: &Position, color: Color) -> String {
    let word = |piece: HandPiece| {
        let name = kanji::piece(piece.to_piece_type().to_index());
        match position.hand(color).count(piece) as usize {
            0 => None,
            1 => Some(name.to_string()),
            10 => Some(format!("{name}十")),
            count @ 11.. => Some(format!("{name}十{}", NUMERALS[count - 11])),
            count => Some(format!("{name}{}", NUMERALS[count - 1])),
        }
    };
    let mut words = Vec::from_iter(HandPiece::iter().filter_map(word));
    words.sort_by_key(|word| HAND_ORDER.find(|name| word.starts_with(name)));
    if words.is_empty() { "なし".into() } else { words.join("　") }
}
