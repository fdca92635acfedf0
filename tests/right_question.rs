//! `solve` answers the question that the file asks, and says which one that was.

use serde_json::{Value, json};

use crate::problems::assert_fields;
use crate::shared_data::data;
use crate::support::{Home, assert_has, case, json_lines};

const BOARD: &str =
    "攻方：４三銀、３三桂、４四香、３四歩\n玉方：３一玉、２二飛、２三角\n持駒：金\n";

pub fn solved(home: &Home, file: &str, flags: &[&str]) -> Value {
    json_lines(&home.output(&[&["solve", file, "--json"], flags].concat())).remove(0)
}

/// The result of `--cooks` for a file with this text.
fn examined(text: &str) -> Value {
    let home = Home::new();
    home.write("p.kif", text);
    solved(&home, "p.kif", &["--cooks"])
}

#[test]
fn a_line_in_the_file_that_does_not_mate_is_a_flaw() {
    let result = solved(&Home::new(), &case("shogi/wrong-intent.kif"), &["--cooks"]);
    assert_fields(&result, json!({"verdict": "flawed", "length": 3}));
    for (line, cause) in [
        ("▲３二銀成", "the king is not mated"),
        ("▲９九金", "move 1, G*9i, is no check"),
        ("▲３二銀成 △９九玉 ▲４二金", "move 2"),
    ] {
        let result = examined(&format!("{BOARD}作意：{line}\n"));
        assert_eq!(result["verdict"], "flawed", "{line}");
        assert_has(result["intended_error"].as_str().unwrap(), &[cause]);
    }
    let result = examined(&format!("{BOARD}作意：▲３二銀成 △同飛 ▲２一金\n"));
    assert_fields(&result, json!({"line": ["4c3b+", "2b3b", "G*2a"], "verdict": "sound"}));
}

#[test]
fn a_line_that_cannot_be_read_is_no_flaw_of_the_problem() {
    let home = Home::new();
    home.write("p.kif", format!("{BOARD}作意：▲３二銀成 △同X ▲２一金\n"));
    let ran = home.run("solve p.kif --cooks", "");
    assert_has(&ran.out, &["Verdict: sound"]);
    assert_has(&ran.err, &["its solution cannot be read", "move 2, '同X', is not a move"]);
}

#[test]
fn a_line_that_needs_the_defenders_help_is_a_flaw() {
    let list = "攻方：５四歩\n玉方：５二玉\n持駒：金\n作意：▲５三歩成 △５一玉 ▲５二金\n";
    assert_eq!(examined(list)["result"], "nomate");
    let list = "攻方：５三歩\n玉方：５一玉\n持駒：金 銀\n作意：▲４二銀 △６一玉 ▲６二金\n";
    assert_eq!(examined(list)["verdict"], "flawed");
}

#[test]
fn cooks_are_sought_along_the_files_own_line() {
    let result = solved(&Home::new(), &case("shogi/intended-line-cooked.kif"), &["--cooks"]);
    let is_the_cook = |it: &Value| it["ply"] == 3 && it["move"] == "L*2d" && it["kind"] == "cook";
    assert!(result["cooks"].as_array().unwrap().iter().any(is_the_cook), "{result}");
    assert_eq!(result["verdict"], "flawed");
}

#[test]
#[ignore = "needs the shared data"]
fn a_promotion_is_tolerated_even_if_the_last_move_then_differs() {
    let (home, file) = (Home::new(), data("shogi/kifu-converter/everyday_20220604.kif"));
    let with_line = solved(&home, file.to_str().unwrap(), &["--cooks"]);
    let without = solved(&home, with_line["sfen"].as_str().unwrap(), &["--cooks"]);
    for result in [with_line, without] {
        assert_eq!([&result["cooks"][0]["kind"], &result["verdict"]], ["promotion", "sound"]);
    }
}

#[test]
fn the_defender_may_move_first() {
    let home = Home::new();
    for name in ["shogi/defender-first.kif", "shogi/defender-first-two-kings.sfen"] {
        let result = solved(&home, &case(name), &["--kif", "out"]);
        assert_fields(&result, json!({"line": ["3a3b", "G*4b"], "defender_first": true}));
    }
    assert_has(&home.read("out/defender-first.kif"), &["まで2手で先手の勝ち"]);
    let screen = ["solve", &case("shogi/defender-first.kif"), "--algorithm", "tsuitate"];
    assert_has(&home.refusal(&screen), &["the defender moves first"]);
}

#[test]
fn a_fairy_condition_is_refused_by_name() {
    let home = Home::new();
    assert_has(&home.refusal(&["solve", &case("shogi/helpmate.kif")]), &["協力詰"]);
    for (header, name) in
        [("分類：安南", "安南"), ("*ばか詰 3手", "ばか詰"), ("表題：Helpmate in 3", "helpmate")]
    {
        let two = format!("{BOARD}{header}\n{BOARD}");
        home.write("p.kif", two.replacen("金\n*", "金\nまで\n*", 1));
        let ran = home.run("solve p.kif", "");
        assert_has(&ran.out, &["p#1: mate in 3"]);
        assert_has(&ran.err, &["p.kif#2: ", name]);
    }
    home.write("p.kif", format!("作者：安南太郎\n*これは協力詰ではない\n{BOARD}"));
    assert_eq!(solved(&home, "p.kif", &[])["result"], "mate");
    home.write("p.kif", format!("分類：衝立詰\n{BOARD}"));
    assert_has(&home.refusal("solve p.kif"), &["--algorithm tsuitate"]);
    assert_eq!(solved(&home, "p.kif", &["--algorithm", "tsuitate"])["error"], Value::Null);
}

#[test]
fn the_answer_names_the_defenders_hand() {
    let (home, file) = (Home::new(), case("shogi/empty-hand.sfen"));
    let text = home.output(&["solve", &file]);
    assert_has(&text, &["mate in 5", "The defender has nothing in hand", "--defender-hand rest"]);
    let full = solved(&home, &file, &["--defender-hand", "rest"]);
    assert_eq!(full["result"], "nomate");
    assert_eq!(full["defender_hand"].as_str().unwrap().len(), 33);
}

#[test]
fn an_unknown_says_what_ran_out() {
    let (home, file) = (Home::new(), case("renju/solve-gives-up.txt"));
    let hurried = ["solve", &file, "--rule", "standard", "--time", "1ms"];
    assert_has(&home.output(&hurried), &["unknown", "The time ran out"]);
    assert_eq!(solved(&home, "h8 i9", &["--algorithm", "plans"])["ran_out"], "plans");
}

#[test]
fn a_full_table_does_not_end_the_search() {
    let home = Home::new();
    for (game, expected) in [
        ("f8 i7 f7 h11 k6 k10 i11 j10 h6 i10", "mate"),
        ("k11 j8 f11 j6 h9 j11 h7 k10 i11 k9", "nomate"),
    ] {
        let [cramped, roomy] =
            ["hash_mb=1", "hash_mb=256"].map(|size| solved(&home, game, &["--set", size]));
        assert!(cramped["result"] == expected && roomy["result"] == expected, "{cramped}");
        // The small table did fill, so some work was done twice.
        assert_ne!(cramped["nodes"], roomy["nodes"]);
    }
}
