//! Turns bytes into text, and escapes text for the formats that hold it.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8};

/// The largest file that [`read_bytes`] accepts.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads a whole file, refusing one over [`MAX_FILE_BYTES`].
pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    read_limited(File::open(path)?)
}

/// Reads all of `source`, refusing more than [`MAX_FILE_BYTES`].
pub fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("larger than {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Reads a text file as [`decode`] does.
pub fn read(path: &Path) -> io::Result<Text> {
    Ok(decode(&read_bytes(path)?, None))
}

/// A decoded file, whose line ends are `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    /// The text.
    pub content: String,
    /// Whether some bytes mean nothing in the encoding. Each became U+FFFD.
    pub is_malformed: bool,
    encoding: &'static Encoding,
}

impl Text {
    /// The `cause` of a fault in this text. It names the encoding, unless that is Unicode and so
    /// cannot be what is wrong.
    pub fn explain(&self, cause: impl Display) -> String {
        if self.encoding.output_encoding() == UTF_8 && !self.is_malformed {
            return cause.to_string();
        }
        format!("{cause} (the file was read as {})", self.encoding.name())
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.content
    }
}

/// Decodes a file by its byte-order mark, or else in the encoding that it `declared`, or else in the
/// one that chardetng detects.
///
/// An editor that converts a file leaves its declaration as it was. So a declaration counts only
/// if it names an old code page, and only for a file that is not UTF-8.
///
/// ```
/// assert_eq!(&*kiban_game::text::decode(b"\xff\xfea\0\r\0\n\0", None), "a\n");
/// assert_eq!(&*kiban_game::text::decode(b"Ren\xe9", Some(b"latin1")), "René");
/// ```
pub fn decode(bytes: &[u8], declared: Option<&[u8]>) -> Text {
    let code_page =
        declared.and_then(Encoding::for_label).filter(|it| it.output_encoding() != UTF_8);
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => code_page.unwrap_or_else(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, Utf8Detection::Deny)
        }),
    };
    let (text, is_malformed) = encoding.decode_with_bom_removal(bytes);
    let content = text.replace("\r\n", "\n").replace("\n\r", "\n").replace('\r', "\n");
    Text { content, is_malformed, encoding }
}

/// Decodes a protocol line: UTF-8, or else the Shift_JIS that Shogidokoro sends.
pub fn decode_line(bytes: &[u8]) -> Option<String> {
    match str::from_utf8(bytes) {
        Ok(text) => Some(text.to_owned()),
        Err(_) => {
            SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
        }
    }
}

/// Encodes `text` as Shift_JIS; a character that it lacks becomes a numeric reference.
pub fn encode_shift_jis(text: &str) -> Vec<u8> {
    SHIFT_JIS.encode(text).0.into_owned()
}

/// The start of `text`, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 40;
    match text.char_indices().nth(MOST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// `1 game`, or `2 games`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Escapes `text` for use in HTML, in an attribute too.
pub fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escapes `text` for use as an SGF property value.
pub fn escape_sgf(text: &str) -> String {
    text.replace('\\', "\\\\").replace(']', "\\]")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "# 後手の持駒：なし\nplay = 1\n";
        let crlf = text.replace('\n', "\r\n");
        let utf16 = |bytes: fn(u16) -> [u8; 2], bom: &str| -> Vec<u8> {
            format!("{bom}{crlf}").encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            format!("\u{feff}{crlf}").into_bytes(),
            SHIFT_JIS.encode(&crlf).0.into_owned(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
        ] {
            assert_eq!(&*decode(&bytes, None), text);
        }
    }

    #[test]
    fn a_declaration_that_an_editor_made_false_is_ignored() {
        let text = "後手の持駒：飛二　角二　金三";
        assert_eq!(&*decode(text.as_bytes(), Some(b"shift_jis")), text);
        assert_eq!(&*decode(&encode_shift_jis(text), Some(b"utf-8")), text);
    }

    #[test]
    fn a_fault_names_an_encoding_that_may_be_wrong() {
        assert_eq!(decode("é".as_bytes(), None).explain("bad"), "bad");
        let cause = decode(b"\xb0\xd7", Some(b"gbk")).explain("bad");
        assert_eq!(cause, "bad (the file was read as GBK)");
    }

    #[test]
    fn a_line_is_utf8_or_shift_jis_or_refused() {
        assert_eq!(decode_line(b"\x8f\xab\x8a\xfb").as_deref(), Some("将棋"));
        assert_eq!(decode_line(b"\xff\xfe"), None);
    }
}
