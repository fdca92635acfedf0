//! `kiban tune`.

use serde_json::{Value, json};

use super::{Running, games_in, line_count, summary_of, wait_until};
use crate::support::{Home, KIBAN, assert_has, project};

/// A USI engine that resigns at a move that comes the sooner the further `x` is from 700.
const PEAKED: &str = r#"
while read -r word rest; do
    set -- $rest
    case $word in
    usi) echo option name x type spin; echo usiok;;
    isready) echo readyok;;
    setoption) x=$4;;
    position) plies=$(($# > 1 ? $# - 2 : 0));;
    go) set -- 5i5h 5a5b 5h4h 5b4b 4h3h 4b3b 3h4h 3b4b 4h5h 4b5b 5h6h 5b6b 6h7h 6b7b 7h6h 7b6b 6h5i 6b5a
        off=$((x > 700 ? x - 700 : 700 - x))
        if [ $((plies / 2)) -ge $((8 - off / 40)) ]; then echo bestmove resign
        else shift $plies; echo bestmove $1; fi;;
    quit) exit;;
    esac
done"#;
const TUNE_PEAKED: &str =
    "tune --game shogi --engine 'cmd:sh peaked.sh' --param option.x=300,0,1000 --games 400";

/// Runs the command with which a tuning's output ends.
fn confirm(home: &Home, out: &str, more: &str) -> String {
    let words = shell_words::split(out.lines().last().unwrap()).unwrap();
    assert_eq!(words[0], KIBAN);
    home.output(&format!("{} {more}", shell_words::join(&words[1..])))
}

#[test]
fn the_peak_is_found_from_far_away_and_a_kill_changes_nothing() {
    let home = Home::new();
    home.write("peaked.sh", PEAKED);
    let out = home.output(&format!("{TUNE_PEAKED} --out whole"));
    let value = home.json("whole/tuned.json")["option.x"].as_i64().unwrap();
    assert!((value - 700).abs() < 40, "{value}");
    assert_has(&out, &[&format!("spec = \"cmd:sh peaked.sh\"\noption.x = {value}\n")]);
    // The script always plays the same two games, which confirm nothing.
    assert_has(&confirm(&home, &out, ""), &["the games only repeat", "tuned vs start: +202 =0 -0"]);

    for games in [30, 150] {
        let _runner = Running::start(&home, &format!("{TUNE_PEAKED} --out killed --concurrency 3"));
        wait_until(|| line_count(&home, "killed/games.jsonl") >= games);
    }
    assert_has(&home.output(&format!("{TUNE_PEAKED} --out killed")), &["games are already played"]);
    assert_eq!(summary_of(&home, "killed")["tuning"], summary_of(&home, "whole")["tuning"]);
    assert_eq!(games_in(&home, "killed"), games_in(&home, "whole"));

    let longer = TUNE_PEAKED.replace("400", "420");
    assert_has(&home.refusal(&format!("{longer} --out whole")), &["add --extend"]);
    home.output(&format!("{longer} --out whole --extend"));
    assert_eq!(games_in(&home, "whole")[..400], games_in(&home, "killed"));
    let changed = TUNE_PEAKED.replace("0,1000", "0,900");
    assert_has(&home.refusal(&format!("{changed} --out killed")), &["tuning.parameters.1.max"]);
}

#[test]
fn a_spoiled_option_of_ours_is_mended_and_the_gain_confirmed() {
    let home = Home::new();
    let line = "tune --game renju --size 7 --engine uct,hash_mb=1 --param playouts=2,1,200 --games 60 --seed 1 --out t";
    let out = home.output(line);
    let playouts = home.json("t/tuned.json")["playouts"].as_u64().unwrap();
    assert_has(&out, &[&format!("[algorithms.uct]\nplayouts = {playouts}\n")]);
    assert_has(&confirm(&home, &out.replace("0,5", "0,100"), ""), &["H1 accepted"]);
}

#[test]
fn the_values_reach_our_engine_in_every_game() {
    let sheet = project("games/gdl/sheets/crisscross.kif");
    for (game, sent) in [
        ("shogi", "setoption name uct.exploration value "),
        ("go --size 5", "kiban-set uct.exploration "),
        ("renju", "INFO kiban_set uct.exploration="),
        (&format!("'{}'", sheet.display()), "(START "),
    ] {
        let home = Home::new();
        let flags = "--engine uct --nodes 5 --max-moves 2 --games 2 --log-io --out t";
        home.output(&format!("tune --game {game} --param uct.exploration=1,0,2 {flags}"));
        let logs = home.read("t/engine-1.log") + &home.read("t/engine-2.log");
        let values = if sent.starts_with('(') { [""; 2] } else { ["0.6", "1.4"] };
        assert_has(&logs, &[&format!("{sent}{}", values[0]), &format!("{sent}{}", values[1])]);
        assert!(
            home.json("t/tuned.json")["uct.exploration"].is_f64() && !logs.contains("error"),
            "{logs}"
        );
    }
}

#[test]
fn a_tuning_option_has_its_own_range_and_is_offered_to_no_gui() {
    let home = Home::new();
    let list: Value = serde_json::from_str(&home.output("plugin list --json")).unwrap();
    let options = list[0]["algorithms"][0]["options"].as_array().unwrap();
    let option =
        options.iter().find(|it| it["help"].as_str().unwrap().starts_with("Tuning:")).unwrap();
    let name = option["name"].as_str().unwrap();
    assert!(!home.answer("--set usi.options=all", "usi\n").contains(name));
    let flags = "--nodes 9 --max-moves 2 --games 2 --set hash_mb=1 --out t";
    home.output(&format!("tune --game shogi --param {name} {flags}"));
    let manifest = home.json("t/match.json");
    let range = |of: &Value| json!([of["min"].as_f64(), of["max"].as_f64()]);
    assert_eq!(range(&manifest["tuning"]["parameters"][0]), range(option));
}

#[test]
fn a_tuning_that_cannot_work_is_refused() {
    let home = Home::new();
    for (flags, cause) in [
        ("--param exploraton=1,0,2", "did you mean 'exploration'"),
        ("--param rave=1,0,2", "only numbers can be tuned"),
        ("--param exploration=3,0,2", "START is from MIN to MAX"),
        ("--param exploration=1,2,0", "MIN is a number below MAX"),
        ("--param exploration=1,0,inf", "MIN is a number below MAX"),
        ("--param exploration=1,0", "expected KEY=START,MIN,MAX"),
        ("--param exploration=1,-1,2", "expected a number from 0"),
        ("--param playouts=1.5,1,9", "expected a whole number"),
        ("--param exploration --param uct.exploration", "given twice"),
        ("--param exploration --games 3", "even numbers"),
        ("--param exploration --engine uct", "one engine"),
        ("--param exploration --sprt 0,5", "sprt does not apply"),
    ] {
        assert_has(&home.refusal(&format!("tune --game go --engine uct {flags}")), &[cause]);
    }
    home.write("peaked.sh", PEAKED);
    for (key, cause) in [("x", "key is option.NAME"), ("option.y", "unknown option 'y'")] {
        assert_has(&home.refusal(&TUNE_PEAKED.replace("option.x", key)), &[cause]);
    }
}
