//! `alphabeta` behind USI, and its training.

use std::collections::BTreeSet;

use crate::support::{Home, Talk, assert_has, json_lines, project, word};

/// A session whose searches come out the same in every run, which takes one thread and no `variety`.
fn repeatable(settings: &[&str]) -> Talk {
    let settings = ["threads=1", "variety=0", "hash_mb=4"].iter().chain(settings);
    Talk::start(&Vec::from_iter(settings.flat_map(|&setting| ["--set", setting])))
}

#[test]
fn it_reports_scores_mates_and_several_lines() {
    let mut talk = repeatable(&[]);
    talk.send("usi\nsetoption name MultiPV value 3\nisready").until("readyok");
    let lines = talk.send("position startpos moves 7g7f 3c3d\ngo depth 5").until("bestmove");
    assert_has(&lines[lines.len() - 2], &["depth 5", "multipv 3", "score cp "]);
    assert_eq!(word(&lines[lines.len() - 1], 2), "ponder");
    talk.send("setoption name MultiPV value 1\nposition sfen 3sks3/9/4+P4/6+B2/9/9/9/9/4K4 b S2rb4gs4n4l17p 1");
    let said = talk.send("go nodes 20000").until("bestmove").join("\n");
    assert_has(&said, &["score mate 3 pv 3d5b", "bestmove 3d5b"]);
}

/// The second problem of Ito Kanju's Shogi Zukou (1755).
#[test]
fn the_solver_shows_a_mate_that_is_too_long_for_the_search() {
    let problem = "9/9/3B3G1/6+p1n/7+p1/7k1/5BL1p/7G1/7+R+r b N2P2g4s2n3l13p 1";
    for (setting, is_found) in [("shogi_solver_share=100", true), ("without=solver", false)] {
        let mut talk = repeatable(&[setting, "hash_mb=4"]);
        let lines = talk.send(format!("position sfen {problem}\ngo nodes 30000")).until("bestmove");
        assert_eq!(lines[lines.len() - 2].contains("score mate 2"), is_found, "{lines:?}");
    }
}

#[test]
fn it_declares_resigns_and_keeps_to_searchmoves() {
    let mut talk = repeatable(&[]);
    talk.send("isready").until("readyok");
    for (position, go, answer) in [
        ("sfen RRBB1GGGG/K5SS1/9/9/9/9/9/9/k8 b 2P 1", "", "win"),
        ("sfen 4k4/4G4/4P4/9/9/9/9/9/4K4 w - 1", "", "resign"),
        ("startpos moves 7g7f 3c3d", "searchmoves 8h2b", "8h2b"),
    ] {
        let best = talk.send(format!("position {position}\ngo nodes 500 {go}")).find("bestmove");
        assert_eq!(word(&best, 1), answer);
    }
}

#[test]
fn it_would_rather_be_mated_than_check_for_ever() {
    let moves = "1a2a 1e2e 2a1a 2e1e ".repeat(2) + "1a2a 1e2e 2a1a";
    let mut talk = repeatable(&[]);
    talk.send(format!("position sfen 8k/9/9/9/8R/9/+p+p+p6/9/K8 w 4g 1 moves {moves}"));
    assert_ne!(word(&talk.send("go nodes 20000").find("bestmove"), 1), "2e1e");
}

#[test]
fn a_beginner_reports_no_blur() {
    let mut talk = repeatable(&["level=1", "seed=1"]);
    let lines = talk.send("position startpos\ngo nodes 300").until("bestmove");
    let score = lines[lines.len() - 2].split_once("score cp ").unwrap().1;
    assert!(word(score, 0).parse::<i32>().unwrap().abs() < 800, "{lines:?}");
}

#[test]
fn openings_vary_unless_variety_is_0() {
    let lines = |variety: &str| {
        let game = "usinewgame\nposition startpos moves 7g7f 3c3d\ngo nodes 3000\nisready\n";
        let mut talk = Talk::start(&["--set", variety, "--set", "seed=1", "--set", "hash_mb=1"]);
        talk.send("usi").until("usiok");
        BTreeSet::from_iter((0..8).map(|_| talk.send(game).find("bestmove"))).len()
    };
    assert!(lines("variety=0") == 1 && lines("variety=30") > 1);
}

#[test]
fn a_higher_level_wins_in_both_games() {
    for game in ["shogi", "renju"] {
        let home = Home::new();
        let line = format!(
            "match --game {game} --engine alphabeta,level=5 --engine alphabeta,level=1 --nodes 3000 --games 4 --seed 1 --set hash_mb=1 --out m"
        );
        home.output(&line);
        for game in json_lines(&home.read("m/games.jsonl")) {
            assert_has(game[game["winner"].as_str().unwrap()].as_str().unwrap(), &["level=5"]);
        }
    }
}

