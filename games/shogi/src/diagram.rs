//! Draws a position as the diagram of a KIF.

use rsshogi::board::Position;
use rsshogi::types::{Color, HandPiece, PieceType, Square};

const FILES: &str = "  ９ ８ ７ ６ ５ ４ ３ ２ １";
const BORDER: &str = "+---------------------------+";
/// By rsshogi's number of each kind. The first stands for an empty square.
const NAMES: &str = "・歩香桂銀角飛金玉と杏圭全馬龍";
const HAND_ORDER: &str = "飛角金銀桂香歩";
const NUMERALS: [&str; 10] = ["", "一", "二", "三", "四", "五", "六", "七", "八", "九"];

/// The two hands and the board, and a last line if White is to move.
pub fn draw(position: &Position) -> String {
    let mut rows = [const { String::new() }; 9];
    for square in Square::iter() {
        let piece = position.piece_on(square);
        let is_white = !position.is_square_empty(square) && piece.color() == Color::WHITE;
        let cell = format!("{}{}", if is_white { 'v' } else { ' ' }, name(piece.piece_type()));
        rows[square.to_index() % 9].insert_str(0, &cell);
    }
    let rows = rows.iter().zip(&NUMERALS[1..]).map(|(row, rank)| format!("|{row}|{rank}\n"));
    let rows = String::from_iter(rows);
    let [black, white] = [Color::BLACK, Color::WHITE].map(|color| hand(position, color));
    let turn = if position.turn() == Color::WHITE { "\n後手番" } else { "" };
    format!("後手の持駒：{white}\n{FILES}\n{BORDER}\n{rows}{BORDER}\n先手の持駒：{black}{turn}")
}

fn name(kind: PieceType) -> char {
    NAMES.chars().nth(kind.to_index()).unwrap_or('?')
}

/// The counts are in numerals, since ShogiHome would read one in digits as a single piece.
fn hand(position: &Position, color: Color) -> String {
    let word = |piece: HandPiece| {
        let name = name(piece.to_piece_type());
        match position.hand(color).count(piece) as usize {
            0 => None,
            1 => Some(name.to_string()),
            count @ 10.. => Some(format!("{name}十{}", NUMERALS[count % 10])),
            count => Some(format!("{name}{}", NUMERALS[count])),
        }
    };
    let mut words = Vec::from_iter(HandPiece::iter().filter_map(word));
    words.sort_by_key(|word| HAND_ORDER.find(|name| word.starts_with(name)));
    if words.is_empty() { "なし".into() } else { words.join("　") }
}
