//! One game in every format, and records that are dirty.

use kiban_game::Player;
use kiban_renju::records::{Ending, Record, read, write_psq, write_sgf};
use kiban_renju::{Point, Rule, Setup};

const GAME: &str = "h8 a1 i8 a2 j8 a3 k8 a4 l8";

fn one(text: &str) -> Result<Record, String> {
    let mut found = read(text.as_bytes(), &Setup::parse("").unwrap());
    assert_eq!(found.len(), 1, "{text}");
    found.remove(0).1
}

#[test]
fn every_format_gives_the_same_game() {
    let moves = GAME.split(' ').filter_map(Point::parse).collect();
    let (setup, winner) = (Setup::parse("").unwrap(), Some(Player::BLACK));
    let expected = Record { setup: setup.clone(), moves, winner, ending: Ending::Five };
    let listed: Vec<&str> = GAME.split(' ').collect();
    for text in [
        format!("black {GAME}"),
        format!("\u{feff}# a comment\r\n{}\r\n", GAME.replace(' ', "").to_uppercase()),
        write_psq(&expected.tree()).unwrap(),
        write_sgf(&expected.tree()).unwrap(),
        format!(
            "<?xml version=\"1.0\"?>\n<database><games><game id=\"1\" rule=\"1\" bresult=\"1\">\n<move>{GAME}</move><info>a1</info></game></games></database>"
        ),
        format!(
            r#"{{"game":"renju","setup":"{setup}","winner":"black","reason":"five","moves":{listed:?}}}"#
        ),
    ] {
        assert_eq!(one(&text).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn endings_follow_from_the_board_and_the_stated_result() {
    let ending = |text: &str| one(text).map(|game| (game.ending, game.winner, game.moves.len()));
    assert_eq!(ending("white h8 h9"), Ok((Ending::Conceded, Some(Player::WHITE), 2)));
    assert_eq!(ending("draw h8 h9"), Ok((Ending::Draw, None, 2)));
    assert_eq!(ending("h8 h9"), Ok((Ending::Unknown, None, 2)));
    let foul = Ending::Foul(Point { x: 7, y: 7 });
    assert_eq!(ending("f8 a1 g8 a3 h6 a5 h7 a7 h8"), Ok((foul, Some(Player::WHITE), 8)));
    let gomoku = r#"<database><rule id="7" name="Gomoku - Swap 2"/><game rule="7"><move>h8</move></game></database>"#;
    assert_eq!(one(gomoku).unwrap().setup.rule, Rule::ExactFive);
}

#[test]
fn a_dirty_record_is_refused_with_its_cause() {
    for (text, cause) in [
        (format!("white {GAME}"), "win for Black"),
        (format!("black {GAME} b1"), "move 10 comes after"),
        ("black h8 h8".into(), "move 2, h8"),
        ("black h8 p16".into(), "off the board"),
        ("black h8 h9 ??".into(), "'??' is no point"),
        ("(;GM[1]SZ[19];B[aa])".into(), "GM[1]"),
        ("(;GM[4];B[aa];B[bb])".into(), "take turns"),
        ("Piskvorky 15x15, 1:1, 0\n0,1,5".into(), "off the board"),
        ("<database><game><move>h8".into(), "cut short"),
        ("(;GM[4];B[hh];W[i".into(), "cut off"),
        ("(;GM[4];B[hh];AE[hh])".into(), "changes the board after move 1"),
        ("Piskvorky 15x15, 1:1, 0\n8,8,5\n9,1".into(), "cut off"),
        ("Piskvorky 15x15, 1:1, 0\n8,8,5\n9".into(), "cut off"),
        ("Piskvorky 15x15, 1:1, 0\n8,8,5\nx,9,5\n7,7,5\n".into(), "'x,9,5' is not a move"),
        ("Dear all,\nblack is to win.".into(), "unsupported format"),
        ("<html><body>Not found".into(), "web page"),
    ] {
        assert!(one(&text).unwrap_err().contains(cause), "{text}: {:?}", one(&text));
    }
}

#[test]
fn a_game_with_a_pass_starts_after_it() {
    let moves = "h8 -- i8 a2 j8 a3 k8 a4 l8";
    for text in [
        format!("<database><game bresult=\"1\"><move>{moves}</move></game></database>"),
        format!("black {}", moves.replace("--", "PASS")),
        "Round (1)\n(;GM[4];B[hh];W[];B[ih];W[an];B[jh];W[am];B[kh];W[al];B[lh])".into(),
    ] {
        let game = one(&text).unwrap();
        assert_eq!(game.setup, Setup::parse("black=h8").unwrap());
        assert_eq!(game.moves.len(), 7);
        assert_eq!((game.ending, game.winner), (Ending::Five, Some(Player::BLACK)));
    }
    assert_eq!(one("draw h8 h9 -- --"), one("draw h8 h9"));
}

#[test]
fn a_database_that_is_cut_off_between_games_says_so() {
    let found = read(b"<database><game><move>h8</move></game>\n", &Setup::parse("").unwrap());
    assert!(matches!(&found[..], [(1, Ok(_)), (2, Err(cause))] if cause.contains("cut short")));
}

#[test]
fn a_rule_is_read_by_its_name() {
    assert_eq!("exact5".parse(), Ok(Rule::ExactFive));
    assert_eq!("go".parse::<Rule>().unwrap_err(), Setup::parse("rule=go").unwrap_err());
}

fn lines(bytes: &[u8]) -> Vec<Result<String, String>> {
    let text = |game: Record| Point::list(&game.moves);
    read(bytes, &Setup::parse("").unwrap()).into_iter().map(|(_, game)| game.map(text)).collect()
}

#[test]
fn yixin_boards_files_count_rows_from_the_top() {
    let expected = [Ok("h8 i9 a14".to_owned())];
    assert_eq!(lines(&[3, 112, 126, 1]), expected);
    assert_eq!(lines(b"15\r\n15\r\n3\r\n7 7\r\n6 8\r\n1 0\r\n"), expected);
    assert_eq!(one("10\n12\n1\n0 11\n").unwrap().setup.size, (12, 10));
    for (text, cause) in [
        ("15\n15\n3\n7 7\n6 8\n", "announces 3 moves, but holds 2"),
        ("15\n15\n1\n15 7\n", "off the board"),
        ("15\n15\n1\n7\n", "not a row and a column"),
    ] {
        assert!(one(text).unwrap_err().contains(cause), "{text}");
    }
    assert!(lines(&[4, 112, 126, 1])[0].is_err());
}

#[test]
fn a_library_gives_each_of_its_lines() {
    let head = b"\xffRenLib\xff\x03\x04\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff";
    // h8 has a comment. Below it are h9, with a label and the two answers i9 and g7, and then i9.
    let nodes = b"\x78\x08ok\0\0\x68\x81\0\x01A\0\x69\xc0\x87\x40\x69\x40";
    let expected = ["h8 h9 i9", "h8 h9 g7", "h8 i9"].map(|line| Ok(line.to_owned()));
    assert_eq!(lines(&[&head[..], nodes].concat()), expected);
    assert_eq!(lines(&[&head[..], b"\0\0", nodes].concat()), expected);
    for length in 0..nodes.len() {
        let found = lines(&[&head[..], &nodes[..length]].concat());
        assert_eq!(found.last(), Some(&Err("the library is cut off".into())));
    }
}

#[test]
fn each_variation_that_sets_stones_up_is_a_problem() {
    let text = "(;GM[4]SZ[15](;AB[hh][ih]AW[aa][ac])(;AB[cc]AW[aa];B[dd]))";
    let problems = kiban_renju::records::problems(text, kiban_renju::Rule::Renju).unwrap();
    assert_eq!(Vec::from_iter(problems.into_iter().map(|it| it.unwrap().stones.len())), [4, 2]);
}
