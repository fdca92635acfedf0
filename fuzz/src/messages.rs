//! What arrives over a protocol: messages and positions.

use std::fmt::Display;
use std::str::FromStr;

use kiban_clients::read_analysis;
use kiban_game::{Game, Player};
use kiban_protocol::{ggp, gomocup, gtp, usi};
use kiban_serve::katago::query::{Fields, Request};

use crate::target::{Target, lossy};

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
    let moves = game.move_list();
    // A game at the limit of its length has moves, but takes no more.
    let reads_back = |&mv: &G::Move| {
        game.parse_move(&game.move_text(mv))
            .map_or_else(|error| error.cause.contains("too long"), |read| read == mv)
    };
    assert!(moves.iter().take(8).all(reads_back), "{game}{:?}", game.outcome());
    true
}

fn gtp_lines(bytes: &[u8]) -> bool {
    let request = gtp::Command::parse(&lossy(bytes));
    if let Some(request) = &request {
        let _ = (gtp::Analysis::parse(&request.args), request.to_string());
    }
    gtp::Response::parse(&lossy(bytes)).is_ok() | request.is_some()
}

/// What an outside Go engine reports. Each line that is read has a move.
fn analysis(bytes: &[u8]) -> bool {
    let grid = kiban_go::Grid::new(2, 2).expect("a board of this size");
    let (report, _) = read_analysis(&lossy(bytes), 1.0, grid, Player::WHITE);
    assert!(report.lines.iter().all(|line| !line.moves.is_empty()));
    !report.lines.is_empty()
}

pub static TARGETS: &[Target] = &[
    Target {
        name: "analysis",
        parse: analysis,
        examples: &[
            "info move A1 visits 3 winrate 0.5 scoreLead -1 pv A1 B2 info move pass ownership 1 0 0 -1",
        ],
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
        examples: &[
            "size=9x7 komi=-0.5 handicap=2 turn=w black=C3,G7 white=A1 / D4 pass b:E5",
            "size=3 rule=tromp-taylor black=A1 white=A2,B2,C1 / B1",
        ],
    },
    Target {
        name: "renju-position",
        parse: position::<kiban_renju::Renju>,
        examples: &["size=9x15 rule=exact5 turn=w black=h8,i9 blocked=a1 / c3 d4"],
    },
    Target {
        name: "usi",
        parse: |bytes| {
            let _ = usi::Command::salvage(&lossy(bytes));
            line::<usi::Command>(bytes) | line::<usi::Reply>(bytes)
        },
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
        name: "katago-query",
        parse: |bytes| {
            let Ok(fields) = serde_json::from_slice(bytes) else { return false };
            let request = Request::read(Fields(fields), &Default::default());
            request.is_ok_and(|it| it.turns.iter().all(|&(turn, _)| it.search(turn).is_ok()))
        },
        examples: &[
            r#"{"rules":"japanese","komi":6.5,"boardXSize":9,"boardYSize":7,"initialStones":[["B","C3"]],"moves":[["W","(4,4)"],["B","pass"]],"analyzeTurns":[0,2],"priorities":[1,2],"maxVisits":50,"includePolicy":true,"reportDuringSearchEvery":0.5,"avoidMoves":[{"player":"b","moves":["A1"],"untilDepth":3}],"overrideSettings":{"maxTime":1,"wideRootNoise":0.1}}"#,
        ],
    },
    Target {
        name: "gomocup",
        parse: |bytes| {
            let _ = gomocup::Continuation::after(&lossy(bytes));
            line::<gomocup::Command>(bytes) | line::<gomocup::Reply>(bytes)
        },
        examples: &[
            "RECTSTART 15,20",
            "7,7,1",
            "INFO timeout_turn 100",
            "FORBID 0707.",
            "YXSOOSORVSTEP4 3",
            "7,7 8,8 9,9",
            "name=\"a\", version=\"1\"",
        ],
    },
    Target {
        name: "ggp",
        parse: line::<ggp::Message>,
        examples: &["(START m a ((role a) (init b)) 10 5)", "(PLAY m ((mark 1 1) noop))"],
    },
];
