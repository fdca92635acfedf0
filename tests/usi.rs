use std::time::Duration;

use kiban_game::Game;
use kiban_shogi::Shogi;

use crate::support::{Talk, assert_has, count};

const QUICK: [&str; 2] = ["--set", "playouts=200"];
const MATE_IN_ONE: &str = "position sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1";

fn best_move(talk: &mut Talk) -> String {
    talk.find("bestmove").split(' ').nth(1).unwrap().into()
}

#[test]
fn the_id_option_and_info_lines_have_the_forms_of_usi() {
    let mut talk = Talk::start(&QUICK);
    let mut lines = talk.send("usi").until("usiok");
    assert_eq!(lines.pop().unwrap(), "usiok");
    assert_has(
        &lines.join("\n"),
        &["id name Kiban", "name Algorithm type combo default alphabeta", "name Threads type spin"],
    );
    let is_number = |word: &&str| word.parse::<i64>().is_ok();
    for line in &lines {
        let is_right = match &Vec::from_iter(line.split(' '))[..] {
            ["id", "name" | "author", _, ..] => true,
            ["option", "name", _, "type", kind @ ..] => match kind {
                ["check", "default", "true" | "false"] | ["string" | "filename", "default", _] => {
                    true
                }
                ["spin", "default", a, "min", b, "max", c] => [a, b, c].into_iter().all(is_number),
                ["combo", "default", choice, rest @ ..] => {
                    rest.contains(choice) && rest.chunks(2).all(|it| matches!(it, ["var", _]))
                }
                _ => false,
            },
            _ => false,
        };
        assert!(is_right, "{line}");
    }
    let info = talk.send("isready\nposition startpos\ngo").find("info depth");
    let (counts, _) = info.split_once(" pv ").unwrap();
    let form = Vec::from_iter(counts.split(' ').map(|it| if is_number(&it) { "N" } else { it }));
    assert_eq!(
        form.join(" "),
        "info depth N seldepth N time N nodes N nps N hashfull N score cp N"
    );
}

#[test]
fn each_kind_of_clock_gives_a_legal_move() {
    let mut talk = Talk::shogi();
    let game = Shogi::from_history("", &["7g7f"]).unwrap();
    for limits in [
        "btime 0 wtime 0 byoyomi 60",
        "btime 9 wtime 0 binc 50 winc 50",
        "btime 0 wtime 0",
        "movetime 50",
        "nodes 10",
    ] {
        talk.send(format!("isready\nusinewgame\nposition startpos moves 7g7f\ngo {limits}"));
        assert!(game.parse_move(&best_move(&mut talk)).is_ok(), "{limits}");
    }
}

#[test]
fn the_budget_comes_from_our_own_clock() {
    let mut talk = Talk::probe(&["act=clock", "answer=3c3d"]);
    talk.send("position startpos moves 7g7f");
    for (limits, expected) in [
        ("btime 900000 wtime 0 byoyomi 1000", "Some(930)"),
        ("btime 0 wtime 0 binc 9000 winc 1000", "Some(740)"),
        ("btime 0 wtime 60000", "Some(2830)"),
        ("", "Some(2000)"),
        ("nodes 5", "None"),
    ] {
        assert_has(&talk.send(format!("go {limits}")).until("bestmove")[0], &[expected]);
    }
    talk.send("setoption name TimeMargin value 500\ngo btime 0 wtime 0 byoyomi 1000");
    assert_has(&talk.line(), &["Some(450)"]);
}

#[test]
fn a_found_mate_is_held_until_stop_or_ponderhit() {
    for (go, release) in [
        ("infinite", "stop"),
        ("ponder btime 0 wtime 0 byoyomi 100", "ponderhit"),
        ("ponder", "stop"),
    ] {
        let mut talk = Talk::shogi();
        assert_has(
            &talk.send(format!("{MATE_IN_ONE}\ngo {go}")).find("info"),
            &["score mate 1 pv G*5b"],
        );
        std::thread::sleep(Duration::from_millis(200));
        assert_eq!(count(&talk.send("isready").until("readyok"), "bestmove"), 0);
        assert_eq!(talk.send(release).line(), "bestmove G*5b");
    }
}

#[test]
fn ponderhit_may_bring_the_clock() {
    let mut talk = Talk::shogi();
    talk.send("position startpos\ngo ponder btime 0 wtime 0 byoyomi 900000").find("info depth");
    talk.send("ponderhit btime 0 wtime 0 byoyomi 80").find("bestmove");
    assert_has(&talk.send("go depth 4").find("bestmove"), &[" ponder "]);
}

