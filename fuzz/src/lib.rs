//! Every parser as a function of bytes. None may panic, and what one accepts must be usable.
//!
//! `cargo test` feeds them seeded mutations of their examples, and `fuzz/run.sh` runs libFuzzer.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use kiban_game::store::Format;
use kiban_game::{Game, text};
use kiban_protocol::{ggp, gomocup, gtp, usi};
use serde::ser::{Serialize, SerializeTuple, Serializer};

/// A parser and examples of what it accepts.
pub struct Target {
    /// As `fuzz/run.sh` takes it.
    pub name: &'static str,
    /// Whether it accepts the bytes.
    pub parse: fn(&[u8]) -> bool,
    /// Each is accepted.
    pub examples: &'static [&'static str],
}

fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Whether the bytes are a `T`, which must then print.
fn line<T: FromStr + Display>(bytes: &[u8]) -> bool {
    lossy(bytes).parse::<T>().map(|message| message.to_string()).is_ok()
}

/// A setup, then `/` and moves. Every legal move of an accepted position must read back.
fn position<G: Game>(bytes: &[u8]) -> bool {
    let text = lossy(bytes);
    let (setup, moves) = text.split_once(" / ").unwrap_or((&text, ""));
    let Ok(game) = G::from_history(setup, &moves.split_whitespace().collect::<Vec<_>>()) else {
        return false;
    };
    let mut moves = Vec::new();
    game.legal_moves(&mut moves);
    // A game at the limit of its length has moves, but takes no more.
    let reads_back = |&mv: &G::Move| {
        game.parse_move(&game.move_text(mv))
            .map_or_else(|error| error.cause.contains("too long"), |read| read == mv)
    };
    assert!(moves.iter().take(8).all(reads_back), "{game}{:?}", game.outcome());
    true
}

fn all_ok<T, E: Debug>(results: impl IntoIterator<Item = Result<T, E>>) -> bool {
    let results: Vec<_> = results.into_iter().collect();
    !results.is_empty() && results.iter().all(Result::is_ok)
}

fn gtp_lines(bytes: &[u8]) -> bool {
    let request = gtp::Command::parse(&lossy(bytes));
    let _ =
        request.as_ref().map(|request| (gtp::Analysis::parse(&request.args), request.to_string()));
    gtp::Response::parse(&lossy(bytes)).is_ok() | request.is_some()
}

fn shogi_records(bytes: &[u8]) -> bool {
    let text = text::decode(bytes, None);
    kiban_shogi::records::problems(&text);
    let games = kiban_shogi::records::read(&text);
    for game in games.iter().flatten() {
        assert!(kiban_shogi::Shogi::from_history(&game.start, &game.moves).is_ok());
    }
    all_ok(games)
}

fn renju_records(bytes: &[u8]) -> bool {
    let games = kiban_renju::records::read(
        bytes,
        &kiban_renju::Setup::empty((15, 15), kiban_renju::Rule::Renju),
    );
    for game in games.iter().filter_map(|found| found.1.as_ref().ok()) {
        let moves: Vec<String> = game.moves.iter().map(ToString::to_string).collect();
        assert!(kiban_renju::Renju::from_history(&game.setup.to_string(), &moves).is_ok());
    }
    all_ok(games.into_iter().map(|found| found.1))
}

fn go_records(bytes: &[u8]) -> bool {
    all_ok(kiban_go::sgf::Record::read_all(bytes).into_iter().map(|game| game?.0.replay()))
}

/// Bytes that a stored file holds as they are, so that its checksum fits any body.
struct Body<'a>(&'a [u8]);

impl Serialize for Body<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
        tuple.end()
    }
}

