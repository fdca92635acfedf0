//! What the writers of KIF files share.

use kiban_game::SetupError;
use kiban_game::text::{decode, encode_shift_jis};

/// The file for the exporter's `text`.
pub fn encode(text: &str) -> Vec<u8> {
    // The exporter writes a count above ten in digits, which ShogiHome would read as one piece.
    let in_kanji = |row: &str| {
        let counts =
            (10..).zip(["十", "十一", "十二", "十三", "十四", "十五", "十六", "十七", "十八"]);
        let counts = counts.filter(|_| row.contains("の持駒："));
        counts.fold(row.to_owned(), |row, (count, kanji)| {
            row.replace(&format!("歩{count}"), &format!("歩{kanji}"))
        })
    };
    let text: &String = &text.split_inclusive('\n').map(in_kanji).collect();
    let bytes = encode_shift_jis(text);
    if decode(&bytes, Some(b"shift_jis")).lines().eq(text.lines()) {
        return bytes;
    }
    format!("#KIF version=2.0 encoding=UTF-8\n{text}").into_bytes()
}

pub fn failed(error: &dyn std::fmt::Display) -> SetupError {
    SetupError(format!("cannot write the record: {error}"))
}
