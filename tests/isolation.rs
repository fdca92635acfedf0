//! Plugins in processes of their own: what they do wrong costs one search.

use std::time::{Duration, Instant};

use kiban_game::Game;
use kiban_shogi::Shogi;

use crate::plugins::build_fixture;
use crate::support::{Home, Talk, assert_has};

fn home(flags: &[&str]) -> Home {
    let home = Home::new();
    build_fixture(&home, "unruly.c", "libs/unruly", flags);
    home
}

fn unruly(settings: &[&str]) -> Talk {
    let sets = settings.iter().flat_map(|setting| ["--set", setting]);
    home(&[]).talk(&Vec::from_iter(
        ["--plugin-dir", "libs", "--algorithm", "unruly"].into_iter().chain(sets),
    ))
}

/// A figure of `/proc/PID/status`, or 0 on a system without it.
fn status(pid: u32, key: &str) -> u64 {
    let text = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let line = text.lines().find_map(|line| line.strip_prefix(key));
    line.map_or(0, |line| line.split_whitespace().next().unwrap().parse().unwrap())
}

#[test]
fn a_game_of_shogi_goes_on_whatever_a_plugin_does() {
    for (fault, cause) in [
        ("segfault", "unruly: its process ended (signal: 11 (SIGSEGV)"),
        ("abort", "unruly: its process ended (signal: 6 (SIGABRT)"),
        ("exit", "unruly: its process ended (exit status: 0"),
        ("hang", "unruly: the algorithm did not stop in time"),
        ("leak", ""),
        ("print", ""),
    ] {
        let mut talk = unruly(&[&format!("fault={fault}"), "period=10"]);
        talk.send("isready").until("readyok");
        let usage = |talk: &Talk| ["Threads:", "VmRSS:"].map(|key| status(talk.pid(), key));
        let (mut game, before, mut warnings) =
            (Shogi::from_setup("").unwrap(), usage(&talk), Vec::new());
        for _ in 0..100 {
            let mut lines = talk
                .send(format!("position sfen {}\ngo byoyomi 700", game.sfen()))
                .until("bestmove");
            match &lines.pop().unwrap()["bestmove ".len()..] {
                "resign" if game.outcome().is_some() => game = Shogi::from_setup("").unwrap(),
                text => game.replay(text).unwrap(),
            }
            warnings.append(&mut lines);
        }
        let after = usage(&talk);
        assert!(
            after[0] <= before[0] + 1 && after[1] < before[1] + 20_000,
            "{fault}: {before:?} {after:?}"
        );
        let named = warnings.iter().filter(|line| line.contains(cause)).count();
        assert!(
            if cause.is_empty() { named == 0 } else { (8..=12).contains(&named) },
            "{warnings:?}"
        );
    }
}

#[test]
fn so_does_a_game_of_go_in_which_every_call_crashes() {
    for period in ["period=1", "period=0"] {
        let mut talk = unruly(&["fault=segfault", period]);
        for ply in 0..100 {
            assert!(talk.gtp(format!("genmove {}", ["b", "w"][ply % 2])).starts_with("= "));
        }
        assert_has(&talk.gtp("lz-genmove_analyze b 10"), &["\nplay "]);
        assert!(talk.gtp("showboard").matches('X').count() > 30);
    }
}

#[test]
fn a_plugin_that_keeps_crashing_rests_until_the_next_game() {
    let mut talk = unruly(&["fault=abort", "shogi.play=unruly+uct", "uct.playouts=10"]);
    let mut warning = |commands: &str| talk.send(commands).until("bestmove").remove(0);
    for _ in 0..5 {
        assert_has(&warning("go"), &["SIGABRT"]);
    }
    assert_has(&warning("go"), &["unruly: it broke down 5 times in a row"]);
    assert_has(&warning("usinewgame\ngo"), &["SIGABRT"]);
}

#[test]
fn after_one_hang_the_next_algorithm_gets_its_turn() {
    let mut talk = unruly(&["fault=hang", "shogi.play=unruly+uct", "uct.playouts=10"]);
    let mut said = || talk.send("isready\ngo byoyomi 2000").until("bestmove").concat();
    assert_has(&said(), &["unruly: the algorithm did not stop in time; the host chose"]);
    let second = said();
    assert!(
        second.contains("unruly: the algorithm did not") && !second.contains("host"),
        "{second}"
    );
}

#[test]
fn a_slow_restart_or_new_game_holds_up_no_other_algorithm() {
    for (old, new) in [
        ("echo '{\"type\":\"done\",\"answers\":{\"move\":[\"pass\"]}}'", "touch slow; exit"),
        ("*'\"type\":\"time\"'*) ;;", "*'\"type\":\"time\"'*) ;; *new_game*) sleep 50 ;;"),
    ] {
        let home = Home::new();
        let plugin = SHELL_PLUGIN.replace(old, new);
        home.write("mine/p.sh", format!("[ -e slow ] && sleep 50{plugin}"));
        home.write("mine/kiban-plugin.toml", "command = ['sh', 'p.sh']");
        let flags = "--plugin-dir mine --algorithm passer+uct --set playouts=9";
        let script = "clear_board\ntime_settings 0 2 1\ngenmove b\ngenmove w\n";
        let err = home.run(flags, script).err;
        assert!(err.contains("passer: it is not ready yet") && !err.contains("host"), "{err}");
        // The end of the game gave up on it too, and did not wait for its own time-out.
        assert!(!err.contains("did not answer within"), "{err}");
    }
}

