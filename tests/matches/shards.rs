//! Splitting work and joining it. `tests/outside` has the same on a real Slurm cluster.

use super::{Running, SEEDED, games_in, summary_of};
use crate::support::{Home, KIBAN, assert_has, finish, json_lines};

#[test]
fn shards_give_the_games_of_the_whole_match() {
    let home = Home::new();
    let line = format!("{SEEDED} --engine uct --games 5 --opening d4 --opening c3d4");
    home.output(&format!("{line} --out whole"));
    let whole = games_in(&home, "whole");

    // At once in one folder, counted from 0.
    let runners =
        [0, 1, 2].map(|i| Running::start(&home, &format!("{line} --shard {i}/3 --out one")));
    assert!(runners.into_iter().all(|mut runner| runner.0.wait().unwrap().success()));
    home.output("match merge one");
    assert_eq!(games_in(&home, "one"), whole);

    // In a folder each, counted from 1.
    for (number, out) in [(1, "a"), (2, "b")] {
        assert_has(&home.output(&format!("{line} --shard {number}/2 --out {out}")), &["missing"]);
    }
    assert_eq!([games_in(&home, "a").len(), games_in(&home, "b").len()], [8, 7]);
    assert_has(&home.refusal("match merge a b"), &["--out"]);
    home.output("match merge a b a --out both");
    assert_eq!(games_in(&home, "both"), whole);
    assert_eq!(summary_of(&home, "both"), summary_of(&home, "whole"));
    assert_eq!(home.read("both/game-0015.sgf"), home.read("whole/game-0015.sgf"));

    // A runner of the whole match plays what a shard left.
    home.output(&format!("{line} --out a"));
    assert_eq!(games_in(&home, "a"), whole);
}

#[test]
fn games_that_do_not_belong_together_are_not_merged() {
    let home = Home::new();
    home.output(&format!("{SEEDED} --out a"));
    home.output(&format!("{SEEDED} --max-moves 5 --out b"));
    assert_has(&home.refusal("match merge a b --out c"), &["different set-up", "max_moves"]);

    let before = home.read("a/games.jsonl");
    home.write("b/match.json", home.read("a/match.json"));
    assert_has(&home.refusal("match merge a b --out a"), &["game 1 was played twice"]);
    assert_eq!(home.read("a/games.jsonl"), before);
}

#[test]
fn only_shards_that_are_neither_played_nor_queued_are_submitted() {
    let home = Home::new();
    for (name, script) in [("sbatch", "echo \"$*\" >>submitted; echo 8"), ("squeue", "echo 7 3/4")]
    {
        let path = home.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        assert!(
            std::process::Command::new("chmod").arg("+x").arg(path).status().unwrap().success()
        );
    }
    let line = format!("{SEEDED} --games 8 --out m");
    let submit = |path: &str| {
        let line = format!("{line} --slurm --shards 4 --sbatch=--time=5");
        let mut command = home.command(KIBAN, &line);
        command.env("PATH", home.path(path));
        finish(command, b"")
    };
    assert_has(&submit("empty").err, &["--slurm needs Slurm's sbatch"]);
    home.output(&format!("{line} --shard 2/4"));
    assert_has(&submit("bin").out, &["Submitted job array 8: shards 1,4 of 4"]);
    assert_has(&home.read("submitted"), &["--time=5", "--array=1,4", "--dependency=afterany:7:8"]);

    for (script, task) in [("task", "1"), ("task", "3"), ("task", "4"), ("merge", "")] {
        let mut job = home.command("sh", &[format!("m/slurm/{script}.sh").as_str()]);
        job.env("SLURM_ARRAY_TASK_ID", task);
        assert!(finish(job, b"").ok);
    }
    assert_eq!(games_in(&home, "m").len(), 8);
    assert_has(&submit("empty").out, &["8 games are already played", "Elo difference"]);
}

#[test]
fn shards_of_a_batch_solve_each_problem_once() {
    let home = Home::new();
    home.write("p.sfen", "4k4/9/4P4/9/9/9/9/9/9 b G 1\n".repeat(5));
    let ids = |shard: &str| {
        let results = json_lines(&home.output(&format!("solve p.sfen --json --shard {shard}")));
        results.iter().map(|result| result["id"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(ids("1/2"), ["p:1", "p:3", "p:5"]);
    assert_eq!(ids("2/2"), ["p:2", "p:4"]);
    assert!(ids("6/6").is_empty());
}
