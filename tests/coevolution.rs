use std::collections::BTreeSet;

use kiban_game::Rng;
use serde_json::Value;

use crate::problems::{after_line, random};
use crate::support::{Home, Talk, assert_has};

/// The paper's three lines: after the silver's sacrifice on 3b, a gold on 2a mates the rook's
/// capture, and one on 4b the bishop's and the king's. No single strategy does both.
const THREE_LINES: &str = "6k2/7r1/5SNb1/5LP2/9/9/9/9/9 b Grb3g3s3n3l17p 1";

/// One run for each of 30 seeds: its result, and its best score in each generation.
fn runs(flags: &str) -> Vec<(Value, Vec<f64>)> {
    let home = Home::new();
    let run = |seed| {
        let flags =
            format!("--algorithm coevolution --set runs=1 --set plies=3 --set seed={seed} {flags}");
        let result = home.solve(&[THREE_LINES], &flags).remove(0);
        let history: Vec<Vec<f64>> = serde_json::from_value(result["history"].clone()).unwrap();
        (result, history.into_iter().map(|shares| shares.into_iter().fold(0.0, f64::max)).collect())
    };
    (1..=30).map(run).collect()
}

#[test]
fn packaging_holds_both_strategies_at_the_papers_budget() {
    let mut runs = runs("--set variant=paper");
    runs.retain(|(_, course)| course[19] == 1.0);
    assert!(runs.len() >= 27, "{}", runs.len());
    for (result, _) in runs {
        let package = result["package"].as_array().unwrap();
        let wins = package.iter().flat_map(|strategy| strategy["wins"].as_array().unwrap());
        let mates: BTreeSet<&str> = wins.map(|line| line[2].as_str().unwrap()).collect();
        assert!(result["result"] == "mate" && mates == ["G*2a", "G*4b"].into(), "{result}");
    }
}

#[test]
fn the_conventional_algorithm_oscillates_and_proves_nothing() {
    let runs = runs("--set packaging=false");
    assert!(runs.iter().all(|(result, _)| result["result"] == "unknown"));
    let falls = |course: &[f64]| course.windows(2).filter(|pair| pair[1] < pair[0]).count();
    assert!(runs.iter().filter(|(_, course)| falls(course) >= 3).count() >= 25);
}

#[test]
fn it_says_mate_only_where_there_is_one() {
    let (home, mut rng) = (Home::new(), Rng::new(31));
    let sfens: Vec<String> = (0..150).map(|_| random(&mut rng).sfen()).collect();
    let truth = home
        .solve(&sfens, "--set futile_interpositions=count --set threads=1 --set node_limit=20000");
    let flags = "--algorithm coevolution --set runs=2 --set seed=1";
    let solve = |variant| home.solve(&sfens, &format!("{flags} --set variant={variant}"));
    let results = ["paper", "reactive"].map(solve);
    let both = results.iter().flat_map(|results| results.iter().zip(&truth));
    let mates: Vec<_> = both.filter(|(result, _)| result["result"] != "unknown").collect();
    assert!(mates.len() >= 30);
    for (result, truth) in mates {
        assert_eq!([&result["result"], &truth["result"]], ["mate"; 2]);
        assert_eq!(result["optimal"], false);
        assert!(after_line(result).position().is_mated());
        assert!(result["length"].as_u64() >= truth["length"].as_u64());
    }
}

#[test]
fn it_shows_the_package_and_plots_the_run() {
    let home = Home::new();
    let flags = "--algorithm coevolution --set seed=1 --set plot=run.svg --set variant=paper";
    let shown = home.output(&format!("solve '{THREE_LINES}' {flags}"));
    assert_has(&shown, &["Strategy 2:", "△同飛 ▲２一金", "△同角 ▲４二金", "△同玉 ▲４二金"]);
    assert_eq!(home.read("run.svg").matches("<polyline").count(), 16);
    let mut talk = Talk::start("--algorithm coevolution");
    talk.send(format!("position sfen {THREE_LINES}\ngo mate infinite"));
    assert_has(&talk.find("checkmate"), &["checkmate 4c3b"]);
}

#[test]
fn a_long_run_solves_more_than_as_many_generations_of_restarts() {
    let (home, mut rng) = (Home::new(), Rng::new(7));
    let sfens: Vec<String> = (0..600).map(|_| random(&mut rng).sfen()).collect();
    let truth = home
        .solve(&sfens, "--set futile_interpositions=count --set threads=1 --set node_limit=10000");
    let is_long = |result: &Value| [7, 9].map(Value::from).contains(&result["length"]);
    let long: Vec<&String> =
        sfens.iter().zip(&truth).filter(|it| is_long(it.1)).map(|it| it.0).collect();
    let [one_run, restarts] = [(1, 200), (100, 2)].map(|(runs, generations)| {
        let flags = format!("--algorithm coevolution --set seed=1 --set plies=9 --set runs={runs} --set generations={generations}");
        home.solve(&long, &flags).iter().filter(|result| result["result"] == "mate").count()
    });
    let all = long.len();
    assert!(one_run > restarts && 4 * one_run >= 3 * all, "{one_run} and {restarts} of {all}");
}
