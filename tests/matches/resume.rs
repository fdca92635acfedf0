//! Stopping and carrying on.

use std::time::Duration;

use kiban_game::Rng;

use super::{Running, SEEDED, copy_old_match, games_in, line_count, scripted, wait_until};
use crate::support::{Home, assert_has};

#[test]
fn killed_twenty_times_a_match_ends_with_each_game_once() {
    let home = Home::new();
    let line = format!("{SEEDED} --games 120 --concurrency 2 --out");
    let mut rng = Rng::from_option(0);
    for _ in 0..20 {
        let before = line_count(&home, "killed/games.jsonl");
        let mut runner = Running::start(&home, &format!("{line} killed"));
        // Some kills come while it starts, and the others while it plays.
        if rng.below(4) > 0 {
            wait_until(|| line_count(&home, "killed/games.jsonl") > before.min(119));
        }
        std::thread::sleep(Duration::from_micros(rng.below(15_000) as u64));
        assert!(runner.0.try_wait().unwrap().is_none_or(|status| status.success()));
    }
    assert_has(&home.output(&format!("{line} killed")), &["Resuming"]);
    home.output(&format!("{line} whole"));
    let games = games_in(&home, "killed");
    assert!(games.iter().map(|game| game["id"].as_u64().unwrap()).eq(1..=120));
    assert_eq!(games, games_in(&home, "whole"));
    assert_eq!(home.read("killed/summary.json"), home.read("whole/summary.json"));
}

#[test]
fn a_torn_last_line_is_played_again_and_other_damage_is_named() {
    let home = Home::new();
    let line = format!("{SEEDED} --games 4 --out m");
    home.output(&line);
    let (games, text) = (games_in(&home, "m"), home.read("m/games.jsonl"));
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    for torn in
        [&text[..text.len() - 30], &text[..9], lines[0].trim_end(), &format!("{}\0\0\n", lines[0])]
    {
        home.write("m/games.jsonl", torn);
        home.output(&line);
        assert_eq!(games_in(&home, "m"), games);
    }
    for (damaged, cause) in [
        ([lines[0], "{\"id\n", lines[2]].concat(), "games.jsonl:2: the line is damaged"),
        (lines[0].replace("\"id\":1", "\"id\":9"), "games.jsonl:1: game 9 is not of this match"),
        ("{\"version\":3}\n".into(), "it is of version 3"),
    ] {
        home.write("m/games.jsonl", &damaged);
        assert_has(&home.refusal(&line), &[cause]);
        assert_eq!(home.read("m/games.jsonl"), damaged);
    }
}

#[test]
fn a_changed_set_up_is_refused_with_the_change() {
    let home = Home::new();
    home.write("book.txt", "d4 c3");
    let line = format!("{SEEDED} --openings book.txt --out m");
    home.output(&line);
    let files = || ["m/games.jsonl", "m/match.json"].map(|name| home.read(name));
    let before = files();
    for (change, cause) in [
        ("--rule freestyle", "its setup is \"size=7x7 rule=renju"),
        ("--move-time 1s", "its engines.1.limits.move_time_ms is unset, not 1000"),
        ("--set threads=2", "its engines.1.options.uct.threads is unset"),
        ("--engine uct", "its engines is 2, not 3"),
        ("--max-moves 9", "its adjudication.max_moves"),
        ("--games 4", "its games is 2, not 4; add --extend"),
        ("--games 1 --extend", "its games is 2, not 1"),
    ] {
        assert_has(&home.refusal(&format!("{line} {change}")), &["different set-up", cause]);
    }
    assert_has(&home.refusal("match --game go --out m"), &["already holds a match"]);
    assert_has(&home.output(&format!("{line} --concurrency 2")), &["2 games are already played"]);
    assert_eq!(files(), before);

    home.output(&format!("{line} --games 4 --extend"));
    assert!(files()[0].starts_with(&before[0]) && games_in(&home, "m").len() == 4);
    home.write("book.txt", "d4 c4");
    assert_has(&home.refusal(&format!("{line} --games 4")), &["its openings.digest"]);
}

#[test]
fn a_second_runner_is_refused() {
    for (first, refused) in
        [("", &["", "--shard 1/2"][..]), ("--shard 1/2", &["", "--shard 1/2", "--shard 1/3"])]
    {
        let home = Home::new();
        let engine = scripted(&home, "echo >>asked; read -r never");
        let line = format!("match --game shogi --engine '{engine}' --set hash_mb=1 --out m");
        let _runner = Running::start(&home, &format!("{line} {first}"));
        wait_until(|| line_count(&home, "asked") == 1);
        for second in refused {
            let failure = home.refusal(&format!("{line} {second}"));
            assert_has(&failure, &["m is in use: another runner"]);
        }
        assert_has(&home.output("match report m"), &["2 of 2 games are missing"]);
    }
}

#[test]
fn a_folder_of_version_1_is_reported_merged_and_resumed() {
    let home = Home::new();
    let [lines, half] = copy_old_match(&home, "match-v1");
    let result = ["+3 =0 -1 (75.0%)", "Elo difference: +191 +/- 338 (95%: -147 to +528)"];
    assert_has(&home.output("match report whole"), &result);
    assert_has(&home.output("match merge half whole --out merged"), &result);
    assert_eq!(home.read("merged/games.jsonl"), lines);
    assert_eq!(
        home.read("merged/game-0004.sgf"),
        include_str!("../fixtures/match-v1/game-0004.sgf")
    );

    let line = "match --game go --size 5 --games 4 --out half \
                --engine uct,playouts=50,seed=1 --engine uct,playouts=20,seed=2";
    assert_has(&home.refusal(&format!("{line} --nodes 9")), &["different set-up"]);
    assert_has(&home.output(line), &["2 games are already played", "game 3:", "game 4:"]);
    assert!(home.read("half/games.jsonl").starts_with(&half));
    for (old, new) in games_in(&home, "whole").iter().zip(games_in(&home, "half")).skip(2) {
        assert!(old.as_object().unwrap().keys().all(|key| new.get(key).is_some()));
        assert_eq!((&old["black"], &old["record"]), (&new["black"], &new["record"]));
    }
}
