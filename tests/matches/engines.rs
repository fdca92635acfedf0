//! Engines as they really behave, and algorithms that fail inside Kiban.

use std::time::Duration;

use super::{
    Running, SEEDED, games_in, line_count, play, scripted, scripted_gtp, signal, summary_of,
    wait_until,
};
use crate::support::{Home, KIBAN, assert_has};

/// Moves Black's king to and fro.
const SHUFFLE: &str = "[ \"$m\" = 5i5h ] && m=5h5i || m=5i5h; echo bestmove $m";

#[test]
fn a_plugins_failure_is_a_fault_in_every_game() {
    for (game, engine, reason) in [
        ("shogi", "probe,answer=5e5d", "illegal move"),
        ("shogi", "probe+uct,probe.act=fail", "forfeit"),
        ("shogi", "probe,act=hang,answer=7g7f", "time"),
        (
            "shogi",
            &format!("cmd:'{KIBAN}' --plugin-dir libs --algorithm probe --set act=decline"),
            "forfeit",
        ),
        ("go", "probe,answer=Z99", "illegal move"),
        ("go", "probe,act=panic", "forfeit"),
        ("renju", "probe,answer=resign", "illegal move"),
        ("renju", "probe,act=decline", "forfeit"),
    ] {
        let home = Home::new();
        let flags = "--plugin-dir libs --games 1 --move-time 10ms --time-margin 2s";
        let (out, games) = play(home.install("probe"), game, [engine, "uct,playouts=2"], flags);
        assert_eq!([&games[0]["reason"], &games[0]["winner"]], [reason, "white"], "{out}");
        assert_has(&out, &["lost by a fault: 1"]);
        assert_eq!(summary_of(&home, "out")["ratings"][1]["faults"], 1);
    }
}

#[test]
fn a_mate_of_unknown_length_is_a_score() {
    let home = Home::new();
    let moves = "case $m in $2) m=$3;; *) m=$2;; esac; echo bestmove $m";
    let engine =
        scripted(&home, &format!("echo info score cp 0; echo info score mate $1; {moves}"));
    let engines = [format!("{engine} + 5i5h 5h5i"), format!("{engine} - 5a5b 5b5a")];
    let flags = "--games 1 --draw-score 5 --draw-moves 1 --resign-score 900 --resign-moves 1";
    let (_, games) = play(&home, "shogi", [&engines[0], &engines[1]], flags);
    assert_eq!([&games[0]["reason"], &games[0]["winner"]], ["adjudication", "black"]);
}

#[test]
fn a_suggested_move_is_played() {
    let home = Home::new();
    home.write(
        "engine.sh",
        "n=0; while read -r word rest; do case $word in *START*) echo OK;; END*) exit;; \
         PLAY) echo $rest; n=$((n+14));; BEGIN*|TURN*) echo SUGGEST $n,0;; esac; done",
    );
    let engines = ["cmd:sh engine.sh", "uct,playouts=10"];
    let (_, games) = play(&home, "renju", engines, "--games 1 --max-moves 3 --seed 1");
    assert_eq!([&games[0]["moves"][0], &games[0]["moves"][2]], ["a1", "o1"]);
}

#[test]
fn an_engine_that_prints_on_the_opponents_time_is_not_blocked() {
    let home = Home::new();
    home.write("white.sh", "while [ ! -e printed ]; do sleep 0.01; done; echo bestmove 5a5b");
    let chatter = "yes info string pondering | head -n 50000; touch printed";
    let engine =
        scripted(&home, &format!("if [ $1 ]; then sh white.sh; else {SHUFFLE}; {chatter}; fi"));
    let flags = "--games 1 --max-moves 3 --move-time 30s --hang-time 30s";
    let (_, games) = play(&home, "shogi", [&engine, &format!("{engine} white")], flags);
    assert_eq!(games[0]["reason"], "move limit");
}

#[test]
fn the_last_output_of_a_dead_engine_is_shown() {
    let home = Home::new();
    home.write(
        "dies.sh",
        "read a; echo usiok; read b; echo 'Error! : failed to read nn.bin'; exit 1",
    );
    let failure = home.refusal("match --game shogi --engine 'cmd:sh dies.sh'");
    assert_has(&failure, &["cannot start sh", "its last output: Error! : failed to read nn.bin)"]);
    let engine = scripted(&home, "printf 'info string out of memory'; exit");
    let (out, _) = play(&home, "shogi", [&engine, "uct,playouts=2"], "--games 1");
    assert_has(&out, &["by forfeit", "its last output: info string out of memory"]);
    assert_has(&home.refusal("match --game go --engine gnugo"), &["write 'cmd:gnugo'"]);
}

