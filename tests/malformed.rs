//! Seeded property tests: a bad line gets the protocol's error and leaves the state as it was,
//! unless it was to replace the position.

use kiban_game::Rng;

use crate::support::{Talk, assert_has};

fn check(lines: impl Fn(&mut Rng) -> Vec<u8>, mut talk: Talk, test: impl Fn(&mut Talk, &[u8])) {
    for line in (0..400).map(|seed| lines(&mut Rng::new(seed))) {
        // Only a test that fails shows this.
        println!("{}", line[..line.len().min(200)].escape_ascii());
        test(&mut talk, &line);
    }
    talk.end();
}

/// Noise, a command followed by a word that fits nowhere, or such a command at great length.
fn bad_lines(starts: &'static [&'static str]) -> impl Fn(&mut Rng) -> Vec<u8> {
    const WORDS: &[&str] =
        &["-", "1e999x", "99999999999999999999x", "ｇ", "あ1", "A0", "0,", "7g7f7", "K*5e", "+"];
    |rng| {
        let noise = (0..rng.below(40)).map(|_| rng.bits() as u8).filter(|&byte| byte != b'\n');
        let (noise, start) = (Vec::from_iter(noise), rng.pick(starts).unwrap());
        match rng.below(121) {
            0..30 => [b"~", &noise[..]].concat(),
            30..60 => [start.as_bytes(), b" \xff", &noise].concat(),
            60..120 => format!("{start} {}", rng.pick(WORDS).unwrap()).into_bytes(),
            _ => format!("{start} {}", "9".repeat(1 << 20)).into_bytes(),
        }
    }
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
    let mut talk = Talk::shogi();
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
    let lines = |rng: &mut Rng| {
        let pieces = ["k", "P", "p", "+B", "r", "L", "n", "G"];
        let cells = [(); 81].map(|()| pieces.get(rng.below(119)).copied().unwrap_or("1"));
        let rows = Vec::from_iter(cells.chunks(9).map(<[&str]>::concat)).join("/");
        let hands = rng.pick(&["-", "-", "G2p", "18P", "19P", "0P", "K", "255r", "+P"]).unwrap();
        format!("position sfen {rows} {} {hands} 1", ["b", "w"][rng.below(2)]).into_bytes()
    };
    check(lines, Talk::start("serve --protocol usi --set hash_mb=4"), |talk, line| {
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
