use std::env::consts::DLL_SUFFIX;

use kiban_game::Game;
use kiban_shogi::Shogi;
use serde_json::Value;

use crate::support::{Home, KIBAN, Talk, assert_has, finish, project};

/// Builds the C fixture into `folder/name`, with these compiler flags.
pub fn build_c(home: &Home, path: &str, flags: &[&str]) {
    build_fixture(home, "passer.c", path, flags);
}

pub fn build_fixture(home: &Home, source: &str, path: &str, flags: &[&str]) {
    let library = home.write(&format!("{path}{DLL_SUFFIX}"), "");
    let mut cc = home.command("cc", "-std=c11 -Wall -Wextra -Werror -shared -fPIC");
    cc.args(flags).arg("-I").arg(project("protocol/abi/include"));
    cc.arg(project("tests/fixtures").join(source)).arg("-o").arg(library);
    let ran = finish(cc, b"");
    assert!(ran.ok, "{}", ran.err);
}

fn source_of(list: &str, name: &str) -> Option<String> {
    let plugins: Vec<Value> = serde_json::from_str(list).unwrap();
    Some(plugins.iter().find(|plugin| plugin["name"] == name)?["source"].as_str()?.into())
}

#[test]
fn a_c_plugin_plays_and_analyses() {
    let home = Home::new();
    build_c(&home, "libs/passer", &[]);
    let args = ["--plugin-dir", "libs", "--algorithm", "passer", "--set", "visits=42"];
    let out = home.answer(&args, "lz-genmove_analyze b 10\n");
    assert_eq!(
        out,
        "=\ninfo move pass visits 42 winrate 2500 prior 0 lcb 1190 order 0 pv pass\nplay pass\n\n"
    );
    assert_has(&home.run(&args, "START 15\n").err, &["passer cannot play renju"]);
}

#[test]
fn each_bad_library_gets_one_message_and_the_rest_still_load() {
    let home = Home::new();
    home.install("probe")
        .install("wrong_layout")
        .write(&format!("libs/text{DLL_SUFFIX}"), "not a library");
    build_c(&home, "libs/new", &["-DVERSION=2"]);
    build_c(&home, "libs/short", &["-DPLAY_SIZE=8"]);
    build_c(&home, "libs/foreign", &["-Dkiban_plugin_entry=something_else"]);
    let ran = home.run("plugin list --json --plugin-dir libs --plugin-dir gone", "");
    let expected = [
        ["gone", "plugin folder"],
        ["foreign", "does not export kiban_plugin_entry"],
        ["wrong_layout", "layout of kiban.play/1 differs"],
        ["new", "ABI version 2 is too new"],
        ["short", "kiban.play/1 table has 8 bytes"],
        ["text", "not a library"],
    ];
    assert!(ran.ok && ran.err.lines().count() == expected.len(), "{}", ran.err);
    ran.err.lines().zip(expected).for_each(|(line, parts)| assert_has(line, &parts));
    assert_has(&source_of(&ran.out, "probe").unwrap(), &["libs/", "probe_plugin"]);
    assert!(source_of(&ran.out, "alsb").is_some());
}

#[test]
fn a_library_wins_over_the_built_in_plugin() {
    let home = Home::new();
    build_c(&home, "libs/mine", &["-DNAME=\"alsb\""]);
    assert_eq!(
        home.answer("--plugin-dir libs", "kiban-algorithms\n"),
        "= passer\nuct\nalsb\npatterns\npuct\n\n"
    );
    let list = home.output("plugin list --json --plugin-dir libs");
    assert_has(&source_of(&list, "alsb").unwrap(), &["libs/mine"]);
}

#[test]
fn a_failed_search_costs_one_search() {
    let start = Shogi::from_setup("").unwrap();
    for (setting, cause) in [
        ("act=panic", "probe: panicked: on purpose"),
        ("act=fail", "probe: on purpose"),
        ("act=decline", "no algorithm offered a move"),
        ("answer=5e5d", "probe: illegal move '5e5d'"),
        ("answer=win", "probe: illegal move 'win'"),
    ] {
        let mut talk = Talk::probe(&[setting]);
        assert_has(&talk.send("go").line(), &["info string warning", cause]);
        assert!(start.parse_move(&talk.line()["bestmove ".len()..]).is_ok());
        talk.send("setoption name act value answer\nsetoption name answer value 9g9f\ngo");
        assert_eq!(talk.line(), "bestmove 9g9f");
    }
}

#[test]
fn an_instance_that_panicked_is_replaced_with_its_options() {
    let mut talk = Talk::probe(&["act=panic-second", "answer=9g9f"]);
    let searches = [(); 4].map(|()| talk.send("go").until("bestmove").len());
    assert_eq!(searches, [1, 2, 1, 2]);
}

#[test]
fn the_other_protocols_answer_a_panic_with_a_legal_move() {
    let mut go = Talk::probe(&["act=panic"]);
    assert_has(&go.gtp("genmove b"), &["= "]);
    assert_eq!(go.gtp("showboard").matches('X').count(), 1);
    let mut renju = Talk::probe(&["answer=resign"]);
    let lines = renju
        .send("START 15\nBOARD\n0,0,2\n9,9,1\n0,1,2\n9,7,1\n0,2,2\n5,5,1\n0,3,2\nDONE")
        .until("0,4");
    assert_has(&lines[1], &["MESSAGE warning", "illegal move"]);
}

