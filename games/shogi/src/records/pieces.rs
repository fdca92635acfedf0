//! Pieces as Japanese writes them: in a hand, in a row of a diagram, and in a composer's list.
//! The texts have been made half-width.

use kiban_game::Player;
use kiban_game::text::excerpt;

use super::layout::{Hand, KING, Kind, PROMOTED, Square};
use crate::kanji::{NUMERALS, PIECES};

const FULL_NAMES: [&str; 12] = [
    "歩兵", "香車", "桂馬", "銀将", "角行", "飛車", "金将", "玉将", "王将", "と金", "龍馬", "竜馬",
];

const EMPTY_SQUARE: [char; 6] = ['・', '･', '·', '.', '□', '*'];

pub fn kind_named(name: char) -> Option<Kind> {
    let usual = match name {
        '步' => '歩',
        '王' => '玉',
        '竜' => '龍',
        _ => name,
    };
    PIECES.iter().position(|&piece| piece == usual)
}

/// The value of a digit or a numeral from 1 to 9.
pub fn digit(mark: char) -> Option<usize> {
    let numeral = || NUMERALS.iter().position(|&numeral| numeral == mark);
    "123456789".find(mark).or_else(numeral).map(|place| place + 1)
}

fn is_separator(mark: char) -> bool {
    mark.is_whitespace() || "、,，､・･/。.;".contains(mark)
}

/// Takes a piece's name off the start of `text`.
fn take_piece(text: &mut &str) -> Option<Kind> {
    let rest = text.strip_prefix('成').unwrap_or(text);
    let promotion = if rest.len() < text.len() { PROMOTED } else { 0 };
    let first = rest.chars().next()?;
    let full = FULL_NAMES.iter().find(|name| rest.starts_with(**name));
    let name = if matches!(full, Some(&"龍馬" | &"竜馬")) { '馬' } else { first };
    let kind = Some(kind_named(name)? + promotion).filter(|&kind| kind < PIECES.len())?;
    *text = &rest[full.map_or(first.len_utf8(), |name| name.len())..];
    Some(kind)
}

/// Takes a square and a piece, as in `5三銀`, off the start of `text`.
pub fn take_placed(text: &mut &str) -> Option<(Square, Kind)> {
    let mut marks = text.chars();
    let square = (digit(marks.next()?)?, digit(marks.next()?)?);
    let mut rest = marks.as_str().trim_start();
    let kind = take_piece(&mut rest)?;
    *text = rest;
    Some((square, kind))
}

/// Takes a count such as `十三`, `13` or `×2枚` off the start of `text`.
fn take_count(text: &mut &str) -> Option<u8> {
    let rest = text.trim_start().trim_start_matches(['×', 'x', '*', '(']);
    let is_numeral = |mark: char| digit(mark).is_some() || "0〇十".contains(mark);
    let (numerals, rest) = rest.split_at(rest.find(|mark| !is_numeral(mark)).unwrap_or(rest.len()));
    let value = |numerals: &str| {
        numerals.chars().fold(0, |value, mark| (10 * value + digit(mark).unwrap_or(0)).min(99))
    };
    let count = match numerals.split_once('十') {
        _ if numerals.is_empty() => return None,
        Some((tens, ones)) => 10 * value(tens).max(1) + value(ones),
        None => value(numerals),
    };
    *text = rest.trim_start_matches(['枚', ')']);
    Some(count.min(99) as u8)
}

/// What a line says that a player holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenHand {
    Pieces(Hand),
    /// Every piece that is left.
    Rest,
}

/// Reads `金二 歩十三`, with or without the spaces, or a word for nothing or for the rest.
pub fn hand(written: &str) -> Result<WrittenHand, String> {
    let mut text = written.trim_matches(is_separator);
    let without = |words: &[&str]| {
        words.iter().fold(text.replace(is_separator, ""), |text, word| text.replace(word, ""))
    };
    let for_rest = ["残り", "のこり", "残", "駒", "の", "全部", "ぜんぶ", "全て", "すべて"];
    if without(&["なし", "無し", "ナシ", "無", "-", "none"]).is_empty() {
        return Ok(WrittenHand::Pieces([0; KING]));
    } else if without(&for_rest).is_empty() && text.contains(['残', '全', 'す', 'こ', 'ぜ']) {
        return Ok(WrittenHand::Rest);
    }
    let mut counts: Hand = [0; KING];
    while let Some(name) = text.chars().next() {
        let kind = take_piece(&mut text).filter(|&kind| kind < KING).ok_or_else(|| {
            format!("'{name}' in the hand '{}' is no piece to hold", excerpt(written.trim()))
        })?;
        counts[kind] = (counts[kind] + take_count(&mut text).unwrap_or(1)).min(99);
        text = text.trim_start_matches(is_separator);
    }
    Ok(WrittenHand::Pieces(counts))
}

/// Reads a composer's list, such as `5三銀、1六角`.
pub fn list(written: &str) -> Result<Vec<(Square, Kind)>, String> {
    let (mut pieces, mut text) = (Vec::new(), written.trim_matches(is_separator));
    while !text.is_empty() {
        let piece = take_placed(&mut text);
        pieces
            .push(piece.ok_or_else(|| format!("'{}' is not a square and a piece", excerpt(text)))?);
        text = text.trim_start_matches(is_separator);
    }
    Ok(pieces)
}

/// Whether `text` starts with a square and a piece, and a list could go on from there.
pub fn starts_list(text: &str) -> bool {
    let mut text = text.trim_start();
    take_placed(&mut text).is_some()
        && text.chars().next().is_none_or(|next| is_separator(next) || digit(next).is_some())
}

/// Reads the squares of a diagram's row, from file 9.
pub fn row(cells: &str) -> Result<Vec<Option<(Player, Kind)>>, String> {
    let (mut squares, mut owner, mut promotion) = (Vec::new(), Player::BLACK, 0);
    for mark in cells.chars().filter(|&mark| !mark.is_whitespace() && !"^↑▲☗".contains(mark))
    {
        match mark {
            'v' | 'V' | '↓' | '△' | '▽' | '☖' => owner = Player::WHITE,
            '成' => promotion = PROMOTED,
            _ if EMPTY_SQUARE.contains(&mark) && owner == Player::BLACK && promotion == 0 => {
                squares.push(None)
            }
            _ => {
                let kind = kind_named(mark).map(|kind| kind + std::mem::take(&mut promotion));
                let kind = kind.filter(|&kind| kind < PIECES.len());
                let owner = std::mem::replace(&mut owner, Player::BLACK);
                squares.push(Some((owner, kind.ok_or_else(|| format!("'{mark}' is no piece"))?)));
            }
        }
    }
    if squares.len() == 9 {
        Ok(squares)
    } else {
        Err(format!("the row has {} squares, not 9", squares.len()))
    }
}

/// Whether `text` seems to put pieces on squares or in a hand.
pub fn are_mentioned(text: &str) -> bool {
    let is_placed_at = |(at, _)| take_placed(&mut &text[at..]).is_some();
    let is_hand = matches!(hand(text), Ok(WrittenHand::Pieces(held)) if held != [0; KING]);
    let has_piece = text.chars().any(|mark| kind_named(mark).is_some());
    let empty_squares = text.matches(['・', '･']).count();
    is_hand || text.char_indices().any(is_placed_at) || (has_piece && empty_squares >= 5)
}
