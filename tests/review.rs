//! `kiban review`.

use serde_json::{Value, json};

use crate::support::{Home, assert_has, json_lines, project};

/// Black gives a bishop away at move 3.
const KIF: &str = "開始日時：2024/05/01\n先手：甲\n後手：乙\n手合割：平手\n手数----指手---------消費時間--\n\
    1 ７六歩(77)\n*いつもの\n2 ３四歩(33)+\n3 ３三角成(88)\n4 同　角(22)\n5 投了\n\n変化：2手\n2 ８四歩(83)\n";
/// Black could drop the gold on 5b, but moves its king.
const MATE_IN_ONE: &str = "position sfen 4k4/9/4P4/9/9/9/9/9/K8 b G 1 moves 9i8i 5a4a\n";
/// White lets Black's open three become an open four.
const RENJU: &str =
    "(;GM[4]SZ[15]PB[Ann]PW[Bob];B[hh];W[aa];B[ih];W[oa];B[jh];W[ao];B[kh];W[lh];B[gh])";
/// Black leaves five stones in atari, and White takes them.
const GO: &str = "(;GM[1]SZ[9]KM[6.5]PB[Ann]PW[<b>Bob]AB[cc][dc][ec][cd][dd][fd][ee][fe][ef][gg][cg]\
    AW[cb][db][eb][bc][fc][bd][ce][de][gc]XY[kept]C[Mine.];B[aa](;W[ed])(;W[hh]))";

fn review(home: &Home, args: &str) -> Vec<Value> {
    json_lines(&home.output(&format!("review --json {args}")))
}

#[test]
fn a_blunder_is_found_and_the_record_keeps_all_that_it_had() {
    let home = Home::new();
    home.write("club-night.kif", KIF);
    let game = &review(&home, "club-night.kif --nodes 5000 --out out")[0];
    assert_eq!([&game["id"], &game["game"], &game["black"]], ["club-night", "shogi", "甲"]);
    let moves = game["moves"].as_array().unwrap();
    let labels = Vec::from_iter(moves.iter().map(|it| it["label"].clone()));
    assert_eq!(labels, [Value::Null, Value::Null, "blunder".into(), Value::Null]);
    assert_eq!(moves[2]["ply"], 3);
    assert_eq!([&moves[2]["side"], &moves[2]["move"]], ["black", "8h3c+"]);
    assert!(moves[2]["win_rate"].as_f64() < Some(0.25) && moves[2]["points_lost"].is_null());

    let copy = home.read("out/club-night.kif");
    assert_has(&copy, &["先手：甲", "*いつもの\n**解析 0 評価値 ", "変化：2手\n   2 ８四歩(83)"]);
    assert_has(&copy, &["変化：3手", "*Blunder: "]);
    assert_eq!(home.read("club-night.kif"), KIF);
    assert_has(&home.read("out/index.html"), &["甲 – 乙", "8h3c+"]);
    let text = home.output("review club-night.kif --nodes 5000");
    assert_has(&text, &["Black 甲: 1 blunder", "3. black ▲３三角成(88). Blunder"]);
}

#[test]
fn a_mate_that_was_let_go_is_proved_and_becomes_a_problem() {
    let home = Home::new();
    home.write("game.usi", MATE_IN_ONE);
    let moves = &review(&home, "game.usi --nodes 1000 --out out")[0]["moves"];
    assert_eq!(
        [&moves[0]["missed_win"], &moves[1]["missed_win"]],
        [&json!(["G*5b"]), &Value::Null]
    );
    assert_has(&home.output("solve out/missed-wins.txt"), &["mate in 1"]);
    // The mate itself is no mistake.
    home.write("game.usi", MATE_IN_ONE.replace("9i8i 5a4a", "G*5b"));
    let only = &review(&home, "game.usi --nodes 1000")[0]["moves"][0];
    assert!(only["label"].is_null() && only["missed_win"].is_null() && only["win_rate"] == 1.0);
}

#[test]
fn a_renju_review_names_the_last_chance_and_the_plan() {
    let home = Home::new();
    home.write("game.sgf", RENJU);
    let game = &review(&home, "game.sgf --nodes 2000")[0];
    let verdict = &game["moves"][game["last_chance"].as_u64().unwrap() as usize - 1];
    assert_eq!(verdict["side"], "white");
    assert!(verdict["allowed_win"].is_array() && verdict["plan"].is_string(), "{verdict}");
    assert!(game["moves"].as_array().unwrap().iter().all(|it| it["missed_win"].is_null()));
}

#[test]
fn go_is_judged_in_points_and_names_stay_text() {
    let home = Home::new();
    home.write("game.sgf", GO);
    let first = &review(&home, "game.sgf --nodes 100 --out out")[0]["moves"][0];
    assert!(first["points_lost"].as_f64() > Some(5.0) && first["label"].is_string(), "{first}");
    assert_has(&home.read("out/game.sgf"), &["XY[kept]", "C[Mine.]", "W[hh]", "SBKV[", "BM["]);
    assert!(!home.read("out/index.html").contains("<b>Bob"));
}

