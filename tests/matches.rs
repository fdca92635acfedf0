use serde_json::Value;

use crate::support::{Home, KIBAN, assert_has, json_lines};

/// Runs a match into the folder `out` and returns what it printed and its games in order.
fn play(home: &Home, game: &str, engines: [&str; 2], more: &str) -> (String, Vec<Value>) {
    let args =
        ["match", "--out", "out", "--game", game, "--engine", engines[0], "--engine", engines[1]];
    let out = home.output(&args.into_iter().chain(more.split_whitespace()).collect::<Vec<_>>(), "");
    let mut games = json_lines(&home.read("out/games.jsonl"));
    games.sort_by_key(|game| game["id"].as_u64());
    (out, games)
}

/// A USI engine that runs `on_go` when asked to move.
fn scripted(home: &Home, on_go: &str) -> String {
    let script = format!(
        "while read -r word rest; do case $word in usi) echo usiok;; isready) echo readyok;; \
         quit) exit;; go) {on_go};; esac; done"
    );
    home.write("engine.sh", script);
    "cmd:sh engine.sh".into()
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
        let (record, _) = kiban_go::sgf::Record::read(&bytes, None).unwrap();
        assert_eq!(game["moves"], Value::from(record.replay().unwrap().1));
    }
    assert_eq!(games.len(), 4);
}

#[test]
fn seeded_games_differ_from_each_other_and_repeat_at_any_concurrency() {
    let moves = |more: &str| {
        let (_, games) = play(
            &Home::new(),
            "renju",
            ["uct,playouts=100,seed=1", "uct,playouts=100,seed=2"],
            more,
        );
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
    assert!(
        ["checkmate", "move limit", "repetition", "declaration"]
            .contains(&games[0]["reason"].as_str().unwrap())
    );
    assert_has(&home.read("out/game-0001.kif"), &["十枚落ち", "   1 "]);
}

#[test]
fn an_engine_that_misbehaves_loses_that_game_and_plays_the_next() {
    for (on_go, reason, more) in [
        ("echo bestmove 5e5d", "illegal move", ""),
        ("echo bestmove resign", "resignation", ""),
        ("exit 1", "forfeit", ""),
        (":", "time", "--move-time 10ms --time-margin 2s"),
    ] {
        let home = Home::new();
        let (out, games) = play(&home, "shogi", [&scripted(&home, on_go), "uct,playouts=10"], more);
        assert_has(&out, &["+0 =0 -2"]);
        assert!(games.iter().all(|game| game["reason"] == reason), "{out}");
    }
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
    ] {
        assert_has(&home.refusal(&args.split(' ').collect::<Vec<_>>()), &[cause]);
    }
}

#[test]
fn an_earlier_match_is_never_overwritten() {
    let home = Home::new();
    play(&home, "renju", ["uct,playouts=5"; 2], "--games 1");
    let before = [home.read("out/games.jsonl"), home.read("out/match.json")];
    assert_has(
        &home.refusal(&["match", "--game", "go", "--out", "out"]),
        &["already holds a match"],
    );
    assert_eq!([home.read("out/games.jsonl"), home.read("out/match.json")], before);
}
