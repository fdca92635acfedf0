//! `kiban plugin run plans explain`.

use crate::support::{Home, assert_has};

const EXPLAIN: &str = "plugin run plans explain game.txt";
/// White leaves an open three standing.
const IGNORED_THREE: &str = "black h8 a1 i8 a15 j8 o1 k8 l8 g8";

fn explain(game: &str, flags: &str) -> (Home, String) {
    let home = Home::new();
    home.write("game.txt", game);
    let text = home.output(&format!("{EXPLAIN} {flags}"));
    (home, text)
}

#[test]
fn it_names_the_last_turn_the_points_that_stop_the_win_and_the_plan() {
    let (home, text) = explain(IGNORED_THREE, "--html page.html");
    let verdict = "White could last have stopped the win at move 6, by g8 k8.";
    assert_has(&text, &[verdict, "White played o1.", "*  X  X  X  *", "winning four, five"]);
    assert_has(&text, &["Black then had a win that starts at g8. Its main line is g8 f8 k8."]);
    assert!(!text.contains("time ran out"), "{text}");
    let page = home.read("page.html");
    assert_has(&page, &[verdict, "winning four, five"]);
    assert_has(&page, &[r#""marks":["g8","k8"]"#]);
}

/// White's four at d1 is blocked. It can then still stop the three, so its last chance comes later.
#[test]
fn a_four_of_the_losers_only_puts_the_question_off() {
    let (_, text) = explain("black h8 a1 i8 b1 o15 c1 j8 d1 e1 o1 k8 l8 g8", "");
    assert_has(&text, &["at move 10, by g8 k8."]);
}

#[test]
fn a_game_without_a_win_to_explain_is_refused() {
    let home = Home::new();
    let refusal = |flags: &str| home.refusal(&format!("{EXPLAIN} {flags}"));
    for (game, number, cause) in [
        ("draw h8 h9", "1", "drawn"),
        ("white h8 h9", "1", "no win by threats is proved"),
        ("h8 h9", "1", "no result"),
        ("black h8 h8", "1", "game.txt:1"),
        (IGNORED_THREE, "2", "has 1 game"),
    ] {
        home.write("game.txt", game);
        assert_has(&refusal(number), &[cause]);
    }
    assert_has(&refusal("--html ./game.txt"), &["will not overwrite"]);
}