#[test]
fn a_hung_plugin_is_given_up_and_its_last_report_played() {
    for place in ["plugins.in_process=", "plugins.in_process=probe"] {
        let mut talk = Talk::probe(&["act=hang", "answer=9g9f", place]);
        let lines = talk.send("isready\ngo btime 0 wtime 0 byoyomi 500").until("bestmove");
        assert_has(&lines.join("\n"), &["did not stop in time", "bestmove 9g9f"]);
        assert_eq!(talk.send("setoption name act value answer\ngo").line(), "bestmove 9g9f");
        talk.send("setoption name act value hang\ngo infinite\nquit");
        assert_has(talk.exit().last().unwrap(), &["bestmove"]);
    }
}

#[test]
fn a_plugin_that_is_only_late_keeps_its_instance() {
    let mut talk = Talk::probe(&["act=late", "answer=9g9f", "plugins.in_process=probe"]);
    talk.send("isready").find("readyok");
    assert_has(&talk.send("go byoyomi 25").until("bestmove").join("\n"), &["did not stop in time"]);
    assert_eq!(talk.send("go byoyomi 60000").line(), "bestmove 9g9f");
    assert_eq!(talk.home.read("searches"), "2");
}

#[test]
fn only_two_hung_instances_are_ever_left_behind() {
    let mut talk = Talk::probe(&["act=hang", "answer=9g9f", "plugins.in_process=probe"]);
    let mut said = || talk.send("go movetime 900").until("bestmove").join("\n");
    let moves = [said(), said(), said(), said()];
    assert!(moves[..3].iter().all(|said| said.contains("did not stop in time")), "{moves:?}");
    assert_has(&moves[3], &["hangs in an earlier call; the host chose the move"]);
}

#[test]
fn the_next_algorithm_moves_when_one_declines() {
    let mut talk = Talk::probe(&["act=decline", "renju.play=probe+uct"]);
    let said = talk.send("START 15\nBEGIN").until("7,7").concat();
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn what_a_plugin_prints_stays_off_standard_output() {
    let home = Home::new();
    let flags = "--plugin-dir libs --algorithm probe --set act=print --set answer=A1";
    let ran = home.install("probe").run(flags, "genmove b\n");
    assert_eq!(ran.out, "= A1\n\n");
    assert_has(&ran.err, &["stray output"]);
}

#[test]
fn a_model_that_cannot_be_loaded_stops_play_in_every_protocol() {
    let home = Home::new();
    home.write("bad.model", "not a model");
    let play = |input: &str| home.answer("--set model=bad.model", input);
    let usi = play("position startpos\ngo byoyomi 100\n");
    assert_has(
        &usi,
        &["info string error: alphabeta: cannot use", "bad.model", "\nbestmove resign\n"],
    );
    let gtp = play("genmove b\nlz-genmove_analyze b 10\nlz-analyze 10\n");
    assert_eq!(gtp.matches("? puct: cannot use").count(), 3, "{gtp}");
    // The second algorithm of a list must not play on alone.
    let gomocup = home.answer("--set plans.model=bad.model", "START 15\nBEGIN\n");
    assert_has(gomocup.lines().last().unwrap(), &["ERROR plans: cannot use"]);

    let list = ["plugin", "list", "--set", "alphabeta.model=bad.model"];
    assert_eq!(home.output(&list).matches("    error: alphabeta: cannot use").count(), 1);
    assert_has(&home.output(&[&list[..], &["--json"]].concat()), &["\"error\": \"alphabeta: "]);
}

#[test]
fn an_instance_is_destroyed_before_the_process_exits() {
    let flags = ["--plugin-dir", "libs", "--algorithm", "probe", "--set", "act=save"];
    for (command, input) in [
        ("", "isready\nquit\n"),
        ("", "genmove b\n"),
        ("", "START 15\nEND\n"),
        ("train probe --game go --out m", ""),
        ("plugin run probe probe-echo", ""),
    ] {
        let home = Home::new();
        let args: Vec<&str> = flags.into_iter().chain(command.split_whitespace()).collect();
        home.install("probe").answer(&args, input);
        assert!(home.path("saved").exists(), "{command}{input}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_address_space_still_gets_a_search() {
    let home = Home::new();
    let command =
        home.command("sh", &["-c", "ulimit -v 480000; exec \"$0\" --set hash_mb=8", KIBAN]);
    let ran = finish(command, b"position sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1\ngo nodes 100\n");
    assert_has(&ran.out, &["score mate 1", "bestmove G*5b"]);
}

#[test]
fn a_plugin_trains() {
    let home = Home::new();
    let train = |more: &str| format!("--plugin-dir libs train probe --out m {more}");
    assert_has(&home.install("probe").refusal(&train("")), &["--game"]);
    assert_has(&home.refusal(&train("--game go nothing")), &["cannot read nothing"]);
    assert_eq!(home.output(&train("--game go --size 7 libs")), "read 1 inputs\n");
    assert_has(&home.read("m"), &["size=7x7"]);
    assert_has(&home.refusal("train uct --out m"), &["uct does not learn"]);
}
