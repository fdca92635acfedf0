//! Reads the path of `INFO folder`, which Piskvork sends in the system's code page.

use std::path::PathBuf;

use encoding_rs::Encoding;

/// Every code page that Windows has as a system's own.
const CODE_PAGES: [&str; 14] = [
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
    "windows-874",
    "windows-1250",
    "windows-1251",
    "windows-1252",
    "windows-1253",
    "windows-1254",
    "windows-1255",
    "windows-1256",
    "windows-1257",
    "windows-1258",
];

/// The folder that a line names in bytes other than UTF-8. The bytes fit several code pages, so
/// the reading is the one that exists.
pub fn find(line: &[u8]) -> Option<PathBuf> {
    let path = (0..2).try_fold(line, |rest, _| {
        let rest = rest.trim_ascii();
        Some(rest[rest.iter().position(u8::is_ascii_whitespace)?..].trim_ascii())
    })?;
    let readings = CODE_PAGES.into_iter().filter_map(|label| {
        Encoding::for_label(label.as_bytes())?
            .decode_without_bom_handling_and_without_replacement(path)
    });
    readings.map(|text| PathBuf::from(&*text)).find(|folder| folder.is_dir())
}