#[test]
fn an_engine_that_leaves_its_time_unused_is_pointed_out() {
    let home = Home::new();
    let engine = scripted(&home, SHUFFLE);
    let flags = "--games 1 --max-moves 10 --move-time 60s --engine-set 2:nodes=5";
    let (out, _) = play(&home, "shogi", [&engine, "uct,seed=1"], flags);
    assert_has(&out, &["Mean time of sh: ", "Mean time of uct,seed=1: "]);
    assert_has(&out, &["Warning: sh used", "of about 60000 ms"]);
    assert_eq!(out.matches("Warning").count(), 1);
}

#[test]
fn a_gtp_engine_is_never_told_that_it_has_no_time() {
    let home = Home::new();
    let gtp = scripted_gtp(&home, "'time_left '?' 0 '*) exit 1;; genmove*) sleep 0.3; echo = pass");
    let line = format!("match --game go --size 5 --engine '{gtp}' --engine '{gtp}' --games 1");
    home.output(&format!("{line} --time 10ms --time-margin 0 --out short"));
    assert_eq!(games_in(&home, "short")[0]["reason"], "score");
    home.output(&format!("{line} --time 2s --increment 250ms --out increment"));
    assert_has(&home.read("increment/engine-1.log"), &["time_settings 2 1 4\n"]);
}

#[test]
fn no_engine_is_charged_while_the_runner_is_suspended() {
    let home = Home::new();
    let engine = scripted(
        &home,
        &format!("echo >>asked; while [ ! -e go ]; do sleep 0.01; done; {SHUFFLE}"),
    );
    let line = format!(
        "match --game shogi --engine '{engine}' --games 1 --max-moves 1 --move-time 2s --out m"
    );
    let mut runner = Running::start(&home, &line);
    wait_until(|| line_count(&home, "asked") == 1);
    signal("STOP", &runner.0.id().to_string());
    std::thread::sleep(Duration::from_secs(3));
    signal("CONT", &runner.0.id().to_string());
    home.write("go", "");
    assert!(runner.0.wait().unwrap().success());
    assert_eq!(games_in(&home, "m")[0]["reason"], "move limit");
}

#[test]
#[cfg(target_os = "linux")]
fn an_engines_id_is_held_for_as_long_as_the_watchdog_may_kill_it() {
    let home = Home::new();
    // The engine exits, and leaves a child that answers in its place much later.
    let child =
        "(while [ ! -e go ]; do sleep 0.01; done; echo bestmove resign) & echo $$ >>pids; exit";
    let line =
        format!("match --game shogi --engine '{}' --games 1 --out m", scripted(&home, child));
    let mut runner = Running::start(&home, &line);
    wait_until(|| line_count(&home, "pids") == 1);
    std::thread::sleep(Duration::from_millis(300));
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", home.read("pids").trim()));
    assert!(stat.is_ok(), "the id is free for another process");
    home.write("go", "");
    assert!(runner.0.wait().unwrap().success());
}

#[test]
fn a_plugin_is_told_its_reward_and_the_final_position() {
    for flags in
        ["renju --size 7", "go --size 5", "shogi --sfen '4k4/9/9/9/9/9/4p4/9/4K4 b 2r2b4g 1'"]
    {
        let home = Home::new();
        home.install("probe");
        let engines = "--engine probe+uct,act=decline,playouts=2 --engine uct,playouts=300";
        let line = format!("match --game {flags} --plugin-dir libs {engines} --set resign_below=0");
        home.output(&format!("{line} --games 1 --seed 1 --log-io --out m"));
        let game = &games_in(&home, "m")[0];
        let moves =
            Vec::from_iter(game["moves"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()));
        assert_eq!(game["winner"], "white");
        let told = format!("Black got Some(0.0) after {}\n", moves.join(" "));
        assert_has(&home.read("m/engine-1.log"), &[&told]);
    }
}

#[test]
fn a_match_plays_on_when_nobody_reads_its_output() {
    let home = Home::new();
    let line = format!("'{KIBAN}' {SEEDED} --games 20 --out m 2>&1 | true");
    assert!(home.command("sh", &["-c", &line]).status().unwrap().success());
    assert_eq!(summary_of(&home, "m")["played"], 20);
}

#[test]
fn an_engine_may_answer_in_any_encoding() {
    let home = Home::new();
    let gtp =
        scripted_gtp(&home, "time_settings*) printf '? ignor\\351\\n';; genmove*) echo = pass");
    let (_, games) = play(&home, "go", [&gtp, &gtp], "--size 5 --games 1 --time 9s");
    assert_eq!(games[0]["reason"], "score");
}
