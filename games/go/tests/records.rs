//! Records as servers and people write them.

use kiban_game::Player;
use kiban_go::records::Record;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The setup and the moves.
fn read(bytes: impl AsRef<[u8]>) -> Result<String, String> {
    let (record, _) = Record::read(bytes.as_ref(), None).map_err(|error| error.0)?;
    let (_, moves) = record.replay().map_err(|error| error.0)?;
    Ok(format!("{} / {}", record.setup, moves.join(" ")))
}

fn even(komi: f32, moves: &str) -> Result<String, String> {
    Ok(format!("size=19x19 komi={komi} handicap=0 turn=b / {moves}"))
}

const NGF: &str = "Rated game\n19\nbeta 3D*\nalpha 3D*\nwww\n0\n0\n6\n20170316 [09:51]\n5\n\
    White loses on time!\n3\nPMABBQEEQ\nPMACWAAAA\nPMADBEQQE\n";

#[test]
fn the_fixtures_give_their_komi_and_moves() {
    assert_eq!(read(fixture("fox_komi.sgf")), even(7.5, "Q16 D4 Q4 D16"));
    for name in ["comma_komi.sgf", "text_komi.sgf", "preamble.sgf"] {
        assert_eq!(read(fixture(name)), even(6.5, "Q16 D4"), "{name}");
    }
    assert_eq!(read(fixture("tygem.gib")), even(6.5, "Q16 D4 R4"));
    assert!(read(fixture("truncated.sgf")).unwrap_err().contains("line 1: the file is cut off"));
    assert!(read(fixture("plaintext.sgf")).unwrap_err().starts_with("unsupported format"));
}

#[test]
fn a_komi_is_read_in_any_usual_spelling_or_refused() {
    let spellings: [(f32, &[&str]); 7] = [
        (
            6.5,
            &[
                "KM[６．５]",
                "KM[六目半]",
                "KM[6.5目]",
                "KM[6집반]",
                "KM[6½]",
                "KM[6 1/2]",
                "KM[ 6.50 points]",
            ],
        ),
        (6.5, &["KM[650]", "KM[325]", "KO[黒6目半]", "KoMi[6.5]"]),
        (7.5, &["KM[375]", "KM[750]", "KM[3.75]", "KM[黑贴3又3/4子]", "KM[3¾子]"]),
        (0.5, &["KM[半目]", "KM[50]AP[foxwq]", "KM[.5]"]),
        (0.0, &["KM[]", "KM[なし]", "KM[0]AP[foxwq]"]),
        (-5.5, &["KM[−5.5]", "KM[逆コミ5目半]"]),
        (90.0, &["KM[90]"]),
    ];
    for (komi, properties) in spellings {
        for property in properties {
            assert_eq!(read(format!("(;{property};B[pd])")), even(komi, "Q16"), "{property}");
        }
    }
    for value in ["much", "6.5.5", "NaN", "1e9", "6 7"] {
        let error = read(format!("(;\nKM[{value}])")).unwrap_err();
        assert!(error.starts_with(&format!("line 2: KM[{value}] is no komi")), "{error}");
    }
}

#[test]
fn untidy_sgf_loses_no_move() {
    for text in [
        "(\nTE[a]\n;B[pd];W[dp])",
        "Hello (;-) see (Fig[1])\n(;B[pd];W[dp])\n-- \nSent (today)",
        "(;C[ann [3k]: hi :)];B[pd]　;W[dp]))",
        "(;GaMe[1]SiZe[19x19];Black[pd]Comment[a\\];B[aa\\]];White[dp])",
        "(;GM[4];B[aa])(;GM[1](;B[pd](;W[dp])(;W[aa]))(;B[bb]))",
    ] {
        assert_eq!(read(text), even(0.0, "Q16 D4"), "{text}");
    }
    for (text, cause) in [
        ("(;B[pd]\n→;W[dp])", "line 2: '→;W[dp])' is not a property"),
        ("(;PB[a] oops ;B[pd])", "is not a property"),
        ("(;B[pd])\n;W[dp])", "line 2: a move stands after"),
        ("pd];W[dp](;B[aa])", "a move stands before"),
        ("(;SZ[9];B[pd])", "B[pd] is move 1, and is off the board"),
        ("(;SZ[big])", "is no board size"),
        ("(;HA[some])", "is no handicap"),
        ("(;AB[a])", "off the board"),
    ] {
        assert!(read(text).unwrap_err().contains(cause), "{text}: {:?}", read(text));
    }
    let all = Record::read_all(b"(;B[aa])(;B[bb] ? )(;B[cc])(;B[d");
    assert_eq!(all.iter().map(|it| it.1.is_ok()).collect::<Vec<_>>(), [true, false, true, false]);
}

