//! Seeded property tests: a bad line gets the protocol's error and leaves the state as it was,
//! unless it was to replace the position.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::{Talk, assert_has};

fn check(lines: impl Strategy<Value = Vec<u8>>, talk: Talk, test: impl Fn(&mut Talk, &[u8])) {
    let config = Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let talk = RefCell::new(talk);
    let result = TestRunner::new(config).run(&lines, |line| {
        test(&mut talk.borrow_mut(), &line);
        Ok(())
    });
    result.unwrap_or_else(|error| panic!("{}", kiban_game::text::excerpt(&error.to_string())));
    talk.into_inner().end();
}

/// Noise, a command followed by a word that fits nowhere, or such a command at great length.
fn bad_lines(starts: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let noise =
        || prop::collection::vec(any::<u8>().prop_filter("one line", |byte| *byte != b'\n'), 0..40);
    let words = select(
        &[
            "-",
            "1e999x",
            "99999999999999999999x",
            "ｇ",
            "\u{3042}1",
            "A0",
            "0,",
            "7g7f7",
            "K*5e",
            "+",
        ][..],
    );
    prop_oneof![
        30 => noise().prop_map(|bytes| [b"~", &bytes[..]].concat()),
        30 => (select(starts), noise()).prop_map(|(start, bytes)| [start.as_bytes(), b" \xff", &bytes].concat()),
        60 => (select(starts), words).prop_map(|(start, word)| format!("{start} {word}").into_bytes()),
        1 => select(starts).prop_map(|start| format!("{start} {}", "9".repeat(1 << 20)).into_bytes()),
    ]
}

#[test]
fn usi() {
    const STARTS: &[&str] = &[
        "position",
        "position startpos moves",
        "position startpos moves 7g7f",
        "position sfen",
        "position sfen kk7/9/9/9/9/9/9/9/9 b - 1 moves",
        "go btime",
        "go",
        "go mate",
        "go nodes",
        "setoption name threads value",
        "setoption name Algorithm value",
        "setoption",
    ];
    let mut talk = Talk::start(&[]);
    talk.send("setoption name nodes value 9\nisready").line();
    check(bad_lines(STARTS), talk, |talk, line| {
        talk.send("position sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1");
        let error = talk.send(line).line();
        assert!(
            error.starts_with("info string error: ") && error.is_ascii() && error.len() < 300,
            "{error}"
        );
        if line.starts_with(b"go ") {
            talk.through(|line| !line.starts_with("info"));
        }
        let expected = if line.starts_with(b"position") { "resign" } else { "G*5b" };
        assert_eq!(talk.send("go").find("bestmove"), format!("bestmove {expected}"));
    });
}

#[test]
fn usi_survives_any_diagram() {
    let cell = select(
        &["1", "1", "1", "1", "1", "1", "1", "1", "1", "k", "P", "p", "+B", "r", "L", "n", "G"][..],
    );
    let sparse = prop::collection::vec(prop_oneof![6 => Just("1"), 1 => cell], 81);
    let hands = select(&["-", "-", "G2p", "18P", "19P", "0P", "K", "255r", "+P"][..]);
    let lines = (sparse, select(&["b", "w"][..]), hands).prop_map(|(cells, turn, hands)| {
        let rows: Vec<String> = cells.chunks(9).map(<[&str]>::concat).collect();
        format!("position sfen {} {turn} {hands} 1", rows.join("/")).into_bytes()
    });
    check(lines, Talk::start("serve --protocol usi"), |talk, line| {
        let said = talk.send(line).send("go nodes 50").until("bestmove").join("\n");
        assert!(!said.contains("warning"), "{said}");
    });
}

#[test]
fn gtp() {
    const STARTS: &[&str] = &[
        "play",
        "3 play b",
        "boardsize",
        "rectangular_boardsize 9",
        "komi",
        "genmove",
        "fixed_handicap",
        "set_free_handicap A1",
        "time_settings 1 1",
        "time_left b",
        "kgs-time_settings",
        "loadsgf",
        "lz-analyze",
        "lz-genmove_analyze b avoid w",
        "final_status_list",
        "kiban-set threads",
        "kiban-algorithm",
    ];
    let mut talk = Talk::start(&[]);
    let before =
        ["boardsize 5", "play b C3", "showboard", "kiban-set"].map(|command| talk.gtp(command));
    check(bad_lines(STARTS), talk, |talk, line| {
        let error = talk.gtp(line);
        assert!(error.starts_with('?') && error.len() < 400, "{error}");
        assert_eq!(["showboard", "kiban-set"].map(|command| talk.gtp(command)), before[2..]);
    });
}

#[test]
fn gomocup() {
    const STARTS: &[&str] =
        &["START", "RECTSTART", "TURN", "TURN 1,2", "TAKEBACK", "PLAY", "7,7,1"];
    check(bad_lines(STARTS), Talk::start(&[]), |talk, line| {
        talk.send("START 15\nINFO rule 4\nYXBOARD\n5,7,1\n6,7,1\n7,5,1\n7,6,1\nDONE").line();
        let error = talk.send(line).line();
        assert!(error.starts_with("ERROR ") || error.starts_with("UNKNOWN "), "{error}");
        let is_start = line.starts_with(b"START") || line.starts_with(b"RECTSTART");
        let expected = if is_start { "ERROR there is no board" } else { "FORBID 0707." };
        assert_has(&talk.send("YXSHOWFORBID").line(), &[expected]);
    });
}

#[test]
fn noise_does_not_pick_the_protocol() {
    let mut talk = Talk::start(&[]);
    assert!(talk.gtp(b"\xff\xfe\x00").starts_with('?'));
    assert_eq!(talk.send("\u{feff}isready").line(), "readyok");
}
