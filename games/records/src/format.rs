//! Describes a format, and says what a file is when it is not what a reader expects.

use kiban_game::text::excerpt;

/// A row of a game's table of formats.
pub struct Format<Reader, Contents: ?Sized = str> {
    /// What a message calls it.
    pub name: &'static str,
    /// The endings of its files, by which they are found in a folder.
    pub extensions: &'static [&'static str],
    /// Whether a file is in this format.
    pub is_it: fn(&Contents) -> bool,
    /// Reads such a file.
    pub read: Reader,
}

impl<Reader, Contents: ?Sized> Format<Reader, Contents> {
    /// The first of `formats` that `contents` are in.
    pub fn of<'a>(contents: &Contents, formats: &'a [Self]) -> Option<&'a Self> {
        formats.iter().find(|format| (format.is_it)(contents))
    }

    /// The endings of all of them.
    pub fn extensions(formats: &[Self]) -> Vec<&'static str> {
        formats.iter().flat_map(|format| format.extensions).copied().collect()
    }

    /// Their names, with commas between them.
    pub fn names(formats: &[Self]) -> String {
        Vec::from_iter(formats.iter().map(|format| format.name)).join(", ")
    }
}

/// A file's first bytes, and what they make it.
const SIGNATURES: [(&[u8], &str); 19] = [
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF87a", "a GIF image"),
    (b"GIF89a", "a GIF image"),
    (b"II*\0", "a TIFF image"),
    (b"MM\0*", "a TIFF image"),
    (b"RIFF", "a WebP image or another media file"),
    (b"PK\x03\x04", "a zip archive or an office document; unpack it, or save it as text"),
    (b"\x1f\x8b", "a gzip archive; unpack it"),
    (b"\xfd7zXZ", "an xz archive; unpack it"),
    (b"BZh9", "a bzip2 archive; unpack it"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive; unpack it"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
    (b"Rar!\x1a", "a RAR archive; unpack it"),
    (b"\xd0\xcf\x11\xe0", "an office document; save it as text"),
    (b"{\\rtf", "an RTF document; save it as plain text"),
    (b"\x7fELF", "a program"),
    (b"\xffRenLib", "a RenLib library, which holds renju games"),
];

pub(crate) fn by_signature(bytes: &[u8]) -> Option<&'static str> {
    let known = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start));
    let is_tar = bytes.get(257..).is_some_and(|rest| rest.starts_with(b"ustar"));
    known.map(|&(_, kind)| kind).or(is_tar.then_some("a tar archive; unpack it"))
}

/// The start of `text`, in lower case.
fn head(text: &str) -> String {
    let text = text.trim_start();
    text[..text.floor_char_boundary(2048)].to_ascii_lowercase()
}

/// The kind of a text that no game's reader could use.
pub(crate) fn foreign_text(text: &str) -> Option<&'static str> {
    let head = head(text);
    let has_tag = |tags: &[&str]| head.starts_with('<') && tags.iter().any(|it| head.contains(it));
    let starts = |starts: &[&str]| starts.iter().any(|it| head.starts_with(it));
    Some(match () {
        () if has_tag(&["<!doctype html", "<html", "<body"]) => "a web page (HTML)",
        () if has_tag(&["<svg"]) => "an SVG image",
        () if starts(&["[event \"", "[site \"", "[white \"", "[fen \""]) => "a PGN record of chess",
        () if starts(&["[sente \"", "[gote \"", "[name \""]) => "a PSN record; save it as KIF",
        () if starts(&["[header]"]) => "a UGF record; save it as SGF",
        () if starts(&["version https://git-lfs"]) => "a Git LFS pointer; fetch the file itself",
        () => return None,
    })
}

/// The message for a `text` that is in none of the `expected` formats.
///
/// ```
/// let message = kiban_records::format::unsupported("(;GM[1];B[dd])", "KIF or CSA");
/// assert_eq!(message, "unsupported format: it is an SGF record; expected KIF or CSA");
/// ```
pub fn unsupported(text: &str, expected: &str) -> String {
    let head = head(text);
    let has = |signs: &[&str]| signs.iter().any(|sign| head.contains(sign));
    let kind = match head.lines().next() {
        None => return format!("the file is empty; expected {expected}"),
        Some(_) if has(&["(role "]) => "a GDL rulesheet",
        Some(_) if has(&["(;", ";b[", ";w["]) => "an SGF record",
        Some(_) if has(&["\\hs\n", "\\[game"]) => "a GIB record of Go",
        Some(_) if has(&["\npmab"]) => "an NGF record of Go",
        Some(_) if has(&["手合割", "の持駒", "手数--", "\npi\n", "\np1"]) => {
            "a record of shogi"
        }
        Some(first) if first.starts_with("piskvor") => "a PSQ record of renju",
        Some(first) if first.starts_with('<') => "XML",
        Some(first) if first.starts_with('{') || has(&["[{", "[\n  {"]) => "JSON of another kind",
        Some(_) => {
            let first = excerpt(text.trim_start().lines().next().unwrap_or_default());
            &format!("text that starts with '{}'", first.replace(char::is_control, " "))
        }
    };
    format!("unsupported format: it is {kind}; expected {expected}")
}
