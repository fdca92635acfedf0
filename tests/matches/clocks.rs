//! What engines are told of their limits, and when a game is ended for them.

use super::{games_in, scripted, scripted_gtp};
use crate::support::{Home, assert_has};

/// Moves the kings to and fro, whichever side it has.
const SHUFFLE: &str = "set -- $at; case $(($# % 4)) in 1) m=5i5h; [ $# -gt 1 ] && m=5b5a;; \
                       2) m=5i5h;; 3) m=5a5b;; 0) m=5h5i;; esac; echo bestmove $m";

/// The logs of two engines, after a game in which Black resigns.
fn told(flags: &str) -> [String; 2] {
    let home = Home::new();
    let engine = scripted(&home, "echo bestmove resign");
    let engines = format!("--engine '{engine}' --engine '{engine}'");
    home.output(&format!("match --game shogi {engines} --out m {flags}"));
    ["m/engine-1.log", "m/engine-2.log"].map(|log| home.read(log))
}

#[test]
fn a_usi_engine_is_told_its_limits() {
    for (flags, go) in [
        ("", "go btime 0 wtime 0 byoyomi 100\n"),
        ("--move-time 2s", "go btime 0 wtime 0 byoyomi 2000\n"),
        ("--time 1m --byoyomi 5s", "go btime 60000 wtime 60000 byoyomi 5000\n"),
        ("--time 1m --increment 2s", "go btime 60000 wtime 60000 binc 2000 winc 2000\n"),
        ("--nodes 500 --depth 3", "go nodes 500 depth 3\n"),
    ] {
        assert_has(&told(flags)[0], &[go]);
    }
}

#[test]
fn one_engine_can_have_odds_limits_and_options_of_its_own() {
    let [first, second] = told(
        "--time 1m --increment 2s --engine-set 1:time_odds=0.5 --engine-set 2:byoyomi=7s \
         --engine-set '2:option.Skill Level=3'",
    );
    assert_has(&first, &["go btime 30000 wtime 60000 binc 1000 winc 0\n"]);
    assert_has(&second, &["go btime 60000 wtime 30000 byoyomi 7000\n"]);
    assert_eq!([first, second].map(|log| log.matches("name Skill Level value 3").count()), [0, 1]);
}

#[test]
fn a_misspelt_option_fails_the_match() {
    let home = Home::new();
    let engine = scripted(&home, ":");
    let line = format!("match --game shogi --engine '{engine}' --engine-set 1:option.skill=3");
    assert_has(&home.refusal(&line), &["cannot start sh", "did you mean 'Skill Level'"]);
}

#[test]
fn main_time_runs_out_and_an_increment_refills_it() {
    let home = Home::new();
    let engine = scripted(&home, &format!("[ $1 ] && sleep 0.2; ({SHUFFLE})"));
    let both = format!("match --game shogi --games 1 --engine '{engine} slow' --engine '{engine}'");
    let clocks = "--time 1m --engine-set 1:time=700ms --engine-set 1:time_margin=0";
    home.output(&format!("{both} {clocks} --out flagged"));
    home.output(&format!("{both} {clocks} --increment 5s --out refilled"));
    let [flagged, refilled] = ["flagged", "refilled"].map(|out| games_in(&home, out).remove(0));
    assert_eq!((&flagged["reason"], &flagged["winner"]), (&"time".into(), &"white".into()));
    assert_eq!(refilled["reason"], "repetition");
    // No move overruns by as much as the margin, but three do together.
    home.output(&format!(
        "{both} --time 1m --engine-set 1:time=1ms --time-margin 500ms --out owing"
    ));
    assert_eq!(games_in(&home, "owing")[0]["reason"], "time");
}

#[test]
fn gtp_and_gomocup_engines_are_told_their_clocks() {
    let home = Home::new();
    let gtp = scripted_gtp(&home, "genmove*) echo = resign");
    home.write(
        "gomocup.sh",
        "while read -r line; do echo \"$line\" >&2; case $line in *START*) echo OK;; \
         BEGIN*|TURN*|DONE*) echo 99,99;; esac; done",
    );
    let flags = "--games 1 --time 90s --byoyomi 1.5s --engine-set 1:option.level=3 --out go";
    home.output(&format!("match --game go --engine '{gtp}' {flags}"));
    let log = home.read("go/engine-1.log");
    assert_has(&log, &["time_settings 90 2 1\nlevel 3\ntime_left b 90 0\n"]);
    let flags = "--games 1 --time 90s --move-time 5s --nodes 7 --opening h8i9 --out renju";
    home.output(&format!("match --game renju --engine 'cmd:sh gomocup.sh' {flags}"));
    let log = home.read("renju/engine-1.log");
    assert_has(&log, &["timeout_match 90000", "timeout_turn 5000", "max_node 7"]);
    assert_has(&log, &["time_left 90000\nBOARD\n7,7,1\n8,8,2\nDONE"]);
}

