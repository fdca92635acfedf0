//! `puct`, with a small random network and with KataGo's own.

#[path = "../plugins/puct/tests/network/reference.rs"]
#[allow(dead_code, reason = "only the file is needed here")]
mod reference;

use kiban_puct::network::{Input, PROFILE_FEATURES};
use serde_json::{Value, json};

use self::reference::Reference;
use crate::shared_data::data;
use crate::support::{Home, Talk, assert_has, case, json_lines};

const TRAINED: &str = "g170-b6c96-s175395328-d26788732.bin.gz";

fn with_random_network(settings: &[&str]) -> Talk {
    let home = Home::new();
    let input =
        Input { width: 2, points: vec![0; 4], globals: Default::default(), profile: Vec::new() };
    home.write("random.bin", Reference::new(14, "o", true, &input).file);
    let mut args = vec!["--algorithm", "puct", "--set", "model=random.bin", "--set", "seed=1"];
    args.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    home.talk(&args)
}

#[test]
fn a_network_that_imitates_people_gives_their_policy_and_plays_their_moves() {
    let home = Home::new();
    let profile = vec![0.0; PROFILE_FEATURES];
    let input = Input { width: 2, points: vec![0; 4], globals: Default::default(), profile };
    home.write("human.bin", Reference::new(15, "o", true, &input).file);
    let query = |profile: &str| {
        let query = json!({"id": profile, "rules": "chinese", "boardXSize": 5, "boardYSize": 5, "maxVisits": 9,
            "moves": [["B", "A5"]], "includePolicy": true, "overrideSettings": {"humanSLProfile": profile}});
        let ran = home.run("analysis -human-model human.bin", format!("{query}\n"));
        json_lines(&ran.out).remove(0)
    };
    let (weak, strong) = (query("rank_20k"), query("proyear_2000"));
    assert!(weak["humanPolicy"][0] == -1.0 && weak["humanPolicy"][25].is_number(), "{weak}");
    assert!(weak["humanPolicy"] != strong["humanPolicy"] && weak["policy"] != weak["humanPolicy"]);
    assert!(weak["moveInfos"][0]["humanPrior"].is_number());
    assert_has(&query("rank_99k").to_string(), &["error", "'rank_99k' is no human profile"]);

    // The search would keep to the middle of the board, and the random network has no such taste.
    let settings = "humanSLProfile=rank_5k,humanSLChosenMoveProp=1,maxVisits=9";
    let turns = "boardsize 5\n".to_owned() + &"clear_board\ngenmove b\n".repeat(30);
    let out =
        home.run(&["gtp", "-human-model", "human.bin", "-override-config", settings], turns).out;
    assert!(out.contains("= A") || out.contains("= E"), "{out}");
    let refused = home.run("gtp -model human.bin", "genmove b\n");
    assert_has(&(refused.out + &refused.err), &["belongs in human_model"]);
}

fn with_network(name: &str, setting: &str) -> Talk {
    let model = format!("model={}", data(&format!("networks/go/{name}")).display());
    Talk::start(&["--algorithm", "puct", "--set", &model, "--set", setting, "--set", "seed=1"])
}

/// The numbers that follow each `key`.
fn numbers(text: &str, key: &str) -> Vec<f64> {
    let words = Vec::from_iter(text.split([' ', '\n']).filter(|word| !word.is_empty()));
    let places = (0..words.len()).filter(|&place| words[place] == key);
    places.flat_map(|place| words[place + 1..].iter().map_while(|word| word.parse().ok())).collect()
}

fn last_analysis(talk: &mut Talk, command: &str) -> String {
    talk.gtp(command).split('\n').rfind(|line| line.starts_with("info")).unwrap().into()
}

#[test]
fn it_plays_with_its_own_network_and_refuses_a_file_that_is_none() {
    let home = Home::new();
    home.write("page.bin.gz", "<html>");
    let answer = |setting| home.run(&["--algorithm", "puct", "--set", setting], "genmove b\n").out;
    assert_has(&answer("seed=1"), &["= "]);
    assert_has(&answer("model=page.bin.gz"), &["? ", "page.bin.gz: it is not a network"]);
}

