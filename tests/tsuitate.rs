use std::collections::{BTreeMap, BTreeSet};

use kiban_game::Game;
use kiban_shogi::Shogi;
use kiban_shogi::rsshogi::types::{Color, HandPiece};
use serde_json::{Value, json};

use crate::problems::{COOKED, DISTANT, after_line, assert_fields, checks};
use crate::problems::{random_problems, solve_one, successors};
use crate::support::{Home, Talk, assert_has, json_lines, project};

const ALGORITHMS: [&str; 7] = ["tsuitate", "id", "pds", "upds", "dpupds", "uidupds", "uidid"];
pub const FIG_1: &str = "7nl/7k1/4Ppp2/7P1/9/9/9/9/9 b BGS2rb3g3s3n3l14p 1";
const FIG_6: &str = "3r1+Rsl1/8k/5K1P1/7SP/9/1b7/b8/9/9 b P4g2s4n3l15p 1";

/// The result of the fastest search.
fn screened(sfen: &str, flags: &str) -> Value {
    solve_one(sfen, &format!("--algorithm tsuitate {flags}"))
}

/// Plies, fouls, and the pieces left as a negative number.
type Line = (u32, u32, i32);

/// The best line within the limits, by plain minimax over sets of positions.
fn brute_force(set: &[Shogi], plies: u32, fouls: u32) -> Option<Line> {
    let options: Vec<BTreeMap<String, Shogi>> =
        set.iter().map(|game| checks(game).into_iter().collect()).collect();
    let moves: BTreeSet<&String> = options.iter().flat_map(BTreeMap::keys).collect();
    let worst_line = |mv: &String| {
        let is_quiet = |(game, checks): (&Shogi, &BTreeMap<_, _>)| {
            !checks.contains_key(mv) && game.parse_move(mv).is_ok()
        };
        if set.iter().zip(&options).any(is_quiet) {
            return None;
        }
        let (mut fouled, mut worst) = (Vec::new(), (0, 0, 0));
        let mut groups: BTreeMap<_, BTreeMap<String, Shogi>> = BTreeMap::new();
        for (game, legal) in set.iter().zip(&options) {
            let Some(checked) = legal.get(mv) else {
                fouled.push(game.clone());
                continue;
            };
            let (hand, answers) = (checked.position().hand(Color::BLACK), successors(checked));
            if answers.is_empty() {
                let left: u32 = HandPiece::iter().map(|piece| hand.count(piece)).sum();
                worst = worst.max((1, 0, -(left as i32)));
            }
            for (_, next) in answers {
                let own = next.position().pieces_by_color(Color::BLACK).packed_bits();
                let observed = (hand.raw(), own, next.position().is_in_check());
                groups.entry(observed).or_default().insert(next.sfen(), next);
            }
        }
        for group in groups.into_values() {
            let rest =
                brute_force(&Vec::from_iter(group.into_values()), plies.checked_sub(2)?, fouls)?;
            worst = worst.max((rest.0 + 2, rest.1, rest.2));
        }
        if !fouled.is_empty() {
            let rest = brute_force(&fouled, plies, fouls.checked_sub(1)?)?;
            worst = worst.max((rest.0, rest.1 + 1, rest.2));
        }
        Some(worst)
    };
    moves.into_iter().filter_map(worst_line).min()
}

