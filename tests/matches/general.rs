//! GDL games.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::json;

use super::{Running, games_in, line_count, summary_of, wait_until};
use crate::support::{Home, KIBAN, assert_has, project};

/// All roles pick at once, twice. A role's goal is its last pick.
fn picking(roles: usize) -> String {
    (1..=roles).map(|role| format!("(role r{role})\n")).collect::<String>()
        + "(init (step 0)) (after 0 1) (after 1 2) (value 0) (value 30) (value 80)
           (<= (legal ?r (pick ?v)) (role ?r) (value ?v))
           (<= (next (step ?b)) (true (step ?a)) (after ?a ?b))
           (<= (next (has ?r ?v)) (does ?r (pick ?v)))
           (<= terminal (true (step 2)))
           (<= (goal ?r ?v) (true (has ?r ?v)))"
}

#[test]
fn seats_rotate_whatever_the_number_of_roles() {
    for roles in [1, 2, 3, 6] {
        let home = Home::new();
        home.write("pick.kif", picking(roles));
        let flags = "--engine uct --engine uct --nodes 3000 --seed 1 --set hash_mb=1 --out m";
        let out = home.output(&format!("match --game pick.kif {flags}"));
        assert_has(
            &out,
            &["Mean goal of uct: 80.0", if roles == 1 { "+0 =1 -0" } else { "+0 =2 -0" }],
        );
        for (game, shift) in games_in(&home, "m").iter().zip(0..) {
            let seats: Vec<_> =
                (0..roles).map(|seat| ["uct", "uct (2)"][(seat + shift) % 2]).collect();
            assert_eq!((&game["seats"], &game["goals"]), (&json!(seats), &json!(vec![80; roles])));
            assert_eq!(game["moves"][1], format!("({})", vec!["(pick 80)"; roles].join(" ")));
            assert!(
                home.read(&format!("m/{}", game["setup"].as_str().unwrap())).contains("(role r1)")
            );
        }
    }
}

#[test]
fn a_seeded_match_is_the_same_in_shards_and_needs_the_same_rules() {
    let home = Home::new();
    let sheet = std::fs::read_to_string(project("games/gdl/sheets/breakthrough5x5.kif")).unwrap();
    home.write("etc/game.kif", &sheet);
    home.write(
        "etc/m.toml",
        "game = 'game.kif'\nengines = ['uct,playouts=2000', 'uct,playouts=1']",
    );
    let line = "match etc/m.toml --games 6 --seed 2";
    assert_has(&home.output(&format!("{line} --out whole")), &["+6 =0 -0"]);
    home.output(&format!("{line} --out a --shard 1/2"));
    home.output(&format!("{line} --out b --shard 2/2 --concurrency 2"));
    home.write("etc/game.kif", sheet + "(extra rule)");
    assert_has(&home.refusal(&format!("{line} --out a")), &["different set-up: its rules"]);
    home.output("match merge a b --out both");
    let games = games_in(&home, "both");
    assert_eq!(games, games_in(&home, "whole"));
    assert_ne!(games[0]["moves"], games[2]["moves"]);
    assert_eq!((&games[1]["winner"], &games[1]["goals"]), (&"white".into(), &json!([0, 100])));
}

#[test]
fn an_outside_player_is_told_its_port() {
    let home = Home::new();
    home.write("pick.kif", picking(2));
    let player =
        format!("\"cmd:'{KIBAN}' serve --protocol ggp --port {{port}} --set playouts=99\"");
    home.output(&format!(
        "match --game pick.kif --engine {player} --engine uct,playouts=99 --out m"
    ));
    assert!(games_in(&home, "m").iter().all(|game| game["reason"] == "goals"));
    for (flags, cause) in [
        ("--engine cmd:player", "needs {port}"),
        ("--engine 'cmd:false {port}'", "cannot start false: its process ended"),
        ("--time 1m", "GGP has no clock but move_time"),
        ("--opening a", "GGP has no openings"),
    ] {
        assert_has(&home.refusal(&format!("match --game pick.kif {flags}")), &[cause]);
    }
}

#[test]
fn a_player_that_fails_loses_with_all_its_seats() {
    for (reply, reason) in [
        (Some("HTTP/1.0 200 OK\r\n\r\n(pick 99)"), "illegal move"),
        (Some(""), "forfeit"),
        (None, "time"),
    ] {
        // The process only reports its port, on which this test then plays.
        let home = Home::new();
        home.write("pick.kif", picking(3));
        let engines = "--engine uct --engine \"cmd:sh -c 'echo {port} >port; sleep 100'\"";
        let flags = "--games 1 --nodes 9 --engine-set 2:hang_time=500ms --out m";
        let mut runner = Running::start(&home, &format!("match --game pick.kif {engines} {flags}"));
        wait_until(|| line_count(&home, "port") == 1);
        let listener =
            TcpListener::bind(format!("127.0.0.1:{}", home.read("port").trim())).unwrap();
        for reply in [Some("HTTP/1.0 200 OK\r\n\r\nREADY"); 2].into_iter().chain([reply]) {
            let (mut stream, _) = listener.accept().unwrap();
            assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
            match reply {
                Some(reply) => stream.write_all(reply.as_bytes()).unwrap(),
                None => drop(stream.read(&mut [0])),
            }
        }
        assert!(runner.0.wait().unwrap().success());
        let game = games_in(&home, "m").remove(0);
        assert_eq!((&game["reason"], &game["goals"]), (&reason.into(), &json!([100, 0, 100])));
        assert_eq!(summary_of(&home, "m")["ratings"][1]["faults"], 1);
    }
}
