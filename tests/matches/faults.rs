//! Engines that fail, and runners that are ended.

use super::{Running, games_in, line_count, play, scripted, signal, wait_until};
use crate::support::{Home, assert_has};

/// A zombie counts as ended: it is for the system to collect.
fn has_ended(pid: &str) -> bool {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat"));
    stat.ok().is_none_or(|stat| stat.contains(") Z "))
}

#[test]
fn a_fault_is_logged_and_the_engine_restarted() {
    for (on_go, more, detail) in [
        ("echo bestmove 5e5d", "", "illegal move: 5e5d"),
        (
            "echo oh no >&2; exit 3",
            "",
            "forfeit: its process ended (exit status: 3; it said: oh no)",
        ),
        ("sleep 100 & exit 3", "", "forfeit: its process ended"),
        ("sleep 100", "--engine-set 1:hang_time=100ms", "time: it did not answer in time"),
        (":", "--move-time 10ms --time-margin 2s", "time: it did not answer in time"),
        ("yes info string flood flood flood", "", "forfeit: it flooded its output"),
        ("cat /dev/zero", "", "forfeit: it flooded its output"),
        ("cat /dev/zero >&2", "--games 4", "forfeit: it flooded its output"),
    ] {
        let home = Home::new();
        let engine = scripted(&home, &format!("echo $$ >>pids; {on_go}"));
        let (out, games) = play(&home, "shogi", [&engine, "uct,playouts=10"], more);
        let log = std::fs::read(home.path("out/engine-1.log")).unwrap();
        assert!(log.len() < 9 << 20);
        let note = format!("kiban: game 2 is lost by {detail}");
        assert_has(&String::from_utf8_lossy(&log), &[&note]);
        let reason = detail.split_once(':').unwrap().0;
        assert!(games.iter().all(|game| game["reason"] == reason), "{out}");
        assert_has(&out, &[&format!("+0 =0 -{}", games.len()), "Games that sh lost by a fault"]);
        let pids = home.read("pids");
        assert_eq!(pids.lines().collect::<std::collections::BTreeSet<_>>().len(), games.len());
    }
}

#[test]
fn an_engine_that_exits_between_games_loses_nothing_by_it() {
    let home = Home::new();
    let engine = scripted(&home, "echo bestmove resign; exit");
    let (out, games) = play(&home, "shogi", [&engine, "uct,playouts=10"], "--games 3");
    assert_has(&out, &["+0 =0 -3"]);
    assert_eq!(games.iter().filter(|game| game["reason"] == "resignation").count(), 3);
}

#[test]
fn an_engine_that_cannot_start_fails_the_match_before_any_game() {
    let home = Home::new();
    let line = "match --game go --size 5 --nodes 5 --concurrency 2 --out m --engine uct --engine uct --engine";
    let failure = home.refusal(&format!("{line} \"cmd:sh -c 'echo no model >&2'\""));
    assert_has(&failure, &["cannot start sh", "it said: no model"]);
    let failure = home.refusal(&format!("{line} 'cmd:sleep 100' --engine-set 3:start_time=100ms"));
    assert_has(&failure, &["cannot start sleep", "did not answer"]);
    assert_eq!(line_count(&home, "m/games.jsonl"), 0);
    // The mistake does not spoil the folder.
    home.output(&format!("{line} uct"));
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_outlives_the_runner() {
    // `timeout` moves itself and its command to a process group of their own.
    for (name, wrapper) in [("KILL", ""), ("KILL", "timeout 100"), ("TERM", ""), ("INT", "")] {
        let home = Home::new();
        scripted(&home, "trap '' TERM HUP INT; sleep 100 & echo $! $$ >>pids; wait");
        let line = format!("match --game shogi --engine 'cmd:{wrapper} sh engine.sh' --out m");
        let mut runner = Running::start(&home, &line);
        wait_until(|| line_count(&home, "pids") == 1);
        signal(name, &runner.0.id().to_string());
        assert!(!runner.0.wait().unwrap().success());
        wait_until(|| home.read("pids").split_whitespace().all(has_ended));
        assert_eq!(line_count(&home, "m/games.jsonl"), 0);
        assert_eq!(home.path("m/report.html").exists(), name != "KILL");
    }
}

#[test]
fn an_engine_that_is_ended_along_with_the_runner_has_not_lost() {
    let home = Home::new();
    // As a scheduler does it: the engine first, and the runner a moment later.
    let engine = scripted(&home, "echo $$ >>pids; read -r never");
    let mut runner =
        Running::start(&home, &format!("match --game shogi --engine '{engine}' --out m"));
    wait_until(|| line_count(&home, "pids") == 1);
    signal("TERM", &format!("{}; sleep 0.05; kill {}", home.read("pids").trim(), runner.0.id()));
    runner.0.wait().unwrap();
    assert!(games_in(&home, "m").is_empty());
}

#[test]
fn an_engine_that_refuses_its_settings_plays_no_game() {
    for (game, engine, cause) in [
        ("shogi", "alphabeta,without=nullmove", "unknown technique"),
        ("renju", "plans+alphabeta,plans.model=typo", "plans: cannot use"),
        ("go", "alsb,model=typo", "alsb: cannot use"),
    ] {
        let line = format!("match --game {game} --engine uct --engine {engine}");
        assert_has(&Home::new().refusal(&line), &["cannot start", cause]);
    }
}

#[test]
fn what_an_engine_complains_of_is_logged() {
    let home = Home::new();
    let engine = scripted(&home, "echo info string warning: hm; echo bestmove resign");
    play(&home, "shogi", [&engine, "uct,playouts=10"], "--games 1");
    assert_has(&home.read("out/engine-1.log"), &["warning: hm"]);
}

#[test]
fn a_complaint_about_info_loses_no_game() {
    let home = Home::new();
    home.write(
        "engine.sh",
        "n=0; while read -r line; do case $line in *START*) echo OK;; END*) exit;; \
         *time_left*) echo ERROR Unknown command: TIME_LEFT;; \
         BEGIN*|TURN*) echo $n,0; n=$((n+1));; esac; done",
    );
    let (_, games) =
        play(&home, "renju", ["cmd:sh engine.sh", "uct,playouts=10"], "--games 1 --max-moves 2");
    assert_eq!(games[0]["reason"], "move limit");
    assert_has(&home.read("out/engine-1.log"), &["Unknown command"]);
}
