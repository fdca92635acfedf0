//! Opening books: sorted, unsorted and damaged.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use kiban_alphabeta::book::{Book, BookMove};
use kiban_game::{Game, Rng};
use kiban_shogi::Shogi;
use kiban_shogi::setup::START;

const HEADER: &str = "#YANEURAOU-DB2016 1.00\n";

fn look_up(book: &str, sfen: &str) -> Result<String, String> {
    let moves = Book::new(Cursor::new(book), "db")?.moves(sfen)?;
    Ok(Vec::from_iter(moves.into_iter().map(|mv| mv.text)).join(" "))
}

/// The positions of random games, each with the move that followed.
fn positions() -> Vec<(String, String)> {
    let (mut rng, mut moves, mut positions) = (Rng::new(1), Vec::new(), BTreeMap::new());
    for _ in 0..100 {
        let mut game = Shogi::from_setup("").unwrap();
        for _ in 0..80 {
            game.legal_moves(&mut moves);
            let Some(mv) = rng.pick(&moves) else { break };
            positions.insert(game.sfen(), game.move_text(mv));
            game.play(mv);
        }
    }
    positions.into_iter().collect()
}

fn text(positions: &[(String, String)], end: &str) -> String {
    let entry = |(sfen, mv): &(String, String)| format!("sfen {sfen}{end}{mv} none 0 0 1{end}");
    HEADER.to_owned() + &String::from_iter(positions.iter().map(entry))
}

#[test]
fn every_position_is_found_in_any_order() {
    let sorted = positions();
    let (mut shuffled, mut last_first) = (sorted.clone(), sorted.clone());
    Rng::new(2).shuffle(&mut shuffled);
    last_first.rotate_left(1);
    for (positions, end) in
        [(&sorted, "\n"), (&sorted, "\r\n// note\r\n"), (&shuffled, "\n"), (&last_first, "\n")]
    {
        let mut book = Book::new(Cursor::new(text(positions, end)), "db").unwrap();
        for (sfen, mv) in sorted.iter().step_by(3).chain(sorted.last()) {
            let found = Vec::from_iter(book.moves(sfen).unwrap().into_iter().map(|mv| mv.text));
            assert_eq!(found, [mv.as_str()], "{sfen}");
        }
        for absent in ["+P3k4/9/9/9/9/9/9/9/4K4 b - 1", "s3k4/9/9/9/9/9/9/9/4K4 w - 1"] {
            assert_eq!(book.moves(absent), Ok(Vec::new()));
        }
    }
}

/// Counts the bytes that are read.
struct Counted<'a>(Cursor<String>, &'a AtomicUsize);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count, Relaxed))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_look_up_reads_only_a_part_of_the_file() {
    let (text, bytes) = (text(&positions(), "\n"), AtomicUsize::new(0));
    let mut book = Book::new(Counted(Cursor::new(text.clone()), &bytes), "db").unwrap();
    bytes.store(0, Relaxed);
    assert_eq!(book.moves(START).unwrap().len(), 1);
    assert!((1..text.len() / 3).contains(&bytes.load(Relaxed)), "{bytes:?} of {}", text.len());
}

#[test]
fn a_position_is_matched_by_its_pieces_and_not_by_its_spelling() {
    let board = "4k4/9/9/9/9/9/+P8/9/4K4";
    let book = format!(
        "\u{feff}{HEADER}sfen {board} b 2PGs 5\nG*5b\nsfen {board} b G2Ps 9\nP*5b none\nsfen {board} b P\nP*1b"
    );
    for (rest, expected) in [
        ("b G2Ps 5", "G*5b"),
        ("b G2Ps 1", "G*5b P*5b"),
        ("b P 1", "P*1b"),
        ("b 2P 1", ""),
        ("w P 1", ""),
    ] {
        assert_eq!(look_up(&book, &format!("{board} {rest}")).unwrap(), expected, "{rest}");
    }
}

#[test]
fn a_position_is_found_with_the_colours_exchanged() {
    let book = "sfen 4k4/9/9/1R7/9/9/+P8/9/4K4 b 2Pg 1\n8d8b+ G*4b -35 20 7 # a note\n";
    let moves =
        Book::new(Cursor::new(book), "db").unwrap().moves("4k4/9/8+p/9/9/7r1/9/9/4K4 w G2p 2");
    let expected =
        BookMove { text: "2f2h+".into(), reply: Some("G*6h".into()), score: -35, count: 7 };
    assert_eq!(moves, Ok(vec![expected]));
}