#[test]
fn a_library_that_fails_as_it_loads_is_skipped_by_name() {
    for (fault, cause) in
        [("segfault", "SIGSEGV"), ("exit", "exit status: 0"), ("hang", "within 300ms")]
    {
        let limit =
            if fault == "hang" { "plugins.load_time=300ms" } else { "plugins.load_time=1m" };
        let flags = ["--plugin-dir", "libs", "--set", limit, "--set", "playouts=1"];
        let ran = home(&[&format!("-DON_LOAD=\"{fault}\"")]).run(&flags, "genmove b\n");
        assert_has(&ran.err, &["warning: skipped", "libs/unruly", cause]);
        assert!(ran.ok && ran.out.starts_with("= "));
    }
    let ran = home(&["-DON_LOAD=\"print\""]).run("--plugin-dir libs --algorithm unruly", "name\n");
    assert_eq!(ran.out, "= Kiban\n\n");
}

#[test]
fn the_config_can_keep_a_library_in_process() {
    for (names, is_inside) in [("[]", false), ("['unruly']", true)] {
        let home = home(&[]);
        home.write(
            "k.toml",
            format!("plugin_dirs = ['libs']\nplugins.in_process = {names}\ngo.play = 'unruly'"),
        );
        let mut talk = home.talk("--config k.toml");
        assert_eq!(talk.gtp("unruly-pid") == format!("= {}", talk.pid()), is_inside);
        assert_has(&talk.gtp("kiban-set plugins.in_process unruly"), &["? it can be set only in"]);
    }
}

#[test]
fn a_stuck_plugin_does_not_outlive_a_host_that_is_killed() {
    let mut talk = unruly(&["fault=hang"]);
    let child: u32 = talk.gtp("unruly-pid")[2..].parse().unwrap();
    talk.send("lz-analyze 10").line();
    drop(talk);
    let started = Instant::now();
    while status(child, "VmRSS:") > 0 {
        assert!(started.elapsed() < Duration::from_secs(30));
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn commands_are_listed_and_checked() {
    let careful = home(&[]);
    let list = careful.output("plugin list --plugin-dir libs");
    assert_has(&list, &["command unruly-pid TEXT", "Its process"]);
    assert_has(&careful.output("plugin check libs"), &["ok   unruly, go, commands: 1 of 1"]);
    let report = home(&["-DCARELESS"]).run("plugin check libs", "").out;
    assert_has(&report, &["FAIL unruly, go, commands: it crashed in the command 'unruly-pid'"]);
}

/// A plugin of a few lines, as the pipe protocol's page shows it.
const SHELL_PLUGIN: &str = r#"
echo '{"type":"hello","protocol":1,"name":"passer","algorithms":[{"name":"passer","games":["go"],"abilities":["play"]}]}'
while read -r call; do
    case $call in
    *'"type":"time"'*) ;;
    *'"type":"search"'*) echo '{"type":"done","answers":{"move":["pass"]}}' ;;
    *) echo '{"type":"done"}' ;;
    esac
done
"#;

#[test]
fn any_program_can_be_a_plugin() {
    let home = Home::new();
    home.write("mine/passer.sh", SHELL_PLUGIN);
    home.write("mine/.git/config", "");
    home.write("mine/kiban-plugin.toml", "version = 1\ncommand = ['sh', 'passer.sh']");
    assert_has(&home.output("plugin check mine/passer.sh"), &["All 5 tests passed"]);
    assert_has(&home.output("plugin install mine"), &["Installed", "plugins/passer"]);
    let learned = home.write(".local/share/kiban/plugins/passer/learned", "");
    assert_has(&home.output("plugin install mine"), &["Replaced", "Not copied: .git"]);
    assert!(learned.exists());
    assert!(!home.path(".local/share/kiban/plugins/passer/.git").exists());
    std::fs::remove_dir_all(home.path("mine")).unwrap();
    assert_eq!(home.answer("--algorithm passer", "genmove b\n"), "= pass\n\n");
    build_fixture(&home, "passer.c", "zebra/zebra", &[]);
    assert_has(&home.run("plugin install zebra", "").err, &["passer still comes from"]);
}

#[test]
fn a_program_that_breaks_the_protocol_is_told_how() {
    let manifest = "version = 1\ncommand = ['sh', 'p.sh']";
    for (manifest, (old, new), cause) in [
        ("version = 2", ("", ""), "kiban-plugin.toml:1: version: this Kiban reads version 1"),
        ("comand = 'sh'", ("", ""), "did you mean 'command'"),
        ("command = ['./absent']", ("", ""), "cannot start ./absent"),
        (manifest, ("\"protocol\":1", "\"protocol\":2"), "it speaks version 2"),
        (manifest, ("\"games\"", "\"plays\""), "missing field `games`"),
        (manifest, ("[\"pass\"]", "7"), "passer: its message 'done' breaks the pipe protocol"),
    ] {
        let home = Home::new();
        home.write("mine/p.sh", SHELL_PLUGIN.replace(old, new));
        home.write("mine/kiban-plugin.toml", manifest);
        let ran = home.run("--plugin-dir mine --algorithm passer", "genmove b\n");
        assert_has(&ran.err, &[cause]);
    }
}
