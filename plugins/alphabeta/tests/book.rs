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
    let moves = Book::new(Cursor::new(book))?.moves(sfen)?;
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
        let mut book = Book::new(Cursor::new(text(positions, end))).unwrap();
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
    let mut book = Book::new(Counted(Cursor::new(text.clone()), &bytes)).unwrap();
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
    let moves = Book::new(Cursor::new(book)).unwrap().moves("4k4/9/8+p/9/9/7r1/9/9/4K4 w G2p 2");
    let expected =
        BookMove { text: "2f2h+".into(), reply: Some("G*6h".into()), score: -35, count: 7 };
    assert_eq!(moves, Ok(vec![expected]));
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
