//! Files as people save and type them give the same result as clean ones.

use serde_json::Value;

use crate::support::{Home, assert_has, case, json_lines};

const SFEN: &str = "4k4/9/4P4/9/9/9/9/9/9 b G 1";

fn field(home: &Home, file: &str, name: &str) -> Vec<String> {
    let results = json_lines(&home.run(&["solve", file, "--json", "--time", "50ms"], "").out);
    let text = |result: &Value| result[name].as_str().unwrap_or_default().to_owned();
    results.iter().map(text).collect()
}

#[test]
fn an_accent_does_not_swallow_the_bracket_after_it() {
    for name in ["latin1-komi", "latin1-size", "latin1-move", "sjis-labelled-utf8"] {
        let load = format!("loadsgf {}\nprintsgf\n", case(&format!("files/{name}.sgf")));
        assert_has(&Home::new().answer(&[], load), &["SZ[9]KM[6.5]", ";B[ee]\n;W[cc]\n;B[gc])"]);
    }
}

#[test]
fn chinese_and_korean_ids_keep_their_script() {
    let home = Home::new();
    let ids = |name: &str| field(&home, &case(name), "id");
    assert_eq!(ids("files/ids-gbk.csv")[..2], ["连珠习题第一题", "黑先胜"]);
    assert_eq!(ids("files/ids-kr.csv")[..2], ["오목 문제 하나", "흑 선수 승리"]);
}

#[test]
fn a_file_that_makes_no_sense_names_its_encoding() {
    let home = Home::new();
    home.write("p.kif", b"#KIF version=2.0 encoding=windows-1251\n\xcf\xf0\xe8\xe2\xe5\xf2\n");
    assert_has(&home.refusal("solve p.kif"), &["read as windows-1251"]);
}

#[test]
fn no_row_of_a_table_vanishes() {
    let home = Home::new();
    assert_eq!(field(&home, &case("files/hash-ids.csv"), "id"), ["#1", "#2", "3"]);
    assert_eq!(field(&home, &case("files/stray-quote.tsv"), "id"), ["a", "b", "c"]);
    let tables = [
        (format!("id,sfen,note\na,{SFEN},\"never closed\nb,{SFEN},\n"), &["a", "b"][..]),
        (format!("id,note,sfen\na,\"two\nlines\",{SFEN}\nb,\"open,{SFEN}\n"), &["a", "b"]),
        (
            format!("id,sfen\n# Easy ones, I think\n#a,{SFEN}\n,\n#2,broken\n#3,\n"),
            &["#a", "#2", "#3"],
        ),
    ];
    for (table, ids) in tables {
        home.write("t.csv", &table);
        assert_eq!(field(&home, "t.csv", "id"), ids, "{table}");
    }
}

#[test]
fn renju_moves_may_be_numbered_or_full_width() {
    let home = Home::new();
    let positions = |name: &str| field(&home, &case(&format!("renju/{name}")), "position");
    assert_has(&positions("fullwidth-moves.txt")[0], &["black=h8,i9 white=h9"]);
    assert_has(&positions("numbered-moves.txt")[0], &["black=h8,i9 white=h9,i10"]);
    let sized = positions("size-cells.csv");
    assert!(sized.len() == 2 && sized.iter().all(|it| it.starts_with("size=15x15 ")), "{sized:?}");
}

#[test]
fn piskvorks_and_yixin_boards_records_count_rows_from_the_top() {
    let home = Home::new();
    let [psq, pos] =
        ["renju/same.psq", "renju/same.pos"].map(|it| field(&home, &case(it), "position"));
    assert_eq!(psq, pos);
    assert_has(&psq[0], &["black=d13,e13,f13,d12"]);
}

#[test]
fn a_game_from_81dojo_is_read() {
    let sfen = field(&Home::new(), &case("shogi/dojo-style.csa"), "sfen");
    assert_eq!(sfen, ["lnsgkgsnl/1r5b1/pppppp1pp/6p2/9/2P6/PP1PPPPPP/1B5R1/LNSGKGSNL b - 3"]);
}

#[test]
fn a_backslash_in_a_path_is_never_taken_for_a_control_character() {
    let config = case("files/backslash-knowledge.toml");
    let refusal = Home::new().refusal(&["--config", &config, "solve", SFEN]);
    assert_has(&refusal, &["backslash-knowledge.toml:4", "'single quotes'"]);
}

#[test]
fn openings_are_found_in_inner_folders() {
    let home = Home::new();
    home.write("openings/club/2026/first.txt", "1. h8 i9\n");
    home.write("openings/.cache/other.txt", "a1\n");
    let command = "match --game renju --engine uct,playouts=5 --engine uct,playouts=9 --games 4 \
        --openings openings --out m";
    home.output(command);
    for game in json_lines(&home.read("m/games.jsonl")) {
        assert_eq!(game["moves"].as_array().unwrap()[..2], ["h8", "i9"]);
    }
}
