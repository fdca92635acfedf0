//! `kiban solve` on Go's life and death.

use crate::support::{Home, assert_has, json_lines};

/// A straight three in the corner.
const CORNER: &str = "AW[ab][bb][cb][db][da]AB[ac][bc][cc][dc][ec][eb][ea]";
/// A pyramid four on the lower side, with the colours the other way round.
const SIDE: &str =
    "AB[gs][gr][hr][hq][iq][jq][jr][kr][ks]AW[fs][fr][fq][gq][gp][hp][ip][jp][kp][kq][lq][lr][ls]";

#[test]
fn the_key_move_is_found_and_is_not_called_a_proof() {
    let home = Home::new();
    let solve = |words: &str| {
        let line = format!("solve {words} --set playouts=1000 --time 5m");
        home.output(&line)
    };
    let games = [(CORNER, "B"), (CORNER, "W"), (SIDE, "W")]
        .map(|(stones, turn)| format!("(;GM[1]SZ[19]PL[{turn}]{stones})"));
    home.write("all.sgf", games[1..].concat());
    let results = json_lines(&solve("all.sgf --json"));
    assert_eq!(results.len(), 2);
    for (result, expected) in results.iter().zip([["B19", "lives"], ["J1", "kills"]]) {
        assert_eq!([&result["line"][0], &result["outcome"]], expected);
        assert_eq!(result["result"], "unknown");
    }
    home.write("one.sgf", &games[0]);
    assert_has(&solve("one.sgf"), &["no proof", "Black kills with B19"]);
    home.write("game.sgf", "(;GM[1]SZ[19];B[pd];W[dd])");
    assert_has(&home.refusal("solve game.sgf"), &["kiban review"]);
}

/// The outcome and the key move of each problem in `sgf`.
fn answers(home: &Home, sgf: &str) -> Vec<String> {
    home.write("problems.sgf", sgf);
    let args = [
        "solve",
        "problems.sgf",
        "--json",
        "--set",
        "playouts=600",
        "--set",
        "threads=1",
        "--time",
        "5m",
    ];
    let answer =
        |it: &serde_json::Value| format!("{} {}", it["outcome"], it["key_move"]).replace('"', "");
    json_lines(&home.output(&args)).iter().map(answer).collect()
}

#[test]
fn the_attacker_is_the_side_that_surrounds_wherever_the_fight_is() {
    let problems = [
        "(;SZ[19]PL[B]AW[hr:lr][hs][ls]AB[gq:mq][gr][gs][mr][ms])".into(),
        "(;SZ[9]PL[B]AW[ch:gh][ci][gi]AB[bg:hg][bh][bi][hh][hi])".into(),
        format!("(;SZ[19]PL[B]{CORNER}AW[jj][kj][lj])"),
    ];
    assert_eq!(answers(&Home::new(), &problems.concat()), ["kills K1", "kills E1", "kills B19"]);
}

#[test]
fn a_seki_is_life() {
    let seki = "AW[ab:fb][fa]AB[ac:gc][gb][ga][ba:da]";
    let found = answers(&Home::new(), &format!("(;SZ[19]PL[B]{seki})(;SZ[19]PL[W]{seki})"));
    assert!(found[0].starts_with("cannot kill") && found[1] == "lives pass", "{found:?}");
}

#[test]
fn each_variation_that_sets_stones_up_is_a_problem() {
    let home = Home::new();
    let book =
        format!("(;SZ[19];C[A book](;C[Contents])(;PL[W]{CORNER}(;W[ba])(;W[aa]))(;{SIDE};W[is]))");
    assert_eq!(answers(&home, &book), ["lives B19", "kills J1"]);
    home.write("row.sgf", format!("(;SZ[19]{CORNER};AE[aa:ec]{SIDE})"));
    assert_has(&home.refusal("solve row.sgf"), &["starts another problem"]);
}

#[test]
fn a_folder_gives_the_problems_of_go_and_a_game_is_named_as_one() {
    let home = Home::new();
    home.write("book/one.sgfs", format!("(;SZ[19]PL[W]{CORNER})"));
    home.write("book/game.gib", "\\HS\n\\HE\n\\GS\nSTO 0 2 1 15 15\n\\GE\n");
    assert_has(&home.output("solve book --time 200ms"), &["one: "]);
    assert_has(&home.refusal("solve book/game.gib"), &["it is a game of Go"]);
}

#[test]
fn the_page_has_the_board_and_the_line() {
    let home = Home::new();
    home.write("one.sgf", format!("(;SZ[19]PL[B]{CORNER})"));
    home.output("solve one.sgf --set playouts=300 --time 5m --html one.html");
    assert_has(&home.read("one.html"), &["Black kills with B19", "no proof", r#""game":"go""#]);
}
