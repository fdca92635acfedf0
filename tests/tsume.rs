use std::collections::HashMap;

use kiban_game::Game;
use kiban_shogi::Shogi;
use serde_json::{Value, json};

use crate::problems::{COOKED, DISTANT, after_line, assert_fields, checks};
use crate::problems::{random_problems, solve_one, successors};
use crate::support::{Home, Talk, assert_has};
use crate::tsuitate::FIG_1;

const COUNT: &str = "--set futile_interpositions=count";
/// No solver settles it in a test's time.
const HARD: &str = "4k4/9/9/9/9/9/9/9/9 b B4G2S9P2rb2s4n4l9p 1";

/// Plain minimax by rsshogi's rules, remembering what it has worked out.
pub struct BruteForce {
    pub ignore_futile: bool,
    pub known: HashMap<(String, i32), bool>,
}

impl BruteForce {
    fn attacker_mates(&mut self, game: &Shogi, plies: i32) -> bool {
        let key = (game.position().to_sfen(Some(1)), plies);
        if plies < 1 {
            return false;
        } else if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let mates = checks(game).iter().any(|(_, next)| self.defender_loses(next, plies - 1));
        self.known.insert(key, mates);
        mates
    }

    pub fn defender_loses(&mut self, game: &Shogi, plies: i32) -> bool {
        successors(game).iter().all(|(text, next)| {
            self.attacker_mates(next, plies - 1) || self.is_futile(game, text, next, plies)
        })
    }

    /// Whether some piece takes the drop and, with the hands as they were, still mates in time.
    fn is_futile(&mut self, before: &Shogi, text: &str, after: &Shogi, plies: i32) -> bool {
        let Some((_, square)) = text.split_once('*').filter(|_| self.ignore_futile) else {
            return false;
        };
        let hands = before.sfen().split(' ').nth(2).unwrap().to_owned();
        checks(after).iter().filter(|(text, _)| &text[2..4] == square).any(|(_, next)| {
            let board = next.sfen().split(' ').next().unwrap().to_owned();
            self.defender_loses(&Shogi::from_setup(&format!("{board} w {hands} 1")).unwrap(), plies)
        })
    }
}

/// An `unknown` agrees with anything, so a comparison needs enough other answers.
fn assert_mostly_answered(results: &[Value]) {
    let count = |verdict: &str| results.iter().filter(|result| result["result"] == verdict).count();
    assert!(count("mate") >= 10 && count("nomate") >= 10 && count("unknown") < results.len() / 2);
}

fn agrees_with_brute_force(flags: &str, ignore_futile: bool) -> Vec<Value> {
    const DEEPEST: i32 = 5;
    let results =
        Home::new().solve(&random_problems(21, 260), &format!("{flags} --set node_limit=50000"));
    let mut judge = BruteForce { ignore_futile, known: HashMap::new() };
    assert_mostly_answered(&results);
    for result in results.iter().filter(|result| result["result"] != "unknown") {
        let game = Shogi::from_setup(result["sfen"].as_str().unwrap()).unwrap();
        let shortest = (1..=DEEPEST).step_by(2).find(|&plies| judge.attacker_mates(&game, plies));
        if result["result"] == "mate" {
            assert!(judge.defender_loses(&after_line(result), 0), "{result}");
        }
        if result["optimal"] == true || result["result"] == "nomate" {
            let longest = result["longest_line"].as_array().map(|line| line.len() as i32);
            let length = longest.or(result["length"].as_i64().map(|plies| plies as i32));
            assert_eq!(length.filter(|&plies| plies <= DEEPEST), shortest, "{result}");
        }
    }
    let count =
        |wanted: &dyn Fn(&Value) -> bool| results.iter().filter(|result| wanted(result)).count();
    assert!(count(&|result| result["optimal"] == true && result["length"] == DEEPEST) >= 5);
    assert!(count(&|result| result["result"] == "nomate") >= 45);
    results
}