#[test]
fn the_end_of_input_ends_any_search() {
    for go in ["infinite", "btime 0 wtime 0 byoyomi 900000"] {
        let mut talk = Talk::shogi();
        talk.send(format!("position startpos\ngo {go}"));
        assert_eq!(count(&talk.end(), "bestmove"), 1);
    }
}

#[test]
fn resign_and_win_are_moves() {
    let mut talk = Talk::start(&QUICK);
    assert_eq!(best_move(talk.send(format!("{MATE_IN_ONE} moves G*5b\ngo"))), "resign");
    assert_eq!(
        best_move(talk.send("position sfen K+R+B6/1GGSSLLPP/9/9/9/9/9/9/8k b R2N3P 1\ngo")),
        "win"
    );
}

#[test]
fn perpetual_check_is_not_completed() {
    for (algorithm, score) in [("uct", "score mate -1"), ("alphabeta", "score cp -15001")] {
        let mut talk = Talk::start(&["--algorithm", algorithm]);
        let moves = "1a2a 1e2e 2a1a 2e1e ".repeat(2) + "1a2a 1e2e 2a1a";
        talk.send(format!("position sfen 8k/9/9/9/8R/9/9/9/K8 w - 1 moves {moves}"));
        assert_has(&talk.send("go nodes 2000 searchmoves 2e1e").find("info"), &[score]);
        assert_eq!(best_move(&mut talk), "2e1e");
        assert_ne!(best_move(talk.send("go nodes 2000")), "2e1e");
    }
}

#[test]
fn go_mate_is_answered_by_checkmate_alone() {
    let mut talk = Talk::probe(&["answer=G*5b"]);
    assert_eq!(talk.send(format!("{MATE_IN_ONE}\ngo mate 1000")).line(), "checkmate G*5b");
    let lines = talk.send("setoption name answer value R*5b\ngo mate infinite").until("checkmate");
    assert_has(&lines.join("\n"), &["illegal move 'R*5b'", "checkmate timeout"]);
    assert_eq!(talk.end(), [""; 0]);
}

#[test]
fn multipv_shows_several_lines() {
    let mut talk = Talk::start(&QUICK);
    let lines =
        talk.send("setoption name MultiPV value 3\nposition startpos\ngo").until("bestmove");
    assert_has(&lines.join("\n"), &["multipv 1 ", "multipv 2 ", "multipv 3 "]);
}

#[test]
fn the_algorithm_swaps_while_running() {
    let mut talk = Talk::probe(&["answer=1g1f"]);
    assert_has(&talk.send("usi").find("option name Algorithm"), &["default probe", "var uct"]);
    assert_eq!(talk.send("go").find("bestmove"), "bestmove 1g1f");
    talk.send("setoption name Algorithm value uct\nsetoption name playouts value 77\ngo");
    assert_has(&talk.find("info"), &["nodes 77 "]);
}

#[test]
fn undeclared_options_are_taken_and_wrong_ones_explained() {
    let mut talk = Talk::start(&[]);
    talk.send("setoption name USI_Hash value 32\nsetoption name USI_Ponder value true");
    assert_eq!(talk.send("setoption name hash_mb value 256\nisready").line(), "readyok");
    assert_has(&talk.send("usi").find("option name hash_mb"), &["default 32 "]);
    assert_has(&talk.send("setoption name thread value 2").find("info"), &["error", "'threads'"]);
    assert_has(&talk.send("setoption name threads value 0").line(), &["error", "1 to 256"]);
    assert_has(&talk.send("setoption name threads").line(), &["error", "needs a value"]);
}

#[test]
fn a_shift_jis_path_is_understood_and_the_output_stays_ascii() {
    let mut talk = Talk::probe(&[]);
    let command =
        kiban_game::text::encode_shift_jis("setoption name probe.model value 表 示.bin\nisready");
    let complaint = talk.send(&command).until("readyok").join("\n");
    assert!(complaint.is_ascii() && complaint.contains("no model at"), "{complaint}");
    talk.home.write("表 示.bin", "");
    assert_eq!(talk.send("isready").line(), "readyok");
    assert_has(&talk.send("usi").find("option name probe.model"), &["default <configured>"]);
}

#[test]
fn the_plugin_hears_the_result() {
    let mut talk = Talk::probe(&["answer=3c3d"]);
    talk.send("position startpos moves 7g7f\ngo").find("bestmove");
    assert_eq!(talk.send("gameover win").line(), "info string White got Some(1.0) after 7g7f 3c3d");
}