#[test]
fn all_seven_agree_with_brute_force() {
    const DEEPEST: u64 = 5;
    // Few random problems need a foul or several moves, so a first pass picks those out.
    let (home, all) = (Home::new(), random_problems(11, 4000));
    let survey = home.solve(&all, "--algorithm tsuitate --set node_limit=600 --set threads=1");
    let pick = |count, wanted: &dyn Fn(&Value) -> bool| {
        let settled = |result: &&Value| result["optimal"] == true || result["result"] == "nomate";
        let small =
            survey.iter().filter(settled).filter(|result| result["nodes"].as_u64() < Some(600));
        let picked = small.filter(|result| wanted(result)).take(count);
        let picked = Vec::from_iter(picked.map(|result| result["sfen"].as_str().unwrap()));
        assert!(picked.len() >= count / 2, "{} of {count}", picked.len());
        picked
    };
    let within =
        |result: &Value, least| (least..=DEEPEST).contains(&result["length"].as_u64().unwrap_or(0));
    let sfens = [
        pick(14, &|result| within(result, 1)),
        pick(18, &|result| within(result, 5)),
        pick(18, &|result| within(result, 1) && result["fouls"] != 0),
        pick(14, &|result| within(result, 3) && result["sfen"].as_str().unwrap().contains('K')),
        pick(30, &|result| result["result"] == "nomate" && result["nodes"].as_u64() > Some(20)),
    ]
    .concat();

    let best = |sfen: &&str| {
        let set = [Shogi::from_setup(sfen).unwrap()];
        let plies =
            (1..=DEEPEST as u32).step_by(2).find(|&plies| brute_force(&set, plies, 8).is_some())?;
        let (fouls, (_, line_fouls, left)) =
            (0..=8).find_map(|fouls| Some((fouls, brute_force(&set, plies, fouls)?)))?;
        Some(
            json!({"length": plies, "fouls": fouls, "line_fouls": line_fouls, "pieces_left": -left}),
        )
    };
    let expected: Vec<Option<Value>> = sfens.iter().map(best).collect();
    for algorithm in ALGORITHMS {
        let results = home.solve(
            &sfens,
            &format!("--algorithm {algorithm} --set threads=1 --set node_limit=200000"),
        );
        for (result, expected) in results.iter().zip(&expected) {
            let Some(expected) = expected else {
                // Deepening may never see the end of checks that go on and on.
                let gave_up = ["id", "uidid"].contains(&algorithm) && result["result"] == "unknown";
                assert!(result["result"] == "nomate" || gave_up, "{algorithm} {result}");
                continue;
            };
            assert_fields(result, expected.clone());
            let is_mated = after_line(result).position().is_mated();
            assert!(result["optimal"] == true && is_mated, "{algorithm} {result}");
        }
    }
}

#[test]
fn all_seven_solve_the_papers_examples_each_in_its_own_way() {
    let (home, paper) = (Home::new(), project("tests/fixtures/paper.tsv"));
    let efforts = ALGORITHMS.map(|algorithm| {
        let args = ["solve", paper.to_str().unwrap(), "--json", "--algorithm", algorithm];
        let [first, second]: [Value; 2] = json_lines(&home.output(&args)).try_into().unwrap();
        assert_fields(&first, json!({"id": "fig1", "length": 7, "fouls": 1, "optimal": true}));
        assert_fields(&second, json!({"id": "fig6", "length": 11, "fouls": 1, "optimal": true}));
        assert!(first["mean_uncertainty"].as_f64() > Some(1.0), "{algorithm}");
        assert!(first["max_uncertainty"].as_u64() >= Some(9), "{algorithm}");
        first["nodes"].as_u64().unwrap() + second["nodes"].as_u64().unwrap()
    });
    assert_eq!(BTreeSet::from(efforts).len(), ALGORITHMS.len(), "{efforts:?}");
}

#[test]
fn upds_without_its_exponents_is_pds() {
    let nodes = |flags| solve_one(FIG_1, flags)["nodes"].take();
    assert_eq!(nodes("--algorithm upds --set gamma_p=0 --set gamma_d=0"), nodes("--algorithm pds"));
    assert_ne!(nodes("--algorithm upds --set D=1"), nodes("--algorithm upds"));
}

#[test]
fn the_answer_reads_as_in_the_paper() {
    let text = Home::new().output(&["solve", FIG_6, "--algorithm", "tsuitate"]);
    let lines = [
        "mate in 11, proved optimal",
        "1.▲１三歩成 2.△(―) 3.▲２二歩成 4.△(同) 5.▲１二歩 6.△(―)[1] 7.▲１一歩成 8.△(同) 9.▲３一龍:銀",
        "[1] 5.▲１二歩× 5.▲２二と:銀 6.△(同) 7.▲３二龍 8.△(―) 9.▲１二銀 まで9手詰",
    ];
    assert_has(&text, &lines);
}

#[test]
fn the_proof_is_keyed_by_what_the_attacker_observes() {
    let proof = screened(FIG_1, "")["proof"].take();
    let at = |index: &Value| &proof[index.as_u64().unwrap() as usize];
    assert_eq!(proof[0]["move"], "S*2c");
    let probe = at(&proof[0]["replies"][0]["next"]);
    assert_eq!((&probe["move"], at(&probe["foul"])), (&json!("B*1c"), &json!({"move": "G*1d"})));
    let lost: Vec<&Value> =
        probe["replies"].as_array().unwrap().iter().map(|reply| &reply["lost"]).collect();
    assert_eq!(lost, [&Value::Null, &json!("1c")]);
}

