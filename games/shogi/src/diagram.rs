//! The board diagram (BOD) in a KIF, KI2 or BOD file, read as a position or a mating problem.

use kiban_game::text::excerpt;
use thiserror::Error;

/// By kind as rsshogi numbers them, from the pawn; each with its other spellings.
const NAMES: [&str; 14] =
    ["歩", "香", "桂", "銀", "角", "飛", "金", "玉王", "と", "杏", "圭", "全", "馬", "龍竜"];
pub(crate) const LETTERS: &str = "PLNSBRGK";
/// How many a set has of each kind that a hand can hold.
pub(crate) const SET: [u32; 7] = [18, 4, 4, 4, 2, 2, 4];

/// A diagram or a record that cannot be read.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{cause}")]
pub struct DiagramError {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

/// Whether `text` looks like a shogi record or diagram.
pub fn is_record(text: &str) -> bool {
    ["+---------", "の持駒", "手合割", "手数----"].iter().any(|sign| text.contains(sign))
}

/// The SFEN of the first diagram. Whatever the diagram says of the defender's hand, the defender
/// gets every piece that is neither on the board nor in the attacker's hand.
pub fn problem(text: &str) -> Result<String, DiagramError> {
    read(text, true)
}

/// The SFEN of the first diagram, with the hands as they are written.
pub fn position(text: &str) -> Result<String, DiagramError> {
    read(text, false)
}

fn read(text: &str, is_problem: bool) -> Result<String, DiagramError> {
    let mut rows = Vec::new();
    let mut on_board = [0; 7];
    let mut hands = [(0, ""); 2];
    let mut attacker = 0;
    let mut last_row = 1;
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let at = |cause| DiagramError { line: number, cause };
        if let Some(cells) = line.strip_prefix('|') {
            rows.push(row(cells, &mut on_board).map_err(at)?);
            last_row = number;
        } else if let Some((owner, hand)) =
            line.split_once("の持駒").filter(|_| !line.starts_with(['*', '#']))
        {
            let side = usize::from(["後手", "上手", "玉方", "受方"].contains(&owner));
            hands[side] = (number, hand.trim_start_matches(['：', ':']));
        } else if ["後手番", "上手番"].contains(&line) {
            attacker = 1;
        } else if line.starts_with("手数--") || line.starts_with(['▲', '△', '☗', '☖']) {
            break;
        }
    }
    if rows.len() != 9 {
        let cause = match rows.len() {
            0 => "the record has no board diagram".into(),
            count => format!("the diagram has {count} rows, not 9"),
        };
        return Err(DiagramError { line: last_row, cause });
    }
    let written = |(line, written)| hand(written).map_err(|cause| DiagramError { line, cause });
    let (held, other) = (written(hands[attacker])?, hands[attacker ^ 1]);
    let rest = std::array::from_fn(|kind| SET[kind].saturating_sub(on_board[kind] + held[kind]));
    let mut counts =
        [held, if is_problem || other.1.contains("残り") { rest } else { written(other)? }];
    counts.rotate_left(attacker);
    Ok(format!("{} {} {} 1", rows.join("/"), ["b", "w"][attacker], hands_field(counts)))
}

pub(crate) fn kind_named(name: char) -> Option<usize> {
    NAMES.iter().position(|spellings| spellings.contains(name))
}

fn row(cells: &str, on_board: &mut [u32; 7]) -> Result<String, String> {
    let (mut text, mut width, mut empty, mut is_white) = (String::new(), 0, 0, false);
    for mark in cells
        .chars()
        .take_while(|&mark| mark != '|')
        .filter(|&mark| !mark.is_whitespace() && mark != '^')
    {
        if ['v', 'V', 'ｖ'].contains(&mark) {
            is_white = true;
            continue;
        }
        width += 1;
        if ['・', '･', '·'].contains(&mark) {
            empty += 1;
            continue;
        }
        let kind = kind_named(mark).ok_or_else(|| format!("'{mark}' is no piece"))?;
        if let Some(count) = on_board.get_mut(kind % 8) {
            *count += 1;
        }
        text.extend((empty > 0).then(|| std::mem::take(&mut empty).to_string()));
        text.extend((kind >= 8).then_some('+'));
        let letter = char::from(LETTERS.as_bytes()[kind % 8]);
        text.push(if std::mem::take(&mut is_white) { letter.to_ascii_lowercase() } else { letter });
    }
    text.extend((empty > 0).then(|| empty.to_string()));
    if width == 9 { Ok(text) } else { Err(format!("the row has {width} squares, not 9")) }
}

/// Reads `金二　歩十三`, with or without the spaces, or with digits.
fn hand(written: &str) -> Result<[u32; 7], String> {
    let mut counts = [0; 7];
    let mut marks = written
        .trim()
        .trim_start_matches("なし")
        .chars()
        .filter(|mark| !mark.is_whitespace())
        .peekable();
    while let Some(name) = marks.next() {
        let kind = kind_named(name).filter(|&kind| kind < SET.len());
        let kind = kind.ok_or_else(|| {
            format!("'{name}' in the hand '{}' is no piece to hold", excerpt(written))
        })?;
        let mut count: u32 = 0;
        let value =
            |digits: &str, mark| digits.chars().position(|digit| digit == mark).map(|n| n as u32);
        while let Some(&mark) = marks.peek() {
            count = match (
                value("〇一二三四五六七八九十", mark),
                value("0123456789０１２３４５６７８９", mark),
            ) {
                (Some(numeral), _) => count + numeral,
                (_, Some(digit)) => 10 * count + digit % 10,
                _ => break,
            }
            .min(99);
            marks.next();
        }
        counts[kind] = (counts[kind] + count.max(1)).min(99);
    }
    Ok(counts)
}

pub(crate) fn hands_field(counts: [[u32; 7]; 2]) -> String {
    let mut field = String::new();
    for (side, counts) in counts.iter().enumerate() {
        for kind in [5, 4, 6, 3, 2, 1, 0].into_iter().filter(|&kind| counts[kind] > 0) {
            let letter = char::from(LETTERS.as_bytes()[kind]);
            field.extend((counts[kind] > 1).then(|| counts[kind].to_string()));
            field.push(if side == 1 { letter.to_ascii_lowercase() } else { letter });
        }
    }
    if field.is_empty() { "-".into() } else { field }
}
