//! `threats`, `plans` and the default renju player.

use kiban_game::Game;
use kiban_renju::{Point, Renju};
use serde_json::Value;

use crate::support::{Home, assert_has, json_lines};

const FOUR_THREE: &str = "black=h8,i8,j8,k9,k10 white=g8,a1,a3,a5,a7";
const FORK: &str = "turn=w white=c3,d3,e4,e5 black=m1,m3,m5,o1,o3";
const WON_GAME: &str = "black h8 g8 i8 a1 j8 a3 k9 a5 k10 a7 k8 l8 k11 k12 k7";

/// The solver's line must end in the attacker's five.
pub fn assert_line_wins(result: &Value) {
    let setup = result["position"].as_str().unwrap();
    let mut game = Renju::from_setup(setup).unwrap();
    let attacker = game.to_move();
    for text in result["line"].as_array().unwrap() {
        assert_eq!(game.winner(), None, "{result}");
        game.play(game.parse_move(text.as_str().unwrap()).unwrap());
    }
    // A line that fills the board can leave Black nothing to play but the forbidden block.
    let is_full = game.winner().is_none() && game.outcome().is_some();
    let has_four = game.board().empties().any(|point| game.board().makes_five(attacker, point));
    assert!(game.winner() == Some(attacker) || (is_full && has_four), "{result}");
}

fn verdicts(results: &[Value]) -> Vec<&str> {
    results.iter().filter(|result| result["result"] == "mate").for_each(assert_line_wins);
    results.iter().map(|result| result["result"].as_str().unwrap()).collect()
}

#[test]
fn each_mode_says_only_what_it_has_proved() {
    let (home, problems) = (Home::new(), [FOUR_THREE, FORK, "h8 i9"]);
    assert_eq!(verdicts(&home.solve(&problems, "")), ["mate", "mate", "nomate"]);
    let by_fours = home.solve(&problems, "--set mode=vcf");
    assert_eq!(verdicts(&by_fours), ["mate", "nomate", "nomate"]);
    assert!(by_fours[0]["length"] == 5 && by_fours[0]["optimal"] == true);
    let by_plans = |flags| home.solve(&problems, &format!("--algorithm plans {flags}"));
    assert_eq!(verdicts(&by_plans("")), ["mate", "mate", "unknown"]);
    assert_eq!(verdicts(&by_plans("--set mode=vcf")), ["mate", "unknown", "unknown"]);
}