#[test]
fn the_foul_allowance_binds() {
    assert_eq!(screened(FIG_6, "--set fouls=0")["result"], "nomate");
    assert_eq!(screened(FIG_6, "--set fouls=1")["result"], "mate");
}

#[test]
fn white_may_be_the_attacker() {
    let result = screened("9/9/9/9/9/1p7/2PPp4/1K7/LN7 w 2RB3G3S3N3L14Pbgs 1", "");
    assert_eq!(result["length"], 7);
    assert_eq!([&result["line"][0], &result["proof"][0]["move"]], ["S*8g", "S*8g"]);
}

#[test]
fn futile_interpositions_count_unless_ignored_and_the_composers_length_is_given() {
    assert_fields(&screened(DISTANT, ""), json!({"length": 5, "composers_length": 1}));
    assert_eq!(screened(DISTANT, "--set futile_interpositions=ignore")["length"], 1);
    assert_eq!(screened(FIG_1, "").get("composers_length"), None);
}

#[test]
fn threads_prove_the_same_answers() {
    // The first takes enough work for the threads to start.
    let sfens = ["4k4/9/9/9/9/9/9/9/9 b 2R3G2S 1", FIG_1];
    let [one, three] = [1, 3].map(|threads| {
        Home::new().solve(&sfens, &format!("--algorithm tsuitate --set threads={threads}"))
    });
    let boards = one[0]["nodes"].as_f64().unwrap() * one[0]["mean_uncertainty"].as_f64().unwrap();
    assert!(boards > 50_000.0, "{boards}");
    for (one, three) in one.iter().zip(&three) {
        assert_eq!(three["optimal"], true);
        for key in ["length", "fouls", "line_fouls", "pieces_left"] {
            assert_eq!(one[key], three[key], "{key}");
        }
    }
}

#[test]
fn cooks_are_reported() {
    let [sound, cooked] = [FIG_1, COOKED].map(|sfen| screened(sfen, "--set cooks=true"));
    assert_fields(&sound, json!({"cooks": [], "cooks_complete": true}));
    let is_first_move = |cook: &Value| cook["ply"] == 1 && cook["length"] == 1;
    assert!(cooked["cooks"].as_array().unwrap().iter().any(is_first_move), "{cooked}");
}

#[test]
fn out_of_time_or_memory_is_never_nomate() {
    let hard = "4k4/9/9/9/9/9/9/9/9 b 2R2B4G4S4n4l18p 1";
    for algorithm in ALGORITHMS {
        let result =
            solve_one(hard, &format!("--algorithm {algorithm} --time 30ms --set hash_mb=1"));
        assert!(result["result"] != "nomate" && result["optimal"] == false, "{algorithm} {result}");
    }
}

#[test]
fn the_mate_button_solves_screen_shogi() {
    let mut talk = Talk::start(&["--config", project("configs/tsuitate.toml").to_str().unwrap()]);
    let line = talk.send(format!("position sfen {FIG_1}\ngo mate infinite")).find("checkmate");
    let game = Shogi::from_history(FIG_1, &line.split(' ').skip(1).collect::<Vec<_>>()).unwrap();
    assert!(line.starts_with("checkmate S*2c 2b3a B*1c") && game.position().is_mated(), "{line}");
    talk.send("setoption name MateAlgorithm value upds\nposition sfen 4k4/9/9/9/9/9/9/9/9 b P 1\ngo mate 5000");
    assert_eq!(talk.find("checkmate"), "checkmate nomate");
}

#[test]
fn the_composers_length_is_that_of_a_search_by_their_rule() {
    let (home, sfens) = (Home::new(), random_problems(12, 2000));
    let flags = "--algorithm tsuitate --set node_limit=3000 --set threads=1 --set hash_mb=1";
    let [counted, ignored] = ["count", "ignore"]
        .map(|futile| home.solve(&sfens, &format!("{flags} --set futile_interpositions={futile}")));
    let mut differing = 0;
    for (counted, ignored) in counted.iter().zip(&ignored) {
        let length = counted.get("composers_length").unwrap_or(&counted["length"]);
        if counted["shortest"] == true && ignored["shortest"] == true && !length.is_null() {
            assert_eq!(*length, ignored["length"], "{counted}");
            differing += usize::from(*length != counted["length"]);
        }
    }
    assert!(differing >= 5, "{differing}");
}
