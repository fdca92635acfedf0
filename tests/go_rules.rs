//! Go's rule sets, and the count at the end of a game.

use crate::support::{Home, Talk, assert_has, case, json_lines};

/// A session with the stones of `rows`, from the top, and a komi of 0.5.
fn position(rule: &str, rows: &[&str]) -> Talk {
    let mut talk = Talk::start("--set playouts=300 --set seed=1");
    let mut stones = String::from("gogui-setup");
    for (row, number) in rows.iter().rev().zip(1..) {
        for (stone, column) in row.chars().zip("ABCDEFGHJ".chars()).filter(|(it, _)| *it != '.') {
            stones += &format!(" {} {column}{number}", if stone == 'X' { 'b' } else { 'w' });
        }
    }
    let size = format!("boardsize {} {}", rows[0].len(), rows.len());
    for command in [&size, "komi 0.5", &format!("kgs-rules {rule}"), &stones] {
        assert_eq!(talk.gtp(command), "=", "{command}");
    }
    talk
}

fn listed(talk: &mut Talk, status: &str) -> String {
    let answer = talk.gtp(format!("final_status_list {status}"));
    let mut stones = Vec::from_iter(answer.split([' ', '\n']).skip(1));
    stones.sort_unstable();
    stones.join(" ")
}

/// Black has 9 points of territory with a prisoner in them, and White has 9 too.
const WALLS: [&str; 5] = ["..XO..O", "O.XO...", ".XXO..O", "..XOOOO", "..XO..O"];

#[test]
fn each_rule_counts_in_its_own_way() {
    for (rule, score, dead) in [
        ("chinese", "W+5.5", "A4"),
        ("AGA", "W+5.5", "A4"),
        ("japanese", "B+0.5", "A4"),
        ("korean", "B+0.5", "A4"),
        ("tromp-taylor", "W+15.5", ""),
    ] {
        let mut talk = position("chinese", &WALLS);
        assert_eq!(talk.gtp(format!("kata-set-rules {rule}")), "=");
        assert_eq!(
            (talk.gtp("final_score"), listed(&mut talk, "dead")),
            (format!("= {score}"), dead.into())
        );
    }
}

#[test]
fn a_handicap_is_worth_what_the_rule_says() {
    for (rule, score) in [("chinese", "78"), ("aga", "79"), ("japanese", "78"), ("tt", "81")] {
        let mut talk = Talk::start(&["--set", &format!("go.rule={rule}")]);
        for command in ["boardsize 9", "komi 0", "fixed_handicap 3"] {
            talk.gtp(command);
        }
        assert_eq!(talk.gtp("final_score"), format!("= B+{score}"), "{rule}");
    }
}