#[test]
fn it_plays_whole_games_under_every_rule_and_at_any_level() {
    for (rule, setting) in [
        ("chinese", "threads=3"),
        ("japanese", "level=1"),
        ("aga", "level=6"),
        ("tromp-taylor", "resign_below=0"),
    ] {
        let mut talk = with_random_network(&["playouts=12", setting]);
        assert_eq!(talk.gtp("boardsize 4 5") + &talk.gtp(format!("kata-set-rules {rule}")), "==");
        for colour in ["b", "w"].repeat(25) {
            let answer = talk.gtp(format!("genmove {colour}"));
            assert!(answer.starts_with("= "), "{rule}: {answer}");
        }
        assert!(talk.gtp("final_score").starts_with("= "));
        assert!(talk.end().is_empty());
    }
}

#[test]
fn with_one_visit_it_reports_the_networks_own_move_and_value() {
    let mut talk = with_random_network(&["playouts=1"]);
    talk.gtp("boardsize 5");
    let said = talk.gtp("kata-genmove_analyze b 1000");
    let played = said.rsplit_once("play ").unwrap().1.trim();
    assert_has(&said, &[&format!("info move {played} visits 0")]);
    assert!((0.0..=1.0).contains(&numbers(&said, "winrate")[0]), "{said}");
}

#[test]
fn a_seed_repeats_a_game() {
    let game = || {
        let mut talk = with_random_network(&["playouts=20"]);
        talk.gtp("boardsize 7");
        ["b", "w", "b", "w"].map(|colour| talk.gtp(format!("genmove {colour}")))
    };
    assert_eq!(game(), game());
}

#[test]
fn analysis_has_the_lead_and_the_ownership_and_reuses_the_tree() {
    let mut talk = with_random_network(&["playouts=200"]);
    talk.gtp("boardsize 5 3");
    let line = last_analysis(&mut talk, "kata-genmove_analyze b 1000 ownership true maxmoves 16");
    assert_eq!(numbers(&line, "visits").iter().sum::<f64>(), 199.0);
    assert_eq!(numbers(&line, "scoreLead").len(), numbers(&line, "winrate").len());
    assert!(numbers(&line, "winrate").iter().all(|rate| (0.0..=1.0).contains(rate)));
    assert_eq!(numbers(&line, "ownership").len(), 15);
    talk.gtp("undo");
    let line = last_analysis(&mut talk, "kata-genmove_analyze b 1000 allow b A1 1");
    assert!(line.starts_with("info move A1 ") && numbers(&line, "visits").len() == 1, "{line}");
    assert!(!line.contains("ownership"));
    assert_has(&talk.gtp("kata-analyze b 10 ownership maybe"), &["? ", "true or false"]);
}

#[test]
fn a_level_does_not_inherit_the_visits_of_an_analysis() {
    let mut talk = with_random_network(&["level=6"]);
    talk.gtp("boardsize 5");
    talk.send("lz-analyze b 1").through(|line| numbers(line, "visits").iter().sum::<f64>() > 50.0);
    talk.send("name").find("= Kiban");
    talk.line();
    let line = last_analysis(&mut talk, "lz-genmove_analyze b 1000");
    assert_eq!(numbers(&line, "visits").iter().sum::<f64>(), 11.0);
}

#[test]
fn the_own_network_follows_a_komi_beyond_those_that_it_has_seen() {
    let mut talk = Talk::start("--set seed=1");
    let mut raw = |size, komi, key| {
        assert_eq!(talk.gtp(format!("boardsize {size}")) + &talk.gtp(format!("komi {komi}")), "==");
        numbers(&talk.gtp("kata-raw-nn 0"), key)[0]
    };
    assert!((raw(9, 50.0, "whiteLead") - raw(9, 30.0, "whiteLead") - 20.0).abs() < 0.01);
    assert_eq!(raw(9, 81.5, "whiteWin"), 1.0);
    assert!(raw(3, 7.5, "whiteLead") >= -1.5);
}