#[test]
fn a_count_after_an_empty_score_and_depth_is_no_score() {
    let mut book = Book::new(Cursor::new(format!("sfen {START}\n7g7f none   8\n")), "db").unwrap();
    assert!(matches!(book.moves(START).unwrap()[..], [BookMove { score: 0, count: 8, .. }]));
}

#[test]
fn damage_is_named_with_its_place() {
    assert_eq!(look_up(HEADER, START).unwrap(), "");
    for (book, expected) in [
        ("\0\0\0\0".into(), "byte 0: a YaneuraOu book starts with"),
        ("x".repeat(100_000), "byte 0: it is too long"),
        (format!("#YANEURAOU-DB2016 1.00\rsfen {START}\r7g7f\r"), "not in CR alone"),
        (format!("{HEADER}sfen lnsgkgsnl/1r5"), "byte 23: expected a board"),
        (format!("sfen {START}\n7g7f\nsfn {START}\n2g2f"), "neither a position nor a move"),
        (format!("sfen {START}\n7g7f 3c3d high"), "expected a move, a reply, a score"),
    ] {
        let cause = look_up(&book, START).unwrap_err();
        assert!(cause.contains(expected), "{cause}");
    }
}

/// ▲7六歩 from the start and △3四歩 after it, in each binary format. Apery's keys are those that
/// ShogiHome's tables give.
fn binary_books() -> [(&'static str, Vec<u8>); 3] {
    let games = [&[][..], &["7g7f"]].map(|moves| Shogi::from_history("", moves).unwrap());
    let codes = [60 << 7 | 59, 20 << 7 | 21].map(u16::to_le_bytes);

    let mut rows = [0, 1].map(|ply: u8| {
        let packed = games[usize::from(ply)].position().to_packed_sfen().data;
        [&packed[..], &(6 * u64::from(ply)).to_le_bytes(), &[ply + 1, 0, 1, 0]].concat()
    });
    rows.sort();
    let header = [&b"YANE-BINBOOK-V1\0"[..], &2_u64.to_le_bytes(), &1_u64.to_le_bytes()].concat();
    let ybb = [header, rows.concat(), codes.map(|it| [it, [30, 0], [9, 0]].concat()).concat()];

    let keys: [u64; 2] = [0xeebe_8ee7_e1ad_7e15, 0x3e7b_1f82_5672_20d5];
    let apery = [0, 1]
        .map(|ply| [&keys[ply].to_le_bytes()[..], &codes[ply], &[1, 0, 30, 0, 0, 0]].concat());

    let field = |tag: u8, bytes: &[u8]| [&[tag, bytes.len() as u8], bytes].concat();
    let (pawn_7f, pawn_3d, pawn_8d) = ([0xf7, 0xec, 1], [0xb3, 0xe8, 0], [0x83, 0x89, 2]);
    let edge = |code: [u8; 3], judgement, next| {
        field(0x4a, &[&[8], &code[..], &[0x10, judgement, 0x18, 1, 0x20, next]].concat())
    };
    let sbk = [
        field(0x0a, b"An author"),
        field(0x1a, &[field(0x3a, START.as_bytes()), edge(pawn_7f, 0, 1)].concat()),
        field(0x1a, &[vec![8, 1], edge(pawn_3d, 2, 0), edge(pawn_8d, 4, 7)].concat()),
    ];
    [("ybb", ybb.concat()), ("bin", apery.concat()), ("sbk", sbk.concat())]
}

#[test]
fn the_binary_formats_give_their_moves_also_with_the_colours_exchanged() {
    for (extension, bytes) in binary_books() {
        let mut book = Book::new(Cursor::new(bytes), extension).unwrap();
        let after = |mv| Shogi::from_history("", &[mv]).unwrap().sfen();
        for (sfen, expected) in [
            (START.into(), &["7g7f"][..]),
            (after("7g7f"), &["3c3d"]),
            (START.replace(" b ", " w "), &["3c3d"]),
            (after("2g2f"), &[]),
        ] {
            let found = Vec::from_iter(book.moves(&sfen).unwrap().into_iter().map(|mv| mv.text));
            assert_eq!(found, expected, "{extension}: {sfen}");
        }
    }
}

#[test]
fn a_binary_book_that_is_cut_short_or_is_something_else_is_refused() {
    for (extension, bytes) in binary_books() {
        for wrong in [&bytes[..bytes.len() - 3], &[0x7f; 64]] {
            assert!(Book::new(Cursor::new(wrong), extension).is_err(), "{extension}");
        }
        let text = format!("{HEADER}sfen {START}\n2g2f\n");
        assert_eq!(Book::new(Cursor::new(text), extension).unwrap().moves(START).unwrap().len(), 1);
    }
}
