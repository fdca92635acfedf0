//! `solve --cooks` and `solve --kif`.

use std::collections::{BTreeSet, HashMap};

use kiban_game::Game;
use kiban_shogi::Shogi;
use serde_json::{Value, json};

use crate::problems::{COOKED, DISTANT, assert_fields, checks, random_problems, solve_one};
use crate::support::{Home, assert_has};
use crate::tsume::BruteForce;

const SOUND: &str = "3sks3/9/4S4/9/9/8B/9/9/9 b S2rb4g4n4l18p 1";
const SAW: &str = "1k7/2p+B5/sS7/4n4/9/9/9/9/9 b 2rb4g2s3n4l17p 1";

fn list<'a>(result: &'a Value, key: &str) -> &'a [Value] {
    result[key].as_array().unwrap()
}

fn moves(holder: &Value) -> Vec<&str> {
    list(holder, "line").iter().map(|mv| mv.as_str().unwrap()).collect()
}

fn after(result: &Value, moves: &[&str]) -> Shogi {
    Shogi::from_history(result["sfen"].as_str().unwrap(), moves).unwrap()
}

fn assert_whole_lines(result: &Value) {
    for branch in ["cooks", "other_last_moves", "variations"].iter().flat_map(|it| list(result, it))
    {
        assert_eq!(branch["length"], moves(branch).len());
        assert!(after(result, &moves(branch)).position().is_mated(), "{branch} in {result}");
    }
}

