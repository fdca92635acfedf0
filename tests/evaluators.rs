//! A plugin's evaluator inside `puct`.

use crate::authoring::make;
use crate::support::{Home, assert_has, project};

const PUCT: [&str; 6] = ["--plugin-dir", "net", "--algorithm", "puct", "--set", "evaluator=net"];

/// A home with the C evaluator `net`, which runs `statement` for each position.
pub fn with_evaluator(statement: &str) -> Home {
    let home = Home::new();
    home.output("plugin new net --lang c --evaluator");
    let source = home.read("net/plugin.c");
    let end = "1 for a win. */\n";
    home.write("net/plugin.c", source.replace(end, &format!("{end}{statement}\n")));
    make(&home, "net");
    home
}

#[test]
fn a_new_evaluator_passes_its_check_and_finds_wins_in_each_game() {
    let home = with_evaluator("");
    assert_has(&home.output("plugin check net"), &["net, gdl, evaluate", "tests passed"]);
    let stones = "0,0,1\n0,4,2\n1,0,1\n1,4,2\n2,0,1\n2,4,2\n3,0,1\n3,4,2\n";
    let renju = home.answer(&PUCT, format!("START 5\nINFO max_node 400\nBOARD\n{stones}DONE\n"));
    assert!(renju.ends_with("\n4,0\n"), "{renju}");
    let mate = "position sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G 1\ngo nodes 2000\n";
    assert_has(&home.answer(&PUCT, mate), &["bestmove G*5b"]);
    home.write("net.toml", "[shogi]\nplay = 'puct'\n[algorithms.puct]\nevaluator = 'net'");
    assert_has(&home.answer("--plugin-dir net --config net.toml", mate), &["G*5b"]);
    let sheet = project("games/gdl/sheets/breakthrough5x5.kif").display().to_string();
    let engines = "--engine puct,evaluator=net,playouts=800 --engine puct,evaluator=net,playouts=1";
    let out = home.output(&format!("match --plugin-dir net --game '{sheet}' --seed 1 {engines}"));
    assert_has(&out, &["+2 =0 -0"]);
}

#[test]
fn the_priors_and_the_values_steer_the_search() {
    let genmove = |statement| {
        let args = [&PUCT[..], &["--set", "playouts=200"]].concat();
        with_evaluator(statement).answer(&args, "boardsize 5\ngenmove b\n")
    };
    assert_has(&genmove("priors[position * batch->move_count + 5 * 1 + 3] = 1000;"), &["= D2"]);
    // Whoever has a stone on B4 wins.
    let owner = "const uint8_t *b4 = batch->planes + position * 12 * 25 + 5 * 3 + 1;
        values[position] = b4[0] - b4[25];";
    assert_has(&genmove(owner), &["= B4"]);
}

#[test]
fn a_fault_of_the_evaluator_is_named_and_costs_one_search() {
    // Each fault happens only while White is to move in shogi and the batch has one position.
    for (fault, cause) in [
        ("values[position] = 0.0f / (self->prior - 1);", "NaN"),
        ("values[position] = 3;", "-1 to 1"),
        ("priors[7] = -1;", "prior"),
        ("abort();", "SIGABRT"),
    ] {
        let statement = format!("if (batch->count == 1 && !batch->planes[43 * 81]) {{ {fault} }}");
        let mut talk = with_evaluator(&statement).talk(&PUCT);
        let lost = talk.send("position startpos moves 7g7f\ngo nodes 1").until("bestmove");
        assert_has(&lost.join("\n"), &["the evaluator net", cause]);
        let next = talk.send("position startpos\ngo nodes 1").until("bestmove").join("\n");
        assert!(!next.contains("warning"), "{next}");
    }
}

#[test]
fn an_evaluator_that_hangs_is_named() {
    let home = with_evaluator("for (volatile int forever = 1; forever;) {}");
    let play = "selfplay --plugin-dir net --game go --size 4 --engine puct,evaluator=net --move-time 10ms --games 1 --out o";
    assert_has(&home.refusal(play), &["did not stop in time", "the evaluator net"]);
}

#[test]
fn only_an_evaluator_can_be_named_as_one() {
    let home = Home::new();
    let play = |name| format!("match --game go --engine puct,evaluator={name} --engine uct");
    assert_has(&home.refusal(&play("uct")), &["uct has no evaluator"]);
    assert_has(&home.refusal(&play("absent")), &["unknown algorithm 'absent'"]);
    let bare = home.refusal("match --game shogi --engine puct --engine uct");
    assert_has(&bare, &["puct cannot play shogi without an evaluator"]);
    let chosen = home.answer("--set shogi.play=puct", "isready\n");
    assert_has(&chosen, &["error: ", "needs the option evaluator"]);
}