#[test]
fn a_handicap_without_stones_gets_the_fixed_ones() {
    let gib = "\\HS\n\\[GAMEINFOMAIN=GRLT:4,GONGJE:0,\\]\n\\HE\n\\GS\nINI 0 1 3 &4\nSTO 0 2 2 15 15\nSKI 0 3\n\\GE";
    let ngf = "a\n19\nb\nc\nd\n3\n0\n0\ne\n5\n백 불계승\n2\nPMABWQQQQ\nPMACBAAAA";
    for text in [gib, ngf, "(;HA[3子]RE[W+R];W[pp];B[tt])"] {
        assert_eq!(
            read(text).unwrap(),
            "size=19x19 komi=0 handicap=3 turn=w black=D4,Q16,D16 / Q4 pass"
        );
        assert_eq!(Record::read_all(text.as_bytes())[0].1.as_ref().unwrap().1, Some(Player::WHITE));
    }
    assert!(read("(;HA[2];B[pd];B[dp];W[dd])").unwrap().ends_with("turn=b / Q16 b:D4 D16"));
}

#[test]
fn ngf_is_read_in_both_layouts_and_stops_before_a_move() {
    let old = "GIa\nGIb\nGIc\nGI\nGI\nGI2006-9-5\nGI19\nGI0\nGI0\nGI6\nGI3\nPMABBQEEQ\nPMACWAAAA\nPMADBEQQE\nGI1\n";
    for text in [NGF, old, &NGF.replace("Rated game", "")] {
        assert_eq!(read(text), even(6.5, "Q16 pass D4"), "{text}");
    }
    assert_eq!(Record::read_all(NGF.as_bytes())[0].1.as_ref().unwrap().1, Some(Player::BLACK));
    let (record, turn) = Record::read(NGF.as_bytes(), Some(2)).unwrap();
    assert_eq!((record.moves.len(), turn), (1, Player::WHITE));
}

#[test]
fn a_file_that_is_cut_off_is_never_a_shorter_game() {
    for whole in [fixture("fox_komi.sgf"), fixture("tygem.gib"), NGF.into()] {
        for end in 0..whole.len() {
            let cut = read(&whole[..end]);
            assert!(
                cut.is_err() || cut == read(&whole),
                "{:?}",
                String::from_utf8_lossy(&whole[..end])
            );
        }
    }
    let gib = String::from_utf8(fixture("tygem.gib")).unwrap();
    assert!(read(gib.replace("STO 0 3 2 3 15", "")).unwrap_err().contains("a move is missing"));
    assert!(read(gib.replace("STO 0 3 2 3 15", "REM 0 3")).unwrap_err().contains("'REM 0 3'"));
}

#[test]
fn a_huge_node_is_refused_by_its_limit() {
    for (node, limit) in [
        (format!("AB{}", "[aa]".repeat(2_000_001)), "2000000 values"),
        (format!("AB{}", "[aa:ss]".repeat(3_000)), "1000000 setup stones"),
        ("SZ[2]".to_owned() + &";AB[aa]".repeat(10_001), "10000 setups"),
    ] {
        assert!(read(format!("(;{node})")).unwrap_err().contains(limit), "{limit}");
    }
    assert!(
        read(format!("\\GS\n{}", "SKI\n".repeat(1_000_001))).unwrap_err().contains("1000000 moves")
    );
}

#[test]
fn a_tree_keeps_comments_variations_and_unknown_properties() {
    let tree =
        |text: &str| kiban_go::records::trees(text, Default::default(), None).next().unwrap();
    let sgf = "(;FF[4]GM[1]CA[UTF-8]SZ[9]PB[a\\]]XY[1][2]C[one\n two]\n;B[ee]LB[aa:\\:]\n\
               (;W[cc]\n;W[cd]C[\\]])\n(;W[dd]TR[dd]))\n";
    let read = tree(sgf).unwrap();
    assert_eq!(
        (read.moves(), &*read.players[0]),
        (["E5", "C7", "w:C6"].map(String::from).into(), "a]")
    );
    assert_eq!(kiban_go::records::write_sgf(&read).unwrap(), sgf);
    // A move in the root gets a node of its own, and stones in mid-game make a new start.
    assert_eq!(tree("(;SZ[9]B[ee];W[cc])").unwrap().moves(), ["E5", "C7"]);
    let edited = tree("(;SZ[9];B[ee];AW[aa];W[cc])").unwrap();
    assert!(edited.setup.contains("black=E5 white=A9") && edited.moves() == ["C7"]);
}
