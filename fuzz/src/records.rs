//! Game records. One function reads all of a game's formats, so each target keeps to the inputs that
//! still have its format's mark. Guessing an encoding is slow, and is left to the target `text`.

use kiban_base::games::GameKind;
use kiban_base::records::RecordFormat;
use kiban_game::Game;
use kiban_shogi::records::{self, DefenderHand};

use crate::target::{Target, lossy};

fn has(bytes: &[u8], mark: &str) -> bool {
    bytes.windows(mark.len()).any(|window| window == mark.as_bytes())
}

fn all_ok<T, E>(results: impl IntoIterator<Item = Result<T, E>>) -> bool {
    let results: Vec<_> = results.into_iter().collect();
    !results.is_empty() && results.iter().all(Result::is_ok)
}

/// Each tree in `bytes` must be written, and read back with the same moves.
fn check_trees(game: GameKind, bytes: &[u8]) {
    let read = |bytes: &[u8]| kiban_base::records::read(game, bytes, "", None).into_iter();
    for tree in read(bytes).filter_map(|found| found.1.ok()).filter(|it| !it.moves().is_empty()) {
        let written = RecordFormat::all(game)[0].write(&tree).expect("a tree cannot be written");
        if let Some((_, Ok(again))) = read(&written).next() {
            assert!(
                again.moves().ends_with(&tree.moves()[1..]) || tree.moves().contains(&"win".into())
            );
        }
    }
}

fn shogi(bytes: &[u8]) -> bool {
    let text = lossy(bytes);
    check_trees(GameKind::Shogi, text.as_bytes());
    let hand = if bytes.len().is_multiple_of(2) { DefenderHand::Auto } else { DefenderHand::Rest };
    for problem in records::read_problems(&text, hand).iter().flatten() {
        let (start, moves) = kiban_shogi::setup::split_position(&problem.position);
        assert!(kiban_shogi::Shogi::from_history(start, &moves).is_ok());
    }
    let games = records::read(&text);
    for game in games.iter().flatten() {
        assert!(kiban_shogi::Shogi::from_history(&game.start, &game.moves).is_ok());
    }
    all_ok(games)
}

fn renju(bytes: &[u8]) -> bool {
    check_trees(GameKind::Renju, bytes);
    let usual = kiban_renju::Setup::empty((15, 15), kiban_renju::Rule::Renju);
    let games = kiban_renju::records::read(bytes, &usual);
    for game in games.iter().filter_map(|found| found.1.as_ref().ok()) {
        let moves: Vec<String> = game.moves.iter().map(ToString::to_string).collect();
        assert!(kiban_renju::Renju::from_history(&game.setup.to_string(), &moves).is_ok());
    }
    all_ok(games.into_iter().map(|found| found.1))
}

fn go(bytes: &[u8]) -> bool {
    let bytes = &lossy(bytes).into_bytes();
    check_trees(GameKind::Go, bytes);
    let _ = kiban_go::records::Record::read(bytes, Some(2));
    let games = kiban_go::records::Record::read_all(bytes).into_iter();
    all_ok(games.map(|(_, game)| game?.0.replay().map_err(|error| error.0)))
}

pub const DIAGRAM: &str = "後手の持駒：残り全部\n+---------------------------+\n| ・ ・ ・ ・v玉 ・ ・ ・ ・|一\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|二\n\
    | ・ ・ ・ ・ と ・ ・ ・ ・|三\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|四\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|五\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|六\n\
    | ・ ・ ・ ・ ・ ・ ・ ・ ・|七\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|八\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|九\n先手の持駒：金　歩十二\n1 ５二金打";
const JKF_BOARD: &str = r#"{"initial":{"preset":"OTHER","data":{"color":0,"hands":[{"KI":1},{}],"board":[
    [{"color":1,"kind":"OU"},{},{"color":0,"kind":"TO"},{},{},{},{},{},{}],[{},{},{},{},{},{},{},{},{}],
    [{},{},{},{},{},{},{},{},{}],[{},{},{},{},{},{},{},{},{}],[{},{},{},{},{},{},{},{},{}],
    [{},{},{},{},{},{},{},{},{}],[{},{},{},{},{},{},{},{},{}],[{},{},{},{},{},{},{},{},{}],
    [{},{},{},{},{},{},{},{},{}]]}},"moves":[{},{"move":{"to":{"x":1,"y":2},"piece":"KI"}}]}"#;