#[test]
fn training_learns_resumes_and_keeps_games_apart() {
    let home = Home::new();
    let train = |more: &str| {
        let line = format!(
            "train alphabeta --set seed=1 --set threads=2 --set hash_mb=8 --set train_nodes=1 {more} --set train_epochs=2"
        );
        home.run(&line, "")
    };
    let renju = |games: u32| train(&format!("--game renju --out m --set train_games={games}"));
    // After and before the fit.
    let errors = |summary: &str| -> Vec<f64> {
        let figures = summary.split("held-back games").nth(1).unwrap();
        figures.split([' ', ',', '\n']).filter_map(|it| it.parse().ok()).collect()
    };
    assert_has(&renju(120).out, &["after 120 games"]);
    let ran = renju(400);
    // A second run adds to the games of the first.
    assert_has(&ran.out, &["after 400 games"]);
    assert_has(&renju(10).out, &["after 400 games"]);
    assert!(errors(&ran.out)[0] < errors(&ran.out)[1], "{}", ran.out);

    for (change, cause) in [
        ("--set seed=2", "with seed = 1, not seed = 2"),
        ("--set train_nodes=2", "with train_nodes = 1, not train_nodes = 2"),
    ] {
        assert_has(&train(&format!("--game renju --out m {change}")).err, &["m.games", cause]);
    }

    // A few games would teach little, so this is what the given network knew.
    home.write("s", std::fs::read(project("plugins/alphabeta/models/shogi.model")).unwrap());
    train("--game shogi --out refined --set model=s --set train_games=4");
    let line = "match --game shogi --engine alphabeta,model=refined --engine alphabeta,model=blank --nodes 300 --games 8 --seed 1 --set hash_mb=1 --out games";
    train("--game shogi --out blank --set train_games=4");
    home.output(line);
    let games = json_lines(&home.read("games/games.jsonl"));
    let winners = games.iter().filter_map(|game| game[game["winner"].as_str()?].as_str());
    assert!(winners.filter(|name| name.contains("refined")).count() >= 6);

    assert_has(&train("--game shogi --out m").err, &["holds games of renju, not of shogi"]);
    let ready = |setting| home.answer(&["--set", setting], "usi\nisready\n");
    assert_has(&ready("alphabeta.model=m"), &["trained for renju, not for shogi"]);
    assert_has(&ready("without=nul"), &["unknown technique 'nul'"]);
}

#[test]
fn each_game_has_its_own_tuning_options() {
    let nodes = |setting: &str| {
        let mut talk = repeatable(&["seed=1", setting]);
        let lines = talk.send("position startpos moves 7g7f 3c3d\ngo depth 7").until("bestmove");
        word(lines[lines.len() - 2].split_once(" nodes ").unwrap().1, 0).to_owned()
    };
    let usual = nodes("seed=1");
    assert_eq!(nodes("renju_reduction=20"), usual);
    assert_ne!(nodes("shogi_reduction=20"), usual);
}

const SHEET: &str = "(role a) (init s) (legal a x) (legal a y) (<= (next t) (true s))
                     (<= terminal (true t)) (goal a 100)";

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let home = Home::new();
    home.write("game.kif", SHEET);
    let [shogi, renju] = ["alphabeta/models/shogi.model", "lib/network/models/renju.model"];
    for (algorithm, game, option, kind, other, mismatch) in [
        ("alphabeta", "shogi", "model", "alphabeta-model", renju, "for renju"),
        ("alphabeta", "renju", "model", "alphabeta-model", shogi, "for shogi"),
        ("alsb", "go", "model", "alsb-model", "alsb/models/shogi.model", "for shogi"),
        ("alsb", "shogi", "model", "alsb-model", "alsb/models/renju.model", "for renju"),
        ("alsb", "renju", "model", "alsb-model", "alsb/models/go-al.model", "for go"),
        ("alsb", "game.kif", "model", "alsb-model", "alsb/models/go-al.model", "for go"),
        ("alsb", "go", "ranking_model", "patterns-model", "alsb/models/go-al.model", "its kind"),
        ("patterns", "go", "model", "patterns-model", "alsb/models/go-al.model", "its kind"),
        ("plans", "renju", "model", "plans-knowledge", "alsb/models/renju.model", "its kind"),
    ] {
        home.write("damaged", format!("kiban {kind} 1\nnot really"));
        home.write("other", std::fs::read(project(&format!("plugins/{other}"))).unwrap());
        for (file, cause) in [("absent", "os error 2"), ("damaged", "damaged"), ("other", mismatch)]
        {
            let line = format!("train {algorithm} --game {game} --out m --set {option}={file}");
            assert_has(&home.refusal(&line), &["cannot use", &format!("{file}: "), cause]);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_does_not_fit_in_memory_is_refused() {
    let home = Home::new();
    home.write("game.kif", SHEET);
    home.write("mate.sfen", "4k4/9/4P4/9/9/9/9/9/9 b G 1");
    home.write("four.txt", "black=h8,i8,j8 white=a1,a3,a5");
    for (line, cause) in [
        ("solve mate.sfen --algorithm dfpn --set hash_mb=4000", "hash_mb"),
        ("solve mate.sfen --algorithm tsuitate --set hash_mb=4000", "hash_mb"),
        ("solve four.txt --algorithm threats --set hash_mb=4000", "hash_mb"),
        ("train alphabeta --game shogi --set hash_mb=4000", "hash_mb"),
        ("train alphabeta --game shogi --set threads=256", "thread"),
        ("train alphabeta --game renju --set threads=16 --set train_nodes=1000000", "train_nodes"),
        ("train alsb --game go --set hash_mb=4000", "hash_mb"),
        ("train alsb --game game.kif --set hash_mb=4000", "hash_mb"),
        ("train alsb --game game.kif --set label_playouts=100000000", "label_playouts"),
        (
            "train alsb --game go --set states=4 --set test_states=1 --set label_playouts=1 --set gradient_playouts=10000",
            "gradient_playouts",
        ),
    ] {
        let out = if line.starts_with("train") { "--out m" } else { "" };
        let script = format!("ulimit -v 2000000; exec \"$0\" {line} {out}");
        let command = home.command("/bin/sh", &["-c", &script, crate::support::KIBAN]);
        let ran = crate::support::finish(command, b"");
        let said = ran.out + &ran.err;
        assert!(said.contains(cause) && !said.contains("memory allocation of"), "{line}: {said}");
    }
}
