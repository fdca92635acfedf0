//! The text of a record.

use kiban_game::{SetupError, text};

use crate::format;

/// Decodes a record as [`text::decode`] does, and drops the marks that editors leave behind.
/// A file that no game's reader could use, such as an image or a web page, is refused by its kind.
///
/// ```
/// let error = kiban_records::text::decode(b"%PDF-1.7\n", None).unwrap_err();
/// assert_eq!(error.0, "unsupported format: it is a PDF document");
/// ```
pub fn decode(bytes: &[u8], declared: Option<&[u8]>) -> Result<String, SetupError> {
    let refuse = |kind| Err(SetupError(format!("unsupported format: it is {kind}")));
    if let Some(kind) = format::by_signature(bytes) {
        return refuse(kind);
    }
    let decode = |bytes: &[u8]| match missing_utf16_mark(bytes) {
        Some(mark) => text::decode(&[&mark, bytes].concat(), None),
        None => text::decode(bytes, declared),
    };
    // The start tells, and guessing the encoding of a large binary file would take seconds.
    let head = &bytes[..bytes.len().min(4096)];
    if head.iter().any(|&byte| is_binary(byte.into())) && is_binary_text(&decode(head)) {
        return refuse("binary data");
    }
    let mut text = decode(bytes);
    // Joined files have byte-order marks in the middle, and old ones end in Ctrl-Z or padding.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    // A record that was copied from a chat or a README may come with its code fence.
    if text.starts_with("```") {
        let unfenced = |line| if str::starts_with(line, "```") { "\n" } else { line };
        text = text.split_inclusive('\n').map(unfenced).collect();
    }
    format::foreign_text(&text).map_or(Ok(text), refuse)
}

fn is_binary(c: char) -> bool {
    c.is_ascii_control() && !c.is_ascii_whitespace() && c != '\u{1a}'
}

fn is_binary_text(text: &str) -> bool {
    let content = text.trim_end_matches('\0');
    let strange = content.chars().filter(|&c| is_binary(c)).count();
    content.is_empty() || strange > content.chars().count() / 20
}

/// UTF-16 that starts with a kanji and has no byte-order mark shows in its line ends.
fn missing_utf16_mark(bytes: &[u8]) -> Option<[u8; 2]> {
    let head = &bytes[..bytes.len().min(4096)];
    let units = head.as_chunks::<2>().0;
    let is_ascii_at = |at: usize| {
        let narrow = units.iter().filter(|unit| unit[1 - at] == 0 && unit[at] != 0);
        narrow.clone().any(|unit| b"\r\n".contains(&unit[at]))
            && narrow.count() > units.len() / 10
            && !units.contains(&[0, 0])
    };
    match units.first()? {
        [0xff, 0xfe] | [0xfe, 0xff] => None,
        _ if is_ascii_at(0) => Some([0xff, 0xfe]),
        _ => is_ascii_at(1).then_some([0xfe, 0xff]),
    }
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

/// The trimmed lines that are neither blank nor a `#` comment, each after its number.
pub fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// `file:line`, or the file alone for line 0, which stands for all of it.
pub fn place(file: impl std::fmt::Display, line: usize) -> String {
    if line == 0 { file.to_string() } else { format!("{file}:{line}") }
}