#[test]
fn lengths_agree_with_brute_force_when_interpositions_count() {
    agrees_with_brute_force(COUNT, false);
}

#[test]
fn lengths_agree_with_brute_force_when_futile_ones_are_left_out() {
    let results = agrees_with_brute_force("", true);
    let cut_short = results
        .iter()
        .filter(|result| result["result"] == "mate" && !after_line(result).position().is_mated());
    assert!(cut_short.count() >= 2);
}

/// No rule about futility, no thread and no lack of memory may change whether there is a mate.
#[test]
fn no_setting_turns_a_mate_into_none_or_the_reverse() {
    let (home, sfens) = (Home::new(), random_problems(22, 200));
    let reference = home.solve(&sfens, &format!("{COUNT} --set node_limit=10000"));
    assert_mostly_answered(&reference);
    for flags in ["", "--set shortest=false", "--set threads=3 --set hash_mb=1"] {
        let results = home.solve(&sfens, &format!("{flags} --set node_limit=10000"));
        assert_mostly_answered(&results);
        for (result, expected) in results.iter().zip(&reference) {
            let verdicts = [&result["result"], &expected["result"]];
            let is_unknown = verdicts.contains(&&json!("unknown"));
            assert!(verdicts[0] == verdicts[1] || is_unknown, "{flags}: {result}");
            if result["optimal"] == true && expected["optimal"] == true {
                assert!(result["length"].as_u64() <= expected["length"].as_u64(), "{result}");
            }
        }
    }
}

#[test]
fn interpositions_are_judged_as_composers_do() {
    for (sfen, expected) in [
        (DISTANT, [Some(1), Some(5)]),
        // Without the knight the king takes the rook, so the drop beside it is a real defence.
        ("7lk/7p1/9/9/6R2/9/9/9/9 b 2p 1", [None, None]),
        // With nothing to drop the rules agree.
        ("7lk/7p1/9/7N1/6R2/9/9/9/9 b - 1", [Some(1), Some(1)]),
    ] {
        let lengths = ["", COUNT].map(|flags| solve_one(sfen, flags)["length"].as_u64());
        assert_eq!(lengths, expected, "{sfen}");
    }
}

#[test]
fn perpetual_check_and_a_pawn_drop_are_no_mate() {
    assert_eq!(solve_one("8k/9/9/9/9/9/9/9/9 b R 1", "")["result"], "nomate");
    assert_ne!(solve_one("7nk/9/7G1/9/9/9/9/9/9 b P 1", "")["length"], 1);
}

#[test]
fn leftover_pieces_and_cooks_are_reported() {
    let home = Home::new();
    let result = home.solve(&[COOKED], "--set cooks=true").remove(0);
    assert_fields(&result, json!({"leftover": "G", "cooks_complete": true}));
    assert_eq!(result["cooks"][0]["length"], 1);
    let text = home.output("solve problems.sfen --cooks --html page.html");
    let lines = ["mate in 1, proved optimal", "まで1手詰", "Pieces left over: 金", "Cook: 1."];
    assert_has(&text, &lines);
    assert_has(&home.read("page.html"), &["まで1手詰", "\"prompt\":\"Mate.\""]);
}

#[test]
fn out_of_time_is_unknown_and_a_first_proof_is_not_optimal() {
    assert_eq!(solve_one(HARD, "--time 50ms --set hash_mb=1")["result"], "unknown");
    assert_eq!(solve_one(HARD, "--set node_limit=1000")["ran_out"], "nodes");
    let first = solve_one(FIG_1, "--set shortest=false");
    assert_fields(&first, json!({"result": "mate", "optimal": false}));
}

#[test]
fn the_mate_button_works_unconfigured() {
    let mut talk = Talk::shogi();
    for (commands, answer) in [
        ("position sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1\ngo mate 5000", "checkmate G*5b"),
        ("position startpos\ngo mate infinite", "checkmate nomate"),
        (&format!("position sfen {HARD}\ngo mate infinite\nstop"), "checkmate timeout"),
    ] {
        assert_eq!(talk.send(commands).find("checkmate"), answer);
    }
}

