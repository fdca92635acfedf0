//! The text of a record.

use kiban_game::SetupError;
use kiban_game::text::{self, Text};

use crate::format;

/// How much of a file's start tells what kind of file it is.
const HEAD_BYTES: usize = 4096;

/// Decodes a record as [`text::decode`] does, and drops the marks that editors leave behind.
/// A file that no game's reader could use, such as an image or a web page, is refused by its kind.
///
/// ```
/// let error = kiban_records::text::decode(b"%PDF-1.7\n").unwrap_err();
/// assert_eq!(error.0, "unsupported format: it is a PDF document");
/// ```
pub fn decode(bytes: &[u8]) -> Result<Text, SetupError> {
    let refuse = |kind| Err(SetupError(format!("unsupported format: it is {kind}")));
    if let Some(kind) = format::by_signature(bytes) {
        return refuse(kind);
    } else if is_binary(bytes) {
        return refuse("binary data, or UTF-16 without a byte-order mark");
    }
    let mut text = text::decode(bytes, declared_encoding(bytes));
    if text.is_malformed {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        return Err(SetupError(text.explain(format!("line {line} has bytes that are no text"))));
    }
    let content = &mut text.content;
    // Joined files have byte-order marks in the middle, and old ones end in Ctrl-Z or padding.
    if content.contains('\u{feff}') {
        *content = content.replace('\u{feff}', "");
    }
    content.truncate(content.trim_end_matches(['\0', '\u{1a}']).len());
    // A record that was copied from a chat or a README may come with its code fence.
    if content.starts_with("```") {
        let unfenced = |line| if str::starts_with(line, "```") { "\n" } else { line };
        *content = content.split_inclusive('\n').map(unfenced).collect();
    }
    format::foreign_text(&text).map_or(Ok(text), refuse)
}

/// Whether more than a twentieth of the file's start is control characters, apart from padding.
fn is_binary(bytes: &[u8]) -> bool {
    let head = text::decode(&bytes[..bytes.len().min(HEAD_BYTES)], None);
    let content = head.trim_end_matches('\0');
    let is_strange = |c: &char| c.is_ascii_control() && !c.is_ascii_whitespace() && *c != '\u{1a}';
    (content.is_empty() && !head.is_empty())
        || content.chars().filter(is_strange).count() > content.chars().count() / 20
}

/// The value of SGF's `CA`, or of the `encoding=` in the first line of a KIF, CSA or XML file.
fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let after = |within: &[u8], key: &[u8]| {
        Some(within.windows(key.len()).position(|window| window == key)? + key.len())
    };
    let first_line = bytes.split(|&byte| byte == b'\n').next()?;
    let start = after(first_line, b"encoding=").or_else(|| after(bytes, b"CA["))?;
    let is_label = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    bytes[start..].splitn(3, |byte| !is_label(byte)).take(2).find(|label| !label.is_empty())
}

/// The ASCII twin of a full-width character or an unusual space; any other character as it is.
pub fn half_width(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        '\u{3000}' | '\u{a0}' => ' ',
        '−' => '-',
        _ => c,
    }
}

/// A line of moves as people type it, in half-width characters and without the moves' numbers.
///
/// ```
/// assert_eq!(kiban_records::text::plain_moves("1. ｈ８ h9 2.i9、3) i10"), "h8 h9 i9,i10");
/// ```
pub fn plain_moves(line: &str) -> String {
    let line: String = line.chars().map(|c| if c == '、' { ',' } else { half_width(c) }).collect();
    let words = line.split_inclusive(|c: char| c.is_whitespace() || c == ',').map(|word| {
        let after_digits = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let rest = after_digits.trim_start_matches(['.', ')']);
        let is_numbered = after_digits.len() < word.len() && rest.len() < after_digits.len();
        // A decimal number is no move's number, but the 7g7f of `1.7g7f` is a move.
        let is_decimal =
            rest.contains(|c: char| c.is_ascii_digit()) && !rest.contains(char::is_alphabetic);
        if is_numbered && !is_decimal { rest.trim_start() } else { word }
    });
    words.collect()
}

/// The trimmed lines that are neither blank nor a `#` comment, each after its number.
pub fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// `file:line`, or the file alone for line 0, which stands for all of it.
pub fn place(file: impl std::fmt::Display, line: usize) -> String {
    if line == 0 { file.to_string() } else { format!("{file}:{line}") }
}