fn plans(bytes: &[u8]) -> bool {
    let _ = kiban_plans::Knowledge::unpack(bytes);
    let file =
        Format { kind: "plans-knowledge", version: 1 }.pack(&Body(bytes)).unwrap_or_default();
    let Ok(knowledge) = kiban_plans::Knowledge::unpack(&file) else { return false };
    for (entry, id) in knowledge.entries().iter().zip(0..) {
        kiban_plans::show::page(&knowledge, id, &entry.example);
    }
    if let Ok(game) = kiban_renju::Renju::from_setup("black=h8,i8,j8,k9,k10 white=g8,c3,d3,e3") {
        let (mut field, mode) =
            (kiban_renju::threats::ThreatBoard::new(game.board()), kiban_renju::threats::Mode::Vct);
        kiban_plans::Checker::new(&knowledge, game.to_move(), &|_| true).prove(&mut field, mode);
        kiban_plans::Follower::default().decide(
            &knowledge,
            &|_| true,
            &mut field,
            (game.to_move(), None),
            mode,
        );
    }
    true
}

const DIAGRAM: &str = "後手の持駒：残り全部\n+---------------------------+\n| ・ ・ ・ ・v玉 ・ ・ ・ ・|一\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|二\n\
    | ・ ・ ・ ・ と ・ ・ ・ ・|三\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|四\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|五\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|六\n\
    | ・ ・ ・ ・ ・ ・ ・ ・ ・|七\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|八\n| ・ ・ ・ ・ ・ ・ ・ ・ ・|九\n先手の持駒：金　歩十二\n1 ５二金打";
const SHEET: &str = "(role a) (init (n 0)) (s 0 1) (<= (legal a (go ?x)) (true (n ?x))) ; a note\n\
    (<= (next (n ?y)) (does a (go ?x)) (s ?x ?y)) (<= terminal (not (true (n 0))))\n\
    (<= (goal a 100) (true (n ?x)) (or (distinct ?x 0) terminal))";

