mod clocks;
mod engines;
mod faults;
mod files;
mod general;
mod report;
mod resume;
mod shards;
mod statistics;
mod tournaments;
mod tune;

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Home, KIBAN, assert_has, json_lines, project};

/// A quick match that always gives the same games.
const SEEDED: &str = "match --game renju --size 7 --engine uct --engine uct,rave=off \
                      --nodes 40 --seed 5 --set hash_mb=1";

/// A runner in the background, which a failing test does not leave behind.
struct Running(Child);

impl Running {
    fn start(home: &Home, line: &str) -> Self {
        let mut command = home.command(KIBAN, line);
        Self(command.stdout(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn signal(name: &str, pid: &str) {
    let kill = format!("kill -s {name} {pid}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

fn line_count(home: &Home, name: &str) -> usize {
    std::fs::read(home.path(name)).unwrap_or_default().iter().filter(|&&b| b == b'\n').count()
}

/// The games in `folder` by their ids, without the times that their moves took.
fn games_in(home: &Home, folder: &str) -> Vec<Value> {
    let mut games = json_lines(&home.read(&format!("{folder}/games.jsonl")));
    games.sort_by_key(|game| game["id"].as_u64());
    for game in &mut games {
        (game["times_ms"], game["role_times"]) = (Value::Null, Value::Null);
    }
    games
}

fn summary_of(home: &Home, folder: &str) -> Value {
    home.json(&format!("{folder}/summary.json"))
}

/// Copies a match of four games from the fixtures to `whole`, and its first two to `half`. Returns
/// the lines of each.
fn copy_old_match(home: &Home, fixture: &str) -> [String; 2] {
    let read = |name| std::fs::read_to_string(project("tests/fixtures").join(fixture).join(name));
    let whole = read("games.jsonl").unwrap();
    let half: String = whole.split_inclusive('\n').take(2).collect();
    for (folder, lines) in [("whole", &whole), ("half", &half)] {
        home.write(&format!("{folder}/match.json"), read("match.json").unwrap());
        home.write(&format!("{folder}/games.jsonl"), lines);
    }
    [whole, half]
}

/// Runs a match into the folder `out` and returns what it printed and its games in order.
fn play(home: &Home, game: &str, engines: [&str; 2], more: &str) -> (String, Vec<Value>) {
    let engines = shell_words::join(["--engine", engines[0], "--engine", engines[1]]);
    let out = home.output(&format!("match --out out --game '{game}' {engines} {more}"));
    (out, games_in(home, "out"))
}

/// A USI engine that runs `on_go` when asked to move, and logs what it is told.
fn scripted(home: &Home, on_go: &str) -> String {
    let script = format!(
        "while read -r word rest; do echo \"$word $rest\" >&2; case $word in \
         usi) echo option name Skill Level type spin; echo usiok;; isready) echo readyok;; \
         position) at=$rest;; quit) exit;; go) {on_go};; esac; done"
    );
    home.write("engine.sh", script);
    "cmd:sh engine.sh".into()
}

/// A GTP engine that accepts every command but those of the shell's `cases`, and logs what it is told.
fn scripted_gtp(home: &Home, cases: &str) -> String {
    let script = format!(
        "while read -r line; do echo \"$line\" >&2; case $line in {cases};; *) echo =;; esac; echo; done"
    );
    home.write("gtp.sh", script);
    "cmd:sh gtp.sh".into()
}

#[test]
fn the_stronger_go_engine_wins_from_both_sides() {
    let home = Home::new();
    let engines = ["uct,playouts=600,seed=1", "uct,playouts=2,seed=1"];
    let (out, games) = play(&home, "go", engines, "--games 4 --concurrency 2 --size 7");
    assert_has(&out, &["+4 =0 -0", "Elo difference: +inf (95%: above", "A B C D E F G"]);
    for (game, id) in games.iter().zip(1..) {
        assert_eq!((&game["id"], &game["black"]), (&id.into(), &engines[(id + 1) % 2].into()));
        let bytes = std::fs::read(home.path("out").join(game["record"].as_str().unwrap())).unwrap();
        let (record, _) = kiban_go::records::Record::read(&bytes, None).unwrap();
        assert_eq!(game["moves"], Value::from(record.replay().unwrap().1));
    }
    assert_eq!(games.len(), 4);
}

#[test]
fn seeded_games_differ_from_each_other_and_repeat_at_any_concurrency() {
    let moves = |more: &str| {
        let engines = ["uct,playouts=100,seed=1", "uct,playouts=100,seed=2"];
        let (_, games) = play(&Home::new(), "renju", engines, more);
        games.iter().map(|game| game["moves"].clone()).collect::<Vec<_>>()
    };
    let games = moves("--games 4");
    assert_ne!(games[0], games[2]);
    assert_eq!(games, moves("--games 4 --concurrency 3"));
}

#[test]
fn an_outside_command_plays_shogi_with_a_handicap() {
    let home = Home::new();
    let outside = format!("cmd:'{KIBAN}' --set playouts=20");
    let (_, games) =
        play(&home, "shogi", ["uct,playouts=100", &outside], "--games 1 --handicap 10-piece");
    assert_eq!(games[0]["white"], "kiban");
    let endings = ["checkmate", "move limit", "repetition", "declaration"];
    assert!(endings.iter().any(|ending| games[0]["reason"] == *ending));
    assert_has(&home.read("out/game-0001.kif"), &["十枚落ち", "   1 "]);
}

#[test]
fn a_match_that_cannot_be_played_is_refused() {
    let home = Home::new();
    home.write("m.toml", "game = 'go'\ngmaes = 3");
    for (args, cause) in [
        ("match --game go --engine cmd:./nothing", "cannot start nothing"),
        ("match --game go --engine cmd:false", "its process ended"),
        ("match --game go --engine uct,playots=3", "did you mean 'playouts'"),
        ("match --game go --size 30", "unacceptable size"),
        ("match --game go --games 0", "games is 1 to"),
        ("match m.toml", "m.toml:2: gmaes: unknown key 'gmaes'; did you mean 'games'?"),
        ("match", "--game"),
        ("match --game go --shard 3/2", "I from 1 to N"),
        ("match --game go --records kif", "go has no kif records"),
        ("match --game go --depth 3", "depth does not apply to go"),
        ("match --game shogi --increment 1s --byoyomi 1s", "not both"),
        ("match --game shogi --time 1m --move-time 1s", "move_time goes with no time"),
        ("match --game shogi --scorer cmd:gnugo", "scorer does not apply"),
        ("match --game shogi --draw-moves 3", "need a draw_score"),
        ("match --game go --sprt 5,0", "ELO0 is below ELO1"),
        ("match --game go --engine uct --engine uct --engine uct --sprt 0,5", "two engines"),
        ("match --game go --engine-set 3:name=x", "the engines are 1 to 2"),
        ("match --game go --engine-set 1:nmae=x", "did you mean 'name'"),
        ("match --game go --engine-set 1:time_odds=2", "time_odds needs a time"),
        ("match --game go --openings none.txt", "cannot read none.txt"),
        ("match merge nowhere", "nowhere holds no match"),
    ] {
        assert_has(&home.refusal(args), &[cause]);
    }
}