#[test]
fn a_folder_goes_on_past_a_bad_file_and_resumes() {
    let home = Home::new();
    home.write("games/a.kif", KIF);
    home.write("games/b.kif", KIF.replace("７六歩(77)", "７五歩(77)"));
    home.write("games/more/a.kif", KIF.replace('甲', "丙"));
    home.write("games/notes.txt", "Remember the dues.");
    let args = ["review", "games", "--nodes", "500", "--out", "games/out", "--json"];
    let first = home.run(&args, "");
    assert!(!first.ok && first.out.lines().count() == 2);
    assert_has(&first.err, &["b.kif:6: move 1", "1 record could not be reviewed"]);

    // What is done is not done again, its output is no input, and a user's edit stays.
    let state = home.read("games/out/a.review.json").replacen("\"loss\":0", "\"loss\":7", 1);
    home.write("games/out/a.review.json", state);
    home.write("games/out/a-2.kif", "my notes");
    let again = home.run(&args, "").out;
    assert!(again.lines().count() == 2 && again.contains("\"loss\":7"));
    assert_eq!(home.read("games/out/a-2.kif"), "my notes");
}

#[test]
fn a_review_into_the_records_own_folder_leaves_them_alone() {
    let home = Home::new();
    home.write("games/a.kif", KIF);
    review(&home, "games --nodes 500 --out games");
    assert_eq!(home.read("games/a.kif"), KIF);
    assert!(home.path("games/a-2.kif").exists());
    assert_eq!(review(&home, "games --nodes 500 --out games").len(), 1);
}

#[test]
fn a_player_is_summed_up() {
    let home = Home::new();
    home.write("games/a.kif", KIF);
    home.write("games/b.kif", KIF.replace('甲', "丙"));
    let text = home.output("review games --nodes 5000 --player 甲 --out out");
    assert_has(&text, &["甲: 1 game", "Opening: 50% of 2 moves", "a, move 3"]);
    assert_has(&home.read("out/index.html"), &["showQuiz", "was not checked, and may win too"]);
    assert_has(&home.refusal("review games --player 丁"), &["no record names 丁", "甲"]);
    assert_has(&home.refusal("review gone.kif"), &["gone.kif"]);
}

#[test]
fn another_rule_or_model_is_another_review() {
    let home = Home::new();
    home.write("r.sgf", "(;GM[1]SZ[9]KM[6.5];B[ee];W[aa])");
    let setup =
        |rule| review(&home, &format!("r.sgf --nodes 4 --out o --rule {rule}"))[0]["setup"].clone();
    assert_ne!(setup("chinese"), setup("japanese"));

    home.write("game.sgf", RENJU);
    let with_model = |path| {
        home.write("my.plans", std::fs::read(project(path)).unwrap());
        let line = "review game.sgf --nodes 50 --out o --set plans.model=my.plans";
        home.run(line, "")
    };
    assert!(with_model("plugins/plans/models/renju.plans").ok);
    assert_has(&with_model("README.md").err, &["my.plans"]);
}

#[test]
fn no_record_of_a_folder_is_passed_over_in_silence() {
    let home = Home::new();
    home.write("games/g.csa", "PI\n+\n+7776FU\n-3334FU\n");
    home.write("games/g.sgf", "(;GM[1]SZ[5];B[cc])");
    home.write("games/README.TXT", "Remember the dues.");
    for _ in 0..2 {
        assert_eq!(review(&home, "games --nodes 4 --out games").len(), 2);
    }
    home.write("games/bad.txt", KIF.replace("７六歩(77)", "７五歩(77)"));
    home.write("games/rule.sgf", "(;GM[1]SZ[5]RU[Foo];B[cc])");
    let failures = home.refusal("review games --nodes 4");
    assert_has(&failures, &["bad.txt:6", "Foo", "give --rule"]);
    home.write("anew.sgf", "(;GM[1]SZ[5];B[cc];W[aa];AW[ee];B[bb])");
    assert_has(&home.output("review anew.sgf --nodes 4"), &["after 2 moves"]);
    home.write("tidied.sgf", "(;GM[1]SZ[5];B[cc];W[aa];AE[aa])");
    let reviewed = review(&home, "tidied.sgf --nodes 4 --out o");
    assert_eq!(reviewed[0]["moves"].as_array().unwrap().len(), 2);
    assert_has(&home.read("o/tidied.sgf"), &["AE[aa]"]);
}

#[test]
fn a_foul_is_named_and_the_copy_blames_the_same_side() {
    let home = Home::new();
    home.write("a.kif", "手合割：平手\n1 ７六歩(77)\n2 ３四歩(33)\n3 ５五歩打\n4 反則勝ち\n");
    home.write("b.txt", "white h8 a1 i8 a3 g9 a5 g10 a7 g8");
    let text = home.output("review a.kif b.txt --nodes 20 --out o");
    assert_eq!(text.matches("Black lost by a foul.").count(), 2, "{text}");
    assert_has(&home.read("o/a.kif"), &["3 反則負け"]);
    assert_has(&home.read("o/b.sgf"), &["B[gh]"]);
}

