//! Text as people save it: byte-order marks, UTF-16 and legacy code pages.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE};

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

/// Reads a text file in any encoding that [`decode`] recognises.
pub fn read(path: &Path) -> io::Result<String> {
    Ok(decode(&read_bytes(path)?, None))
}

/// Decodes a file and turns its line ends into `\n`.
///
/// A byte-order mark decides first, then UTF-16 by its zero bytes, valid UTF-8, the encoding that
/// the file `declared`, and last a guess that leans towards Japanese.
///
/// ```
/// assert_eq!(kiban_game::text::decode(b"\xff\xfea\0\r\0\n\0", None), "a\n");
/// ```
pub fn decode(bytes: &[u8], declared: Option<&[u8]>) -> String {
    let encoding = match bytes {
        [1..=127, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, ..] => UTF_16BE,
        _ if is_utf8_but_for_strays(bytes) => encoding_rs::UTF_8,
        _ => declared.and_then(Encoding::for_label).unwrap_or_else(|| guess(bytes)),
    };
    encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

/// Text in another encoding breaks UTF-8's rules far more often than it keeps them by chance.
fn is_utf8_but_for_strays(bytes: &[u8]) -> bool {
    let wide =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty());
    wide.count() >= 10 * strays.count()
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // On a short text the leaning can outweigh the evidence, which shows as unassigned characters.
    let is_sound = |encoding: &&'static Encoding| {
        let text = encoding.decode(bytes).0;
        let strange =
            text.chars().filter(|&c| c == '\u{fffd}' || ('\u{e000}'..='\u{f8ff}').contains(&c));
        strange.count() <= 1 + text.chars().filter(|c| !c.is_ascii()).count() / 50
    };
    let guesses =
        [b"jp", b"cn", b"kr"].map(|domain| detector.guess(Some(domain), Utf8Detection::Deny));
    guesses.into_iter().find(is_sound).unwrap_or(guesses[0])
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
            utf16(u16::to_le_bytes, ""),
        ] {
            assert_eq!(decode(&bytes, None), text);
        }
    }

    #[test]
    fn a_short_record_in_gbk_is_not_taken_for_shift_jis() {
        let text = "▲７六歩 △３四歩 ▲２二角成 △同　銀\n";
        assert_eq!(decode(&encoding_rs::GBK.encode(text).0, None), text);
    }

    #[test]
    fn one_stray_byte_does_not_garble_the_rest() {
        let text = "後手の持駒：飛二　角二　金三";
        assert_eq!(decode(&[text.as_bytes(), b"\x92"].concat(), None), format!("{text}\u{fffd}"));
    }

    #[test]
    fn a_line_is_utf8_or_shift_jis_or_refused() {
        assert_eq!(decode_line(b"\x8f\xab\x8a\xfb").as_deref(), Some("将棋"));
        assert_eq!(decode_line(b"\xff\xfe"), None);
    }
}