#[test]
fn our_engines_keep_to_a_clock_in_every_game() {
    for game in ["shogi", "go --size 5", "renju"] {
        let home = Home::new();
        let clock = "--time 300ms --increment 20ms --time-margin 5s --max-moves 8";
        home.output(&format!("match --game {game} --games 1 {clock} --out m"));
        assert!(
            ["move limit", "score"].contains(&games_in(&home, "m")[0]["reason"].as_str().unwrap())
        );
    }
}

#[test]
fn scores_on_which_both_engines_agree_end_a_game() {
    let home = Home::new();
    let engine = scripted(&home, &format!("echo info score cp $1; ({SHUFFLE})"));
    let end = |scores: [i32; 2], flags: &str| {
        let engines = scores.map(|score| format!("--engine '{engine} {score}'")).join(" ");
        let _ = std::fs::remove_dir_all(home.path("m"));
        home.output(&format!("match --game shogi --games 1 {engines} {flags} --out m"));
        let game = games_in(&home, "m").remove(0);
        format!("{} {} {}", game["reason"], game["winner"], game["moves"].as_array().unwrap().len())
    };
    let resign = "--resign-score 800 --resign-moves 2";
    assert_eq!(end([900, -900], resign), r#""adjudication" "black" 5"#);
    assert_has(&home.read("m/game-0001.csa"), &["%TORYO"]);
    assert_eq!(end([-900, 900], resign), r#""adjudication" "white" 4"#);
    assert_eq!(end([900, 900], resign), r#""repetition" null 12"#);
    assert_eq!(
        end([5, -5], "--draw-score 5 --draw-moves 1 --draw-after 7"),
        r#""adjudication" null 7"#
    );
    assert_eq!(end([0, 0], "--max-moves 3"), r#""move limit" null 3"#);
}

#[test]
fn our_go_and_renju_engines_give_scores_too() {
    for game in ["go --size 5", "renju"] {
        let home = Home::new();
        let rules = "--draw-score 5000 --draw-moves 2";
        home.output(&format!("match --game {game} --games 1 --nodes 200 --seed 1 {rules} --out m"));
        let game = games_in(&home, "m").remove(0);
        assert_eq!(game["reason"], "adjudication");
        assert_eq!(game["scores"].as_array().unwrap().len(), 4);
    }
}

#[test]
fn an_outside_scorer_has_the_last_word() {
    let home = Home::new();
    let scorer = scripted_gtp(&home, "final_score) echo = $1");
    let line = "match --game go --size 5 --nodes 5 --max-moves 4 --scorer";
    home.output(&format!("{line} '{scorer} W+99.5' --out m"));
    for game in games_in(&home, "m") {
        assert_eq!((&game["winner"], &game["detail"]), (&"white".into(), &"W+99.5".into()));
    }
    let failure = home.refusal(&format!("{line} '{scorer} unsure'"));
    assert_has(&failure, &["the scorer sh cannot count", "UNSURE"]);
    assert_has(&home.refusal(&format!("{line} cmd:./none")), &["cannot start the scorer"]);
}

#[test]
fn a_pondering_engine_is_told_of_hits_and_misses() {
    let home = Home::new();
    let engines = "--engine alphabeta,level=3 --engine alphabeta,level=3 --set hash_mb=1 --seed 1";
    let flags = "--time 1m --max-moves 60 --log-io --out m --engine-set 1:ponder=true";
    home.output(&format!("match --game shogi {engines} {flags}"));
    let [first, second] = ["m/engine-1.log", "m/engine-2.log"].map(|log| home.read(log));
    assert_has(&first, &["USI_Ponder value true", "go ponder btime", "ponderhit", "> stop"]);
    assert_eq!(first.matches("> go ").count(), first.matches("< bestmove").count());
    assert!(!second.contains("go ponder"));
    assert!(games_in(&home, "m").iter().all(|game| game["detail"].is_null()));
    assert_has(&home.refusal("match --game go --ponder"), &["ponder is part of USI alone"]);
}