#[test]
fn the_rule_comes_from_commands_and_records_and_lasts() {
    let home = Home::new();
    home.write("japan.sgf", "(;SZ[9]RU[Japanese];B[ee])");
    home.write("ing.sgf", "(;SZ[9]RU[GOE];B[ee])");
    let mut talk = home.talk(&[]);
    for (command, title) in [
        ("name", "Chinese"),
        ("loadsgf japan.sgf", "Japanese"),
        ("clear_board", "Japanese"),
        ("loadsgf ing.sgf", "GOE"),
        ("kgs-rules new_zealand", "NZ"),
        (r#"kata-set-rules {"tax":"ALL"}"#, "koPOSITIONALscoreAREAtaxALLsui1button0whb0fpok0"),
        ("printsgf own.sgf", "koPOSITIONALscoreAREAtaxALLsui1button0whb0fpok0"),
        ("kata-set-rules chinese", "Chinese"),
        ("loadsgf own.sgf", "koPOSITIONALscoreAREAtaxALLsui1button0whb0fpok0"),
        ("kiban-set go.rule aga", "AGA"),
        (r#"kata-set-rules {"scoring":"AREA", "suicide":true}"#, "Tromp-Taylor"),
        ("boardsize 5", "Tromp-Taylor"),
    ] {
        assert!(talk.gtp(command).starts_with('='), "{command}");
        assert_has(&talk.gtp("printsgf"), &[&format!("RU[{title}]")]);
    }
    assert_has(&talk.gtp("kata-get-rules"), &[r#""suicide":true"#]);
}

#[test]
fn a_rule_that_cannot_be_played_is_refused_and_not_replaced() {
    let home = Home::new();
    home.write("tang.sgf", "(;SZ[9]RU[Tang];B[ee];W[cc])");
    let mut talk = home.talk(&[]);
    let before = talk.gtp("kata-get-rules");
    for (rule, cause) in [
        ("sunjang", "unknown rule 'sunjang'"),
        (r#"{"ko":"SPIGHT"}"#, "ko 'SPIGHT'"),
        (r#"{"scorng":"AREA"}"#, "no term 'scorng'"),
        (r#"{"scoring":"TERRITORY","hasButton":true}"#, "area scoring"),
        ("koSIMPLEscoreAREAfoo", "no term"),
    ] {
        assert_has(&talk.gtp(format!("kata-set-rules {rule}")), &["? ", cause]);
    }
    assert_eq!(talk.gtp("kata-get-rules"), before);
    assert_eq!(talk.gtp("loadsgf tang.sgf") + &talk.gtp("undo"), "= black=");
    assert_has(&talk.gtp("final_score"), &["? ", "unknown rule 'Tang'"]);
    assert_eq!(talk.gtp("kata-set-rules stone-scoring") + &talk.gtp("final_score"), "== B+79");
}

/// The answers to a file of commands that are not empty.
fn answers(name: &str, args: &str) -> Vec<String> {
    let output = Home::new().answer(args, std::fs::read(case(name)).unwrap());
    output.lines().filter(|line| line.len() > 2).map(Into::into).collect()
}

#[test]
fn the_answers_are_katagos() {
    for (name, expected) in [
        ("handicap-by-play-count", &["= B+5.5"][..]),
        ("handicap-12x12", &["= C3 K10 C10 K3"]),
        ("nz-suicide", &[]),
        ("rules-json-new-zealand", &["= B+1.5", "= A7"]),
        ("rules-json-no-bonus", &["= B+2.5"]),
    ] {
        assert_eq!(answers(&format!("go/{name}.gtp"), ""), expected, "{name}");
    }
    let rule = &answers("go/rules-json-alias.gtp", "")[0];
    assert_has(rule, &[r#""scoring":"TERRITORY""#, r#""tax":"SEKI""#]);
}

#[test]
fn only_an_opening_run_of_black_stones_is_a_handicap() {
    for (moves, bonus) in [
        ("b:A1 b:A2 b:A3 w:E5 b:B1", 3),
        ("b:A1 w:pass b:A2 w:E5 b:B1 b:B2", 2),
        ("b:A1 w:E5 b:A2 b:A3", 0),
        ("b:A1 b:A2 b:A3 w:E5 w:E4", 0),
    ] {
        let [without, with] = ["0", "N"].map(|rule| {
            let mut talk = position("tt", &["....."; 5]);
            talk.gtp(format!(r#"kata-set-rules {{"whiteHandicapBonus":"{rule}"}}"#));
            for mv in moves.split(' ') {
                assert_eq!(talk.gtp(format!("play {}", mv.replace(':', " "))), "=");
            }
            let lead = talk.gtp("final_score").replace("= B+", "").replace("= W+", "-");
            lead.parse::<f32>().unwrap()
        });
        assert_eq!(without - with, bonus as f32, "{moves}");
    }
}

/// Black has two groups to White's one, and each side has one eye in the seki at the top.
#[test]
fn a_tax_takes_the_eyes_of_a_seki_or_of_every_group() {
    let rows =
        [".X.O.OX.X", "XXXOOOXXX", "OOOXXXX.X", ".O.OOOXXX", "OOOOOOOOO", "XXXXXXXXX", ".X.X.X.X."];
    let score = |scoring: &str, tax: &str, friendly: bool| {
        let rule =
            format!(r#"{{"scoring":"{scoring}","tax":"{tax}","friendlyPassOk":{friendly}}}"#);
        let mut talk = position(&rule, &rows);
        talk.gtp("play b pass");
        talk.gtp("play w pass");
        talk.gtp("final_score")
    };
    for friendly in [false, true] {
        let area = ["NONE", "SEKI", "ALL"].map(|tax| score("AREA", tax, friendly));
        assert_eq!(area, ["= B+13.5", "= B+13.5", "= B+11.5"]);
    }
    assert_eq!(score("TERRITORY", "ALL", false), "= B+2.5");
}

#[test]
fn the_button_is_half_a_point_and_its_pass_ends_nothing() {
    for (passes, score) in [("b w b", "= W+5"), ("w b w", "= W+6")] {
        let mut talk = position("aga-button", &WALLS);
        passes.split(' ').for_each(|colour| drop(talk.gtp(format!("play {colour} pass"))));
        assert_eq!(talk.gtp("final_score"), score);
    }
    let home = Home::new();
    let flags = "match --game go --size 5 --rule aga-button --komi 7 --games 2 --seed 1 --out m \
                 --engine alsb,level=4,resign_below=0 --engine alsb,level=5,resign_below=0";
    home.output(flags);
    assert_has(&home.read("m/game-0001.sgf"), &["RU[AGA-Button]", ".5]"]);
}

#[test]
fn where_dead_stones_count_a_player_captures_them_before_it_passes() {
    assert_ne!(answers("go/rules-json-cgos.gtp", "--set playouts=300 --set seed=1"), ["= pass"]);
}

#[test]
fn no_level_passes_while_the_game_is_open() {
    for level in 1..=4 {
        let args = format!("--set level={level} --set seed=1");
        let moves = answers("go/level-passes-in-opening.gtp", &args);
        assert!(moves.len() > 40 && !moves.contains(&"= pass".into()), "{level}: {moves:?}");
    }
}

#[test]
fn a_corner_like_a_bent_four_does_not_kill_a_group_with_another_eye() {
    let mut talk = Talk::start(&[]);
    talk.gtp(format!("loadsgf {}", case("go/bent-four-with-second-eye.sgf")));
    assert_eq!([talk.gtp("final_score"), listed(&mut talk, "dead")], ["= B+33.5", "A8 A9 B9 E9"]);
}

#[test]
fn suicide_is_legal_where_the_rule_says_so() {
    for (rule, answer) in [("tromp-taylor", "="), ("nz", "="), ("japanese", "? illegal move")] {
        let mut talk = position(rule, &["X.O..", "OO...", "...O.", "..O.O"]);
        assert_eq!(talk.gtp("play b D1"), "? illegal move");
        assert_eq!(talk.gtp("play b B4"), answer);
        assert_eq!(talk.gtp("showboard").contains("4 . . O"), answer == "=");
        assert!(talk.gtp("genmove w").starts_with("= "));
    }
}

#[test]
fn a_seki_lives_and_has_no_territory_where_that_counts() {
    let rows =
        [".X.O.OX..", "XXXOOOX..", "OOOXXXX..", "..OX.....", "..OX.....", "..OX.....", "..OX....."];
    for (rule, score) in [("chinese", "B+19.5"), ("japanese", "B+17.5")] {
        let mut talk = position(rule, &rows);
        assert_eq!(listed(&mut talk, "seki"), "A6 B6 B7 C6 D6 D7 E6 F6 F7");
        assert_eq!(
            (listed(&mut talk, "dead"), talk.gtp("final_score")),
            ("".into(), format!("= {score}"))
        );
    }
}

#[test]
fn a_bent_four_in_the_corner_is_dead() {
    let rows =
        ["XX.OX....", "XOOOX....", ".OXXX....", "OOX......", "XXXXXXXXX", "OOOOOOOOO", "........."];
    assert_eq!(listed(&mut position("japanese", &rows), "dead"), "A4 B4 B5 B6 C6 D6 D7");
}

/// Once White has filled D7, Black must connect at B7.
#[test]
fn a_neutral_point_can_force_a_connection() {
    let rows = ["X.X.O..", ".XOOO..", ".XXO...", "..XO...", "..XO...", "..XO...", "..XO..."];
    assert_eq!(position("japanese", &rows).gtp("final_score"), "= W+9.5");
}

/// White can fill A7 only after A6, and then Black must connect at E7.
#[test]
fn so_can_one_that_needs_an_approach_move() {
    let rows =
        [".XXX.X...", ".OOOXX...", "O..OX....", "OOOOX....", "...OX....", "...OX....", "...OX...."];
    assert_eq!(position("japanese", &rows).gtp("final_score"), "= B+14.5");
}

/// Once B3 and F4 are filled, Black need not connect twice: D6 takes two stones and saves both chains.
#[test]
fn one_stone_can_do_the_work_of_two_repairs() {
    let rows =
        [".......", "XXXXXXX", "XX...XX", "OOXOXOO", "OOXOX.O", "O.XXOOO", "OOOOOOO", "......."];
    assert_eq!(position("japanese", &rows).gtp("final_score"), "= B+5.5");
}

/// The white stones in the corner could take B4, and would still be dead.
#[test]
fn a_capture_by_dead_stones_needs_no_repair() {
    let rows =
        ["...X.XO..", "..OX.XO..", "OOXX.XO..", "OX.X.XO..", "OOXX.XO..", ".OX..XO..", "..X..XO.."];
    assert_eq!(position("japanese", &rows).gtp("final_score"), "= B+17.5");
}

#[test]
fn under_a_territory_rule_a_player_passes_rather_than_fill_its_ground() {
    let mut talk = position("japanese", &WALLS);
    assert_eq!([talk.gtp("genmove b"), talk.gtp("genmove w")], ["= pass", "= pass"]);
}

#[test]
fn a_match_is_played_and_recorded_under_its_rule() {
    let home = Home::new();
    let flags = "match --game go --size 5 --rule japanese --komi 6.5 --games 2 --seed 1 --out m \
                 --engine alsb,level=1 --engine alsb,level=5";
    home.output(flags);
    for game in json_lines(&home.read("m/games.jsonl")) {
        assert_has(game["setup"].as_str().unwrap(), &["rule=japanese"]);
        assert_eq!(game[game["winner"].as_str().unwrap()], "alsb,level=5");
    }
    assert_has(&home.read("m/game-0001.sgf"), &["RU[Japanese]"]);
}
