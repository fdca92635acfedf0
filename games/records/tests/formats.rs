//! Text in any encoding is decoded, and any other file is named for what it is.

use kiban_records::text::decode;

#[test]
fn a_file_of_another_kind_is_named() {
    let noise: Vec<u8> =
        (0..5000_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let files: [(&[u8], &str); 7] = [
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\xef\xbb\xbf\n<!DOCTYPE HTML>\n<p>Not found", "web page"),
        (b"[Event \"a\"]\n\n1. e4 e5", "PGN"),
        (b"{\\rtf1 a}", "RTF"),
        (&[0; 100], "binary data"),
        (&noise, "binary data"),
    ];
    for (bytes, kind) in files {
        let message = decode(bytes, None).unwrap_err().0;
        assert!(message.starts_with("unsupported format") && message.contains(kind), "{message}");
    }
}

#[test]
fn utf16_without_a_mark_and_what_editors_leave_behind_change_nothing() {
    let text = "手合割：平手\n1 ７六歩(77)\n";
    for bytes in [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("{text}\u{1a}").into_bytes(),
        format!("{text}\0\0\0\0").into_bytes(),
        text.replace('\n', "\r\n\u{feff}").into_bytes(),
    ] {
        assert_eq!(decode(&bytes, None).as_deref(), Ok(text));
    }
    assert_eq!(decode(format!("```kif\n{text}```").as_bytes(), None), Ok(format!("\n{text}\n")));
}