#[test]
fn problems_come_as_words_tables_and_records() {
    let home = Home::new();
    home.write(
        "p/a.tsv",
        "id\tattacker\tblack\twhite\n一\tBlack\tH8,I8,J8,K9,K10\tG8,A1,A3,A5,A7\n",
    );
    home.write("p/b.csv", "white,black\r\n\"g8, a1, a3, a5, a7\",\"h8, i8, j8, k9, k10\"\r\n");
    home.write("p/c.sgf", "(;GM[4]SZ[15]AB[hh][ih][jh][kg][kf]AW[gh][ao][am][ak][ai]PL[B];B[kh])");
    home.write("p/d.txt", "h8g8i8a1j8a3k9a5k10a7");
    let words: Vec<&str> = ["solve", "--json"].into_iter().chain(FOUR_THREE.split(' ')).collect();
    let results = json_lines(&(home.output("solve p --json") + &home.output(&words)));
    assert!(
        results.len() == 5 && results.iter().all(|result| result["line"][0] == "k8"),
        "{results:?}"
    );
    let text = home.output(&["solve", FOUR_THREE, "--html", "s.html"]);
    assert_has(&text, &["mate in 5", "O  X  X  X  1  2"]);
    assert_eq!(home.read("s.html").matches(r#""game":"renju""#).count(), 6);

    assert_has(&home.refusal("solve black=h8,h8"), &["h8 is given twice"]);
    assert_has(&home.refusal("solve 'black=h8 whiet=i9'"), &["did you mean 'white'"]);
    assert_has(&home.refusal("solve black=a1,a2,a3,a4,a5"), &["already has five"]);
    let refusal = home.refusal(&["solve", FOUR_THREE, "--algorithm", "dfpn"]);
    assert_has(&refusal, &["dfpn cannot solve renju"]);
}

#[test]
fn a_problem_is_read_as_it_was_meant_or_refused() {
    let home = Home::new();
    let position = |args: &[&str]| {
        let args = [&["solve", "--json", "--set", "mode=vcf"], args].concat();
        json_lines(&home.output(&args))[0]["position"].as_str().unwrap().to_owned()
    };
    assert_has(&position(&["black=h8, i8 ,j8, white= a1, a3 a5"]), &["h8,i8,j8 white=a1,a3,a5"]);
    assert_has(&home.refusal("solve 'black=h8 i8 white=a1'"), &["'i8' stands alone"]);
    home.write("t.csv", "id,black,white\nu,h8,i8,a1,a3\n");
    assert_has(&home.refusal("solve t.csv"), &["t.csv:2", "more cells than the header"]);
    home.write("a.sgf", "(;GM[4]RU[Gomoku]AB[hh][ih][jh]AW[aa][ac])");
    assert_has(&position(&["a.sgf"]), &["rule=exact5 turn=w"]);
    let moves = ["8,8", "1,1", "9,8", "1,3", "10,9", "1,5", "10,10", "1,7", "10,8"];
    home.write("a.psq", format!("Piskvorky 15x15, 0:0, 0\n{},0\n", moves.join(",0\n")));
    assert_has(&home.refusal("solve a.psq"), &["foul", "--rule"]);
    assert_has(&position(&["a.psq", "--rule", "freestyle"]), &["rule=freestyle turn=w"]);
    assert_has(&home.output("solve 'h8 i9'"), &["no mate", "to move"]);
}

#[test]
fn an_output_replaces_no_file_of_another_kind() {
    let home = Home::new();
    home.write("games", WON_GAME);
    for line in [
        "train plans games --out games",
        "train alphabeta games --game renju --out games",
        "train alsb games --game renju --out games",
        "train patterns games --out games",
        "solve black=h8 --html games",
    ] {
        assert_has(&home.refusal(line), &["will not overwrite"]);
        assert_eq!(home.read("games"), WON_GAME);
    }
    let train = ["train", "plans", "--out", "k", "games"];
    home.output(&train);
    assert_has(&home.refusal(&train[..4]), &["no data is named"]);
    assert_has(&home.output(&train), &["replace what it held"]);
}

#[test]
fn plans_are_trained_shown_and_refused_when_damaged() {
    let home = Home::new();
    home.write("games/a.txt", format!("{WON_GAME}\nwhite h8 h8\n{WON_GAME}\n"));
    let summary = home.output("train plans games --out k");
    assert_has(&summary, &["Read 1 game; 1 repeat; 1 skipped", "a.txt:2: move 2", "Wrote 3 plans"]);
    let show = |number| ["plugin", "run", "plans", "show", number, "--set", "model=k"];
    assert_has(&home.output(&show("2")), &["must_defense(P1,2,A)", "action_flow([P1,P2],A)"]);
    assert_has(&home.refusal(&show("4")), &["no plan '4'"]);
    let solve =
        |model| home.solve(&[FOUR_THREE, FORK], &format!("--algorithm plans --set model={model}"));
    assert_eq!(verdicts(&solve("k")), ["mate", "unknown"]);

    home.output("train plans --out empty");
    assert_eq!(verdicts(&solve("empty")), ["unknown", "unknown"]);
    let bytes = std::fs::read(home.path("k")).unwrap();
    home.write("k", &bytes[..bytes.len() - 1]);
    let refusal = home.refusal(&["solve", FOUR_THREE, "--algorithm", "plans", "--set", "model=k"]);
    assert_has(&refusal, &["damaged"]);
}

#[test]
fn a_resigned_game_is_finished_by_the_solver() {
    let home = Home::new();
    home.write("a.txt", "black h8 g8 i8 a1 j8 a3 k9 a5 k10 a7 k8");
    let train = ["train", "plans", "a.txt", "--out", "k", "--set", "finish=false"];
    assert_has(&home.output(&train[..5]), &["1 finished by the solver", "Wrote 3 plans"]);
    assert_has(&home.output(&train), &["Wrote 0 plans"]);
}

/// `BOARD` for these moves, for the player who is then to move.
fn board(moves: &str) -> String {
    let points: Vec<_> = moves.split(' ').filter_map(Point::parse).collect();
    let stone = |(ply, Point { x, y }): (usize, &Point)| {
        format!("{x},{y},{}\n", 1 + (points.len() - ply) % 2)
    };
    let stones: String = points.iter().enumerate().map(stone).collect();
    format!("START 15\nINFO rule 4\nINFO max_node 2000\nBOARD\n{stones}DONE\n")
}

#[test]
fn the_default_player_names_its_plan_and_searches_without_one() {
    let said = Home::new().answer(&[], board("h8 g8 i8 a1 j8 a3 k9 a5 k10 a7"));
    assert_has(&said, &["MESSAGE plan ", "four, winning four, five", "\n10,7"]);
    let said = Home::new().answer(&[], board("h8 a1 i8 a3 j8"));
    assert!(
        !said.contains("plan") && ["6,7", "10,7"].contains(&said.lines().last().unwrap()),
        "{said}"
    );
}

/// Section 5.1 of the paper, through the protocol and across restarts.
#[test]
fn the_papers_player_loses_once_and_then_blocks() {
    let home = Home::new();
    home.write("a.txt", WON_GAME);
    home.output("train plans a.txt --out k");
    let args =
        ["--algorithm", "plans", "--set", "model=k", "--set", "check=false", "--set", "learn=true"];
    let script = board("f7 j11 j12 j10 f8 j8 a15 a13 f9 j9");
    let first = home.answer(&args, &script);
    assert!(first.contains("learned") && !first.contains("blocks"), "{first}");
    assert_has(&home.answer(&args, script), &["first it blocks plan 1", "\n9,6"]);
}
