//! Text in any encoding is decoded, and any other file is named for what it is.

use kiban_records::text::decode;

#[test]
fn a_file_of_another_kind_is_named() {
    let noise: Vec<u8> =
        (0..5000_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let files: [(&[u8], &str); 8] = [
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\xef\xbb\xbf\n<!DOCTYPE HTML>\n<p>Not found", "web page"),
        (b"[Event \"a\"]\n\n1. e4 e5", "PGN"),
        (b"{\\rtf1 a}", "RTF"),
        (&[0; 100], "binary data"),
        (&noise, "binary data"),
        (b"(\0;\0)\0", "UTF-16 without a byte-order mark"),
    ];
    for (bytes, kind) in files {
        let message = decode(bytes).unwrap_err().0;
        assert!(message.starts_with("unsupported format") && message.contains(kind), "{message}");
    }
}

#[test]
fn what_editors_leave_behind_changes_nothing() {
    let text = "手合割：平手\n1 ７六歩(77)\n";
    for saved in
        [format!("{text}\u{1a}"), format!("{text}\0\0\0\0"), text.replace('\n', "\r\n\u{feff}")]
    {
        assert_eq!(&*decode(saved.as_bytes()).unwrap(), text);
    }
    let fenced = decode(format!("```kif\n{text}```").as_bytes()).unwrap();
    assert_eq!(&*fenced, format!("\n{text}\n"));
}

#[test]
fn each_format_can_declare_its_encoding() {
    for head in
        ["(;CA[KOI8-R]C[", "#KIF version=2.0 encoding=koi8-r\r\n", "<?xml encoding='koi8-r'?>"]
    {
        assert!(decode(&[head.as_bytes(), b"\xd1"].concat()).unwrap().ends_with('я'), "{head}");
    }
    let message = decode(b"(;CA[EUC-KR]\nC[\xff])").unwrap_err().0;
    assert_eq!(message, "line 2 has bytes that are no text (the file was read as EUC-KR)");
}

#[test]
fn a_bracket_that_the_encoding_swallows_is_noticed() {
    for bytes in [&b"(;CA[GBK]PB[Ren\xe9]KM[6.5])"[..], b"(;CA[latin1];B[aa]C[\xe9\\]\n;W[bb])"] {
        let text = decode(bytes).unwrap();
        let error = kiban_records::sgf::games(&text).next().unwrap().unwrap_err();
        assert!(error.0.contains("has lost a closing bracket"), "{error}");
    }
}

#[test]
fn a_comment_may_have_an_open_bracket_and_any_line_ends() {
    let text = decode("(;B[ee]C[这手是AI[推荐\n\r好];W[cc])".as_bytes()).unwrap();
    let game = kiban_records::sgf::games(&text).next().unwrap().unwrap();
    assert_eq!(game.get("C").unwrap().value, "这手是AI[推荐\n好");
}