#[test]
fn a_drop_is_futile_whichever_piece_takes_it() {
    // The second is the first with White attacking.
    let sfens = [
        "lk1r5/2R6/pg1B5/9/9/9/9/9/9 b b3g4s4n3l17p 1",
        "9/9/9/9/9/9/5b1GP/6r2/5R1KL w B3G4S4N3L17P 1",
    ];
    for flags in ["", "--algorithm tsuitate --set futile_interpositions=ignore"] {
        for result in Home::new().solve(&sfens, flags) {
            assert_fields(&result, json!({"length": 1, "pieces_left": 0}));
            assert_has(result["disputed"][0].as_str().unwrap(), &["another piece takes it"]);
        }
    }
    assert_eq!(Home::new().solve(&sfens, COUNT)[0]["length"], 3);
}

#[test]
fn dragging_a_horse_back_does_not_count_and_the_main_line_leaves_nothing_over() {
    let saws = ["4n4/9/9", "9/5n3/9", "9/9/6n2"]
        .map(|knight| format!("1k7/2p+B5/sS7/{knight}/9/9/9 b 2rb4g2s3n4l17p 1"));
    let results = Home::new().solve(&saws, "");
    // The longest lines are those that the saw takes when the defender has nothing to drop.
    for (result, (plies, longest)) in results.iter().zip([(7, 21), (13, 29), (17, 37)]) {
        assert_fields(result, json!({"length": plies, "leftover": "", "optimal": true}));
        assert_eq!(result["longest_line"].as_array().unwrap().len(), longest);
        assert_has(result["disputed"][0].as_str().unwrap(), &[&format!("takes {longest} plies")]);
    }
    // With two kings the longest defence is the main line. Counted, each pawn costs six plies.
    let game = ["1k7/2p+B5/sS7/4n4/9/9/9/9/8K b 3p 1"];
    let [ignored, counted] = ["", COUNT].map(|flags| Home::new().solve(&game, flags).remove(0));
    assert_eq!((&ignored["length"], &counted["length"]), (&json!(21), &json!(39)));
    assert_has(ignored["disputed"][0].as_str().unwrap(), &["only drags"]);
}

#[test]
fn the_mate_button_gives_the_defence_when_the_defender_is_to_move() {
    let mut talk = Talk::shogi();
    for last_rank in ["9", "K8"] {
        let start = format!("3sks3/9/4S4/9/9/8B/9/9/{last_rank} b S2rb4g4n4l18p 1");
        let mut ask = |moves| {
            talk.send(format!("position sfen {start} moves {moves}\ngo mate 9000"))
                .find("checkmate")
        };
        let answer = ask("1f5b+");
        assert!(["checkmate 4a5b S*4b", "checkmate 6a5b S*6b"].contains(&&*answer), "{answer}");
        if last_rank == "9" {
            assert_eq!(ask("S*5b"), "checkmate nomate");
            assert_eq!(ask("1f5b+ 4a5b S*4b"), "checkmate nomate");
        }
    }
}

#[test]
fn the_mate_button_shows_other_first_moves_and_cooks() {
    let ask = "position sfen 8k/9/7+P1/9/9/9/9/9/9 b 2G 1\ngo mate 9000";
    let mut talk = Talk::shogi();
    let lines = talk.send(format!("setoption name MultiPV value 3\n{ask}")).until("checkmate");
    let last = |number| lines.iter().rfind(|it| it.contains(&format!("multipv {number}"))).unwrap();
    assert_has(last(1), &["score mate 1", "pv G*1b"]);
    assert_has(last(2), &["score mate 1", "pv G*2b"]);
    assert_has(last(3), &["score mate 3", "pv G*2a 1a2a G*2b"]);
    let said = Talk::start("--set cooks=true").send(ask).until("checkmate").join("\n");
    assert_has(&said, &["info string cook at move 1: G*2a 1a2a G*2b", "verdict: flawed"]);
}