#[test]
fn the_raw_output_has_a_chance_for_each_legal_move() {
    let mut talk = with_random_network(&[]);
    assert_eq!(talk.gtp("boardsize 4 3") + &talk.gtp("play b A3"), "==");
    let raw = talk.gtp("kata-raw-nn 5");
    let policy = [numbers(&raw, "policy"), numbers(&raw, "policyPass")].concat();
    assert!(policy.len() == 13 && policy[0].is_nan(), "{raw}");
    assert!((policy[1..].iter().sum::<f64>() - 1.0).abs() < 1e-4);
    assert_eq!(numbers(&talk.gtp("kata-raw-nn all"), "whiteOwnership").len(), 8 * 12);
    assert_has(&talk.gtp("kata-raw-nn 8"), &["? ", "a symmetry from 0 to 7"]);
}

#[test]
fn a_lesson_is_obeyed() {
    let mut talk = with_random_network(&["playouts=10"]);
    for command in ["boardsize 9", "play b C3", "play w E3", "patterns-good E4"] {
        assert!(talk.gtp(command).starts_with('='), "{command}");
    }
    assert_eq!(talk.gtp("genmove b"), "= E4");
}

#[test]
#[ignore = "needs KIBAN_SHARED"]
fn the_outputs_are_katagos() {
    for line in std::fs::read_to_string(data("networks/go/outputs.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let mut talk = with_network(case["network"].as_str().unwrap(), "threads=1");
        for command in case["commands"].as_array().unwrap() {
            assert_eq!(talk.gtp(command.as_str().unwrap()), "=");
        }
        let raw = talk.gtp("kata-raw-nn 0");
        for key in ["whiteWin", "whiteLead", "policy", "policyPass", "whiteOwnership"] {
            let (found, expected) = (numbers(&raw, key), case[key].as_array().unwrap());
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.into_iter().zip(expected) {
                let gap =
                    (if found.is_nan() { 0.0 } else { found } - expected.as_f64().unwrap()).abs();
                assert!(
                    gap < if key == "whiteLead" { 0.1 } else { 0.01 },
                    "{key}: {gap} in {line}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs KIBAN_SHARED"]
fn a_trained_network_ends_its_games_as_people_do() {
    for rule in ["japanese", "chinese"] {
        let mut talk = with_network(TRAINED, "playouts=4");
        for command in ["boardsize 7", "kiban-set resign_below 0", &format!("kgs-rules {rule}")] {
            assert_eq!(talk.gtp(command), "=");
        }
        let mut moves = Vec::new();
        while !moves.ends_with(&["= pass".to_owned(), "= pass".to_owned()]) {
            moves.push(talk.gtp(["genmove b", "genmove w"][moves.len() % 2]));
            assert!(moves.len() < 80, "{rule}: {moves:?}");
        }
        let lead = numbers(&talk.gtp("kata-raw-nn 0"), "whiteLead")[0];
        let winner = if lead > 0.0 { "= W+" } else { "= B+" };
        assert!(moves.len() > 12 && talk.gtp("final_score").starts_with(winner), "{moves:?}");
    }
}

#[test]
#[ignore = "needs KIBAN_SHARED"]
fn a_trained_network_knows_the_handicap_the_rule_and_when_it_has_lost() {
    let moves = |name: &str| {
        let mut talk = with_network(TRAINED, "playouts=30");
        let commands = std::fs::read_to_string(case(&format!("go/{name}.gtp"))).unwrap();
        let answers = commands.lines().map(|command| talk.gtp(command));
        Vec::from_iter(answers.filter(|answer| answer != "="))
    };
    assert!(!moves("handicap-by-play-resigns").contains(&"= resign".into()));
    assert!(moves("pool-never-resigns").contains(&"= resign".into()));
    assert_ne!(moves("rules-json-cgos"), ["= pass"]);
}