#[test]
fn the_cooks_are_those_that_brute_force_finds() {
    const DEEPEST: usize = 5;
    let flags = "--cooks --set futile_interpositions=count --set threads=1 --set node_limit=20000";
    let results = Home::new().solve(&random_problems(23, 220), flags);
    let mut judge = BruteForce { ignore_futile: false, known: HashMap::new() };
    let mut compared = 0;
    for result in results.iter().filter(|it| it["cooks_complete"] == true) {
        assert_whole_lines(result);
        let main = moves(result);
        for ply in (0..main.len().max(2) - 1).step_by(2) {
            let listed = list(result, "cooks").iter().filter(|cook| cook["ply"] == ply + 1);
            let listed = listed.inspect(|cook| assert_eq!(moves(cook)[..ply], main[..ply]));
            let short = listed.map(moves).filter(|line| line.len() - ply <= DEEPEST);
            let mut found = checks(&after(result, &main[..ply]));
            found.retain(|(mv, next)| {
                mv != main[ply] && judge.defender_loses(next, DEEPEST as i32 - 1)
            });
            let expected = BTreeSet::from_iter(found.iter().map(|(mv, _)| mv.as_str()));
            assert_eq!(BTreeSet::from_iter(short.map(|line| line[ply])), expected, "{result}");
            compared += expected.len();
        }
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
fn what_composers_tolerate_is_set_apart_from_real_cooks() {
    let cases = [
        (COOKED, "G*2a", "cook", "flawed"),
        // Without the promotion, the rook mates in quite another way.
        ("4p4/7k1/5BR2/9/7Bp/9/9/9/9 b r4g4s4n4l16p 1", "3c1c", "cook", "flawed"),
        ("6k2/7r1/5SNb1/5LP2/9/9/9/9/9 b Grb3g3s3n3l17p 1", "4c3b", "promotion", "sound"),
        ("7lk/7p1/9/7N1/9/9/9/9/9 b L 1", "L*1i", "distance", "sound"),
    ];
    for (sfen, mv, kind, verdict) in cases {
        let result = solve_one(sfen, "--cooks");
        let cook = list(&result, "cooks").iter().find(|cook| cook["move"] == mv).expect(sfen);
        assert_fields(cook, json!({"kind": kind, "tolerated": kind != "cook"}));
        assert_eq!(result["verdict"], verdict, "{result}");
    }
    // The horse of a saw can always step back, and come again.
    let saw = solve_one("1k7/2p+B5/sS7/4n4/9/9/9/9/8K b - 1", "--cooks");
    assert!(list(&saw, "cooks").iter().any(|cook| cook["kind"] == "detour"), "{saw}");
    assert_eq!(solve_one(SAW, "--cooks")["other_last_moves"][0]["move"], "7c6c");
}

#[test]
fn variations_and_needless_pieces_are_reported_with_a_verdict() {
    let home = Home::new();
    let decorated = "3sks3/9/4S4/9/9/8B/9/p8/9 b S2rb4g4n4l17p 1";
    let results = home.solve(&[SOUND, decorated, SAW], "--cooks");
    assert_fields(&results[0], json!({"unneeded": [], "verdict": "sound"}));
    assert_eq!(results[1]["unneeded"], json!(["9h"]));
    assert_eq!(results[2]["verdict"], "flawed");
    let text = home.output("solve problems.sfen --cooks");
    let lines = [
        "Equally long variation: 2.△同銀",
        "Not needed: the defender's piece on ９八",
        "Longer variation: 4.△８一玉, mate in 21 with 歩 over",
        "Verdict: flawed, because a variation is too long.",
    ];
    assert_has(&text, &lines);
}

#[test]
fn a_verdict_is_not_given_before_it_is_proved() {
    let open = "4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1";
    let hard = "9/9/6n2/8n/6+pl1/7Sn/4+pp1k1/7N1/7s+R b R2B4g2s3l15p 1";
    let results =
        Home::new().solve(&[open, hard], "--cooks --set threads=1 --set node_limit=100000");
    assert_eq!(results[0]["verdict"], "sound");
    assert_eq!(results[1]["verdict"], "not settled");
    assert_ne!(results[1]["cooks_complete"], true);
    // The pawns that are left over come from futile drops.
    assert_eq!(solve_one(DISTANT, "--cooks --algorithm tsuitate")["verdict"], "not settled");
}

#[test]
fn screen_shogi_cooks_have_whole_lines_too() {
    let flags = "--algorithm tsuitate --cooks --set threads=1 --set node_limit=10000";
    let results = Home::new().solve(&random_problems(24, 150), flags);
    let mates = Vec::from_iter(results.iter().filter(|result| result["result"] == "mate"));
    mates.iter().for_each(|result| assert_whole_lines(result));
    assert!(mates.iter().map(|result| list(result, "cooks").len()).sum::<usize>() >= 10);
}

#[test]
fn a_kif_says_that_it_is_screen_shogi_and_any_solver_can_write_one() {
    let home = Home::new();
    home.write("p.sfen", "4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1");
    for (algorithm, is_screen) in [("tsuitate", true), ("coevolution", false)] {
        home.output(&format!("solve p.sfen --algorithm {algorithm} --kif {algorithm}"));
        assert_eq!(home.read(&format!("{algorithm}/p-1.kif")).contains("分類：衝立詰"), is_screen);
    }
}

#[test]
fn a_kif_is_written_for_each_mate_and_replaces_no_other_file() {
    let home = Home::new();
    let set = format!("id\tsfen\n../a\t{SOUND}\n..-a\t{COOKED}\nnone\t8k/9/9/9/9/9/9/9/9 b P 1\n");
    home.write("set.tsv", set);
    for _ in 0..2 {
        home.output("solve set.tsv --kif out --html page.html");
    }
    assert_eq!(std::fs::read_dir(home.path("out")).unwrap().count(), 2);
    let text = home.read("out/---a-2.kif");
    assert_has(&text, &["１二金打", "変化：1手", "２一金打", "*Cook\n", "*Verdict: flawed"]);
    assert_has(&home.read("page.html"), &["(Variation)", "(Cook)"]);
    assert_has(&home.output("solve out/---a.kif"), &["mate in 3"]);

    let annotated =
        [std::fs::read(home.path("out/---a.kif")).unwrap(), b"*a note\n".into()].concat();
    home.write("out/---a.kif", &annotated);
    let ran = home.run("solve set.tsv --kif out", "");
    assert_has(&ran.err, &["---a.kif holds other work", "---a-3.kif"]);
    assert_eq!(std::fs::read(home.path("out/---a.kif")).unwrap(), annotated);
    let refusal = |problems, folder| home.refusal(&["solve", problems, "--kif", folder]);
    assert_has(&refusal("h8 i9", "out"), &["only for shogi"]);
    assert_has(&refusal("set.tsv", "set.tsv"), &["cannot write in set.tsv"]);
}