/// All of them.
pub static TARGETS: [Target; 17] = [
    Target {
        name: "usi",
        parse: |bytes| line::<usi::Command>(bytes) | line::<usi::Reply>(bytes),
        examples: &[
            "position sfen 9/9/9/9/9/9/9/9/k8 b - 1 moves P*5e",
            "go ponder btime 1 wtime 2 binc 3 winc 4 searchmoves 7g7f",
            "setoption name a value b c",
            "info depth 3 score mate -4 pv 7g7f",
            "option name a type spin default 1 min 1 max 2",
        ],
    },
    Target {
        name: "gtp",
        parse: gtp_lines,
        examples: &["7 lz-analyze b interval 50 avoid b D4,C3 1 # a note", "=3 D4\nmore"],
    },
    Target {
        name: "gomocup",
        parse: |bytes| line::<gomocup::Command>(bytes) | line::<gomocup::Reply>(bytes),
        examples: &[
            "RECTSTART 15,20",
            "7,7,1",
            "INFO timeout_turn 100",
            "FORBID 0707.",
            "name=\"a\", version=\"1\"",
        ],
    },
    Target {
        name: "ggp",
        parse: line::<ggp::Message>,
        examples: &["(START m a ((role a) (init b)) 10 5)", "(PLAY m ((mark 1 1) noop))"],
    },
    Target {
        name: "http",
        parse: |bytes| {
            matches!(ggp::http::Head::of_request(bytes), Ok(Some(_)))
                | matches!(ggp::http::Head::of_response(bytes), Ok(Some(_)))
        },
        examples: &[
            "POST / HTTP/1.1\r\nContent-Length: 6\r\n\r\n(INFO)",
            "HTTP/1.0 200 OK\r\nContent-Length: 2\r\n\r\nok",
        ],
    },
    Target {
        name: "gdl",
        parse: |bytes| kiban_gdl::Rules::parse(&lossy(bytes)).is_ok(),
        examples: &[SHEET],
    },
    Target {
        name: "shogi-position",
        parse: position::<kiban_shogi::Shogi>,
        examples: &[
            "startpos / 7g7f 3c3d 8h2b+",
            "4k4/9/4+P4/9/9/9/9/9/9 b G2r17p 1 / G*5b",
            "lance",
        ],
    },
    Target {
        name: "go-position",
        parse: position::<kiban_go::Go>,
        examples: &["size=9x7 komi=-0.5 handicap=2 turn=w black=C3,G7 white=A1 / D4 pass b:E5"],
    },
    Target {
        name: "renju-position",
        parse: position::<kiban_renju::Renju>,
        examples: &["size=9x15 rule=exact5 turn=w black=h8,i9 blocked=a1 / c3 d4"],
    },
    Target {
        name: "shogi-records",
        parse: shogi_records,
        examples: &[
            DIAGRAM,
            "手合割：香落ち\n1 ３四歩(33) ( 0:01/00:00:01)+\n&印\n2 ７六歩(77)\n3 投了\n変化：1手",
            "▲７六歩 △３四歩 ▲２二角成 △同　銀 ▲５八金右\nまで5手で先手の勝ち",
            "V2.2\nPI82HI\n-\n-3334FU,T1\n%TORYO\n/\nP1 *  *  *  * -OU *  *  *  * \nP+53TO00KI\nP-00AL\n+\n+0052KI",
            r#"{"game":"shogi","setup":"startpos","moves":["7g7f"],"winner":"black"}"#,
        ],
    },
    Target {
        name: "go-records",
        parse: go_records,
        examples: &[
            "(;GM[1]CA[UTF-8]SZ[9:7]KM[6.5]HA[2]RE[W+R]AB[cc][dd:de]C[a\\]](;W[ee];B[];AE[cc]PL[W])(;W[aa]))(;B[tt])",
        ],
    },
    Target {
        name: "renju-records",
        parse: renju_records,
        examples: &[
            "black h8 a1 i8 a2 j8 a3 k8 a4 l8\ndraw h8i9",
            "Piskvorky 15x15, 11:11, 0\n8,8,0\n9,9,12\na\nb\n-1",
            "(;GM[4]SZ[15]RU[renju]RE[B+]AB[aa]PL[W];W[hh];B[ii])",
            r#"<database><rule id="2" name="Gomoku"/><game rule="2" bresult="0.5"><move>h8 h9</move></game></database>"#,
            r#"{"game":"renju","setup":"size=9","moves":["e5"],"winner":null,"reason":"move limit"}"#,
        ],
    },
    Target {
        name: "plans",
        parse: plans,
        examples: &[
            "\x01\x02\x01\x04\x00\x00\x01\x00\x00\x10\x00\x00\x01\x02\x03\x00\x01\x04\x00\x00\x02\x00\x00\x18\x01\x01\x00\x14\x00\x00\x01\x01\x01\x01\x00\x01\x01\x00",
        ],
    },
    Target {
        name: "text",
        parse: |bytes| (text::decode(bytes, Some(bytes)), text::decode_line(bytes)).1.is_some(),
        examples: &["\u{feff}将棋\r\n", "a\0b\0"],
    },
    Target {
        name: "config",
        parse: |bytes| kiban::readers::config(&text::decode(bytes, None)),
        examples: &["a = ['b', 0x1f]\n[algorithms.c]\nd = 1.5\n[[engine]]\noption.\"e f\" = true"],
    },
    Target {
        name: "problems",
        parse: |bytes| kiban::readers::problems(&text::decode(bytes, None)),
        examples: &[
            DIAGRAM,
            "id;sfen\na;4k4/9/4P4/9/9/9/9/9/9 b G 1",
            "id\tattacker\tblack\twhite\na\twhite\tH8,I9\tH9",
            "# a note\nsize=9 black=a1 e5 f6",
            "(;GM[4]AB[hh]PL[W])",
        ],
    },
    Target {
        name: "openings",
        parse: kiban::readers::openings,
        examples: &[
            "startpos moves 7g7f # a note",
            "0,0, 1,-1",
            "E5 C3",
            "(;SZ[19];B[dd])",
            "▲７六歩",
        ],
    },
];
