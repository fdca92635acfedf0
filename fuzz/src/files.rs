//! Files other than game records: rulesheets, knowledge, settings, problems and openings.

use std::path::Path;

use kiban_base::games::{BoardArgs, GameKind};
use kiban_base::problems::ReadArgs;
use kiban_game::store::Format;
use kiban_game::{Game, text};
use kiban_plans::{Checker, Follower, Knowledge};
use kiban_renju::threats::{Mode, ThreatBoard};
use kiban_shogi::records::DefenderHand;
use serde::ser::{Serialize, SerializeTuple, Serializer};

use crate::records::DIAGRAM;
use crate::target::{Target, lossy};

fn problems(bytes: &[u8]) -> bool {
    let defender_hand =
        if bytes.len().is_multiple_of(2) { DefenderHand::Auto } else { DefenderHand::Rest };
    let args = ReadArgs { rule: kiban_renju::Rule::Renju, defender_hand };
    let problems =
        kiban_base::problems::read_bytes(Path::new("file"), lossy(bytes).as_bytes(), args);
    problems.iter().flatten().any(|problem| problem.position.is_ok())
}

fn openings(bytes: &[u8]) -> bool {
    let read = |game: GameKind| {
        let start = game.start(&BoardArgs::default()).ok()?;
        let reader = kiban_base::openings::Reader { game, start: &start, plies: usize::MAX };
        reader.bytes(Path::new("file"), lossy(bytes).as_bytes(), false).ok()
    };
    GameKind::BOARDS.map(read).iter().any(Option::is_some)
}

fn any_text(bytes: &[u8]) -> bool {
    let _ = kiban_records::text::decode(bytes);
    kiban_records::format::unsupported(&text::decode(bytes, Some(bytes)), "");
    text::decode_line(bytes).is_some()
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
    let _ = Knowledge::unpack(bytes);
    let file =
        Format { kind: "plans-knowledge", version: 1 }.pack(&Body(bytes)).unwrap_or_default();
    let Ok(knowledge) = Knowledge::unpack(&file) else { return false };
    for (entry, id) in knowledge.entries().iter().zip(0..) {
        kiban_plans::show::page(&knowledge, id, &entry.example);
    }
    if let Ok(game) = kiban_renju::Renju::from_setup("black=h8,i8,j8,k9,k10 white=g8,c3,d3,e3") {
        let (mut board, mover) = (ThreatBoard::new(game.board()), game.to_move());
        Checker::new(&knowledge, mover, &|_| true).prove(&mut board, Mode::Vct);
        Follower::default().decide(&knowledge, &|_| true, &mut board, (mover, None), Mode::Vct);
    }
    true
}

const SHEET: &str = "(role a) (init (n 0)) (s 0 1) (<= (legal a (go ?x)) (true (n ?x))) ; a note\n\
    (<= (next (n ?y)) (does a (go ?x)) (s ?x ?y)) (<= terminal (not (true (n 0))))\n\
    (<= (goal a 100) (true (n ?x)) (or (distinct ?x 0) terminal))";

pub static TARGETS: &[Target] = &[
    Target {
        name: "problems",
        parse: problems,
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
        parse: openings,
        examples: &[
            "startpos moves 7g7f # a note",
            "0,0, 1,-1",
            "E5 C3",
            "(;SZ[19];B[dd])",
            "▲７六歩",
        ],
    },
    Target {
        name: "labels",
        parse: |bytes| kiban_sdk::labels::Labels::parse(&lossy(bytes)).is_ok(),
        examples: &["kiban labels 1\ngo\tpuct\nsize=9x9\tE5 C3\tG7\t0.625"],
    },
    Target {
        name: "gdl",
        parse: |bytes| kiban_gdl::Rules::parse(&lossy(bytes)).is_ok(),
        examples: &[SHEET],
    },
    Target { name: "text", parse: any_text, examples: &["\u{feff}将棋\r\n", "a\0b\0"] },
    Target {
        name: "config",
        parse: |bytes| {
            kiban_base::document::Document::parse(&lossy(bytes), Path::new("file")).is_ok()
        },
        examples: &["a = ['b', 0x1f]\n[algorithms.c]\nd = 1.5\n[[engine]]\noption.\"e f\" = true"],
    },
    Target {
        name: "plans",
        parse: plans,
        examples: &[
            "\x01\x02\x01\x04\x00\x00\x01\x00\x00\x10\x00\x00\x01\x02\x03\x00\x01\x04\x00\x00\x02\x00\x00\x18\x01\x01\x00\x14\x00\x00\x01\x01\x01\x01\x00\x01\x01\x00",
        ],
    },
];