pub static TARGETS: &[Target] = &[
    Target {
        name: "kif",
        parse: |bytes| !bytes.is_ascii() && shogi(bytes),
        examples: &[
            DIAGRAM,
            "手合割：香落ち\n手数----\n1 ３四歩(33) ( 0:01/00:00:01)+\n&印\n2 ７六歩(77)\n3 投了\n変化：1手",
            "▲７六歩 △３四歩 ▲２二角成 △同　銀 ▲５八金右\nまで5手で先手の勝ち",
            "第1問 攻方：５三成銀、１六角\n２六と金\n【玉方】51玉\n持駒：飛車×2枚 歩十三\n手番：先手\n作意：▲５二飛",
        ],
    },
    Target {
        name: "csa",
        parse: |bytes| has(bytes, "P") && shogi(bytes),
        examples: &[
            "V2.2\nPI82HI\n-\n-3334FU,T1\n%TORYO\n/\nP-51OU\nP+53TO00KI\nP-00AL\n+\n+0052KI",
            "P1 * * * *-OU * * * *\nP2*********\nP3*********\nP4*********\nP5*********\nP6*********\nP7*********\nP8*********\nP9****+OU****\n+",
        ],
    },
    Target {
        name: "jkf",
        parse: |bytes| bytes.starts_with(b"{") && shogi(bytes),
        examples: &[
            JKF_BOARD,
            r#"{"header":{},"initial":{"preset":"KY"},"moves":[{"move":{"from":{"x":3,"y":3},"to":{"x":3,"y":4},"piece":"FU","promote":false}},{"special":"TORYO"}]}"#,
        ],
    },
    Target {
        name: "shogi-lines",
        parse: |bytes| bytes.is_ascii() && shogi(bytes),
        examples: &[
            "position startpos moves 7g7f 3c3d resign # a note\n7g7f\nsfen 4k4/9/4P4/9/9/9/9/9/9 b G 1",
            r#"{"game":"shogi","setup":"startpos","moves":["7g7f"],"winner":"black"}"#,
        ],
    },
    Target {
        name: "go-sgf",
        parse: |bytes| has(bytes, "(") && go(bytes),
        examples: &[
            "(;GM[1]CA[UTF-8]SZ[9:7]KM[6.5]HA[2]RE[W+R]AB[cc][dd:de]C[a\\]](;W[ee];B[];AE[cc]PL[W])(;W[aa]))(;B[tt])",
            "a (b)(KO[黒6目半]HA[3子]RE[白中押し勝ち]C[a [b]: c];W[pp])(;AP[foxwq]KM[3又3/4子])",
        ],
    },
    Target {
        name: "gib",
        parse: |bytes| has(bytes, "\\GS") && go(bytes),
        examples: &[
            "\\HS\n\\[GAMEINFOMAIN=GRLT:4,GONGJE:65,\\]\n\\[GAMETAG=G5,W3\\]\n\\HE\n\\GS\nINI 0 1 3 &4\nSTO 0 2 2 15 15\nSKI 0 3\nIDX 0 3\nSTO 0 4 2 1 1\n\\GE",
        ],
    },
    Target {
        name: "ngf",
        parse: |bytes| has(bytes, "PM") && go(bytes),
        examples: &[
            "a\n19\nb\nc\nd\n3\n0\n0\ne\n5\nWhite wins\n2\nPMABWQQQQ\nPMACBAAAA",
            "GIa\nGIb\nGIc\nGI\nGI\nGId\nGI9\nGI0\nGI0\nGI6\nGI1\nPMABBEEEE",
        ],
    },
    Target {
        name: "renju-sgf",
        parse: |bytes| has(bytes, "(") && renju(bytes),
        examples: &["(;GM[4]SZ[15]RU[renju]RE[B+]AB[aa:ab]AE[ab]PL[W];W[hh];B[];W[ii])"],
    },
    Target {
        name: "psq",
        parse: |bytes| bytes.starts_with(b"Piskvor") && renju(bytes),
        examples: &["Piskvorky 15x15, 11:11, 0\n8,8,0\n9,9,12\na\nb\n-1"],
    },
    Target {
        name: "sav",
        parse: |bytes| bytes.first().is_some_and(u8::is_ascii_digit) && renju(bytes),
        examples: &["15\n15\n2\n7 7\n6 8\n"],
    },
    Target {
        name: "pos",
        parse: |bytes| renju(&[&[bytes.len() as u8], bytes].concat()),
        examples: &["pqa"],
    },
    Target {
        name: "renlib",
        parse: |bytes| renju(&[&b"\xffRenLib\xff\x03\x04__________"[..], bytes].concat()),
        examples: &["x\x08ok\0\0h\x01\0\x01A\0i@"],
    },
    Target {
        name: "rif",
        parse: |bytes| bytes.starts_with(b"<") && renju(bytes),
        examples: &[
            r#"<database><rule id="2" name="Gomoku"/><game rule="2" bresult="0.5"><move>h8 -- h9</move></game></database>"#,
        ],
    },
    Target {
        name: "renju-lines",
        parse: |bytes| !has(bytes, "<") && renju(bytes),
        examples: &[
            "black h8 a1 i8 a2 j8 pass k8 a4 l8\ndraw h8i9",
            r#"{"game":"renju","setup":"size=9","moves":["e5"],"winner":null,"reason":"move limit"}"#,
        ],
    },
];