#[test]
fn a_win_is_let_go_even_if_the_opponent_misses_the_defence() {
    let home = Home::new();
    home.write("game.txt", "h8 a1 i8 a3 j8 a5 o15 a7 k8 g8 l8");
    let game = &review(&home, "game.txt --nodes 2000")[0];
    assert!(game["moves"][6]["missed_win"].is_array(), "{game}");
    assert_eq!(game["last_chance"], 8);
}

#[test]
fn the_missed_wins_of_earlier_games_stay() {
    let home = Home::new();
    home.write("first.usi", MATE_IN_ONE);
    home.write("second.usi", MATE_IN_ONE.replace("9i8i", "9i9h"));
    for file in ["first", "second", "first"] {
        review(&home, &format!("{file}.usi --nodes 100 --out o"));
    }
    let problems = home.read("o/missed-wins.txt");
    assert_eq!(["# first,", "# second,"].map(|it| problems.matches(it).count()), [1, 1]);
}

#[test]
fn a_copy_that_is_reviewed_again_has_each_verdict_once() {
    let home = Home::new();
    home.write("game.kif", KIF);
    review(&home, "game.kif --nodes 5000 --out once");
    review(&home, "once/game.kif --nodes 5000 --out twice");
    let copy = home.read("twice/game.kif");
    assert_eq!(["Blunder", "**解析", "いつもの"].map(|it| copy.matches(it).count()), [1, 5, 1]);
}

#[test]
fn a_name_may_have_a_rank_and_an_archive_its_own_code_page() {
    let home = Home::new();
    for (file, name) in [("a", "羽生善治 九段"), ("b", "羽生　善治名人"), ("c", "羽生善治郎")]
    {
        home.write(&format!("games/{file}.kif"), KIF.replace('甲', name));
    }
    assert_eq!(review(&home, "games --nodes 4 --player 羽生善治").len(), 2);

    // The zip crate writes only UTF-8, so the name is patched in.
    let name = kiban_game::text::encode_shift_jis("きのうの対局");
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("############.kif", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, KIF.as_bytes()).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    while let Some(at) = bytes.windows(name.len()).position(|it| it == b"############") {
        bytes[at..][..name.len()].copy_from_slice(&name);
    }
    home.write("old.zip", bytes);
    assert_eq!(review(&home, "old.zip --nodes 4")[0]["id"], "きのうの対局");
}

#[test]
fn the_copy_of_a_gib_keeps_its_headers() {
    let home = Home::new();
    let head = "\\HS\n\\[GAMEDATE=2024-05-01\\]\n\\[GAMERESULT=black 3.5 win\\]\n\\HE\n";
    home.write("game.gib", format!("{head}\\GS\nSTO 0 2 1 15 15\n\\GE\n"));
    review(&home, "game.gib --nodes 2 --out o");
    assert_has(&home.read("o/game.sgf"), &["DT[2024-05-01]", "RE[B+]", "GC[black 3.5 win]"]);
}

#[test]
fn a_declaration_is_a_proved_win_and_perpetual_check_a_foul() {
    let home = Home::new();
    let entered = "RBGGSS3/RB2K4/PPPP5/9/9/9/9/9/8k b 2P2g2s4n4l12p 1";
    home.write("a.txt", format!("position sfen {entered} moves 5b5c"));
    let checks = " 2e1e 1a2a 1e2e 2a1a".repeat(3);
    home.write("b.txt", format!("position sfen 8k/9/9/9/7R1/9/9/9/K8 b r2g 1 moves{checks}"));
    let text = home.output("review a.txt b.txt --nodes 50");
    assert_has(&text, &["It lets a proved win go: ▲入玉勝ち.", "Black lost by a foul."]);
}

#[test]
fn the_copy_of_a_ki2_has_its_ending_and_a_database_its_names() {
    let home = Home::new();
    home.write(
        "a.ki2",
        "手合割：平手\n▲７六歩 △３四歩 ▲２六歩\nまで3手で時間切れにより先手の勝ち\n",
    );
    review(&home, "a.ki2 --nodes 4 --out o");
    assert_has(&home.read("o/a.kif"), &["4 切れ負け"]);
    let players =
        r#"<player id="1" name="guest12" surname="3d"/><player id="2" name="B&amp;B" surname=""/>"#;
    let game = r#"<game black="1" white="2"><move>h8 a1</move></game>"#;
    home.write("b.rif", format!("<database>{players}{game}</database>"));
    assert_eq!(review(&home, "b.rif --nodes 4 --player guest12")[0]["white"], "B&B");
    assert_has(&home.refusal("review b.rif --player guest1"), &["no record names"]);
}

#[test]
fn handicap_stones_that_are_moves_are_not_judged() {
    let home = Home::new();
    home.write("a.sgf", "(;GM[1]SZ[9]KM[0.5]HA[3];B[cc];W[];B[gg];W[];B[cg];W[gc])");
    let moves = review(&home, "a.sgf --nodes 4")[0]["moves"].clone();
    assert!(moves.as_array().unwrap()[..5].iter().all(|it| it["label"].is_null()), "{moves}");
}
