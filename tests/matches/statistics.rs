//! The figures, and a match that stops by them.

use super::{games_in, scripted, summary_of};
use crate::support::{Home, assert_has};

#[test]
fn the_figures_are_those_of_fastchess() {
    let home = Home::new();
    for (args, expected) in [
        ("365,16618,36229,16974,390 --sprt 0,2", "LLR 2.25 (-2.94, 2.94), undecided"),
        ("127,4883,10712,5150,104 --sprt -1.75,0.25", "LLR 3.01 (-2.94, 2.94), H1 accepted"),
        ("223,9863,21279,10037,246 --sprt 0.5,2.5 --sprt-model logistic", "LLR -3.07"),
        ("34,54,63,64,75", "Elo 55.58 +/- 27.65, nElo 57.94"),
        ("0,0,0,0,0 --sprt 0,5", "LLR 0.00"),
    ] {
        assert_has(&home.output(&format!("match stats {args}")), &[expected]);
    }
}

#[test]
fn a_sequential_test_stops_at_the_same_pair_however_it_is_played() {
    let home = Home::new();
    let line = |engines: [u32; 2], more: &str| {
        let engines = engines.map(|playouts| format!("--engine uct,playouts={playouts}")).join(" ");
        format!("match --game renju --size 7 --seed 1 --sprt 0,100 --games 80 {engines} {more}")
    };
    let out = home.output(&line([300, 1], "--out one"));
    let test = summary_of(&home, "one")["sprt"].clone();
    let pairs: u64 = test["pairs"].as_array().unwrap().iter().filter_map(|n| n.as_u64()).sum();
    assert_has(&out, &[&format!("H1 accepted after {pairs} pairs")]);
    assert!(pairs < 40 && games_in(&home, "one").len() as u64 == 2 * pairs);
    assert!(!home.output(&line([300, 1], "--out one")).contains("\ngame "));

    home.output(&line([300, 1], "--out three --concurrency 3"));
    home.output(&line([300, 1], "--out split --shard 2/2"));
    home.output(&line([300, 1], "--out split --shard 1/2"));
    for folder in ["three", "split"] {
        assert_eq!(summary_of(&home, folder)["sprt"], test);
    }
    assert_has(&home.output(&line([1, 300], "")), &["H0 accepted"]);
}

#[test]
fn repeated_games_and_the_lead_of_one_colour_are_pointed_out() {
    let home = Home::new();
    let engine = format!("--engine '{}'", scripted(&home, "echo bestmove resign"));
    let out =
        home.output(&format!("match --game shogi {engine} {engine} --games 6 --log-io --out m"));
    assert_has(&out, &["+3 =0 -3", "Score of Black: 0.0%", "Games that repeat another: 4."]);
    assert_has(&home.read("m/engine-1.log"), &["1> position startpos\n", "1< bestmove resign\n"]);
}

#[test]
fn a_turned_or_mirrored_game_is_a_repetition() {
    let home = Home::new();
    home.write("engine.sh", "while read -r line; do printf '= resign\\n\\n'; done");
    let engines = "--engine 'cmd:sh engine.sh' --engine 'cmd:sh engine.sh'";
    // The last opening is only shifted.
    home.write("openings.txt", "C3 D5\nG3 F5\nG7 E6\nJ1 A2\nA9 J8\nD3 E5\n");
    let flags = "--size 9 --openings openings.txt --games 12 --out m";
    home.output(&format!("match --game go {engines} {flags}"));
    assert_eq!(summary_of(&home, "m")["repeated"], 6);
}

#[test]
fn a_repeated_game_is_no_evidence() {
    let home = Home::new();
    home.write("one.txt", "h8 i7 k7 k8 f8\n");
    let play = |flags: &str| {
        let engines = "--engine alphabeta,variety=0,nodes=200 --engine alphabeta,variety=0,nodes=300 --set hash_mb=1";
        home.output(&format!("match --game renju {engines} --openings one.txt --sprt 0,30 {flags}"))
    };
    play("--games 2 --out pair");
    assert_has(&play("--games 20 --concurrency 4 --out many"), &["undecided after 1 pairs"]);
    let [pair, many] = ["pair", "many"].map(|folder| summary_of(&home, folder));
    assert_eq!((&many["played"], &many["repeated"]), (&20.into(), &18.into()));
    assert_eq!(many["sprt"], pair["sprt"]);
    let figure = |summary: &serde_json::Value, key: &str| summary["pairings"][0][key].as_f64();
    for key in ["elo_low", "elo_high", "los"] {
        let [many, pair] = [&many, &pair].map(|it| figure(it, key).map(|x| (100.0 * x).round()));
        assert_eq!(many, pair, "{key}");
    }
    assert_eq!(figure(&many, "wins"), figure(&pair, "wins").map(|wins| 10.0 * wins));
    let errors = [many, pair].map(|it| it["ratings"][0]["error"].as_f64().map(f64::round));
    assert_eq!(errors[0], errors[1]);
}
