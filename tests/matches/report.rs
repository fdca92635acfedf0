//! The report's files. `tests/outside` opens the page in a browser.

use super::{Running, line_count, scripted, wait_until};
use crate::support::{Home, assert_has};

#[test]
fn the_report_follows_a_running_match() {
    let home = Home::new();
    let engine = scripted(
        &home,
        "[ -e asked ] && while [ ! -e go ]; do sleep 0.01; done; touch asked; echo bestmove resign",
    );
    let line = format!("match --game shogi --engine '{engine}' --engine '{engine}' --out m");
    let mut runner = Running::start(&home, &line);
    wait_until(|| home.path("m/report.html").exists());
    assert_has(&home.read("m/report.html"), &["\"played\":1", "\"running\":true"]);
    home.output("match report m");
    assert_has(&home.read("m/report.html"), &["\"running\":true"]);
    home.write("go", "");
    assert!(runner.0.wait().unwrap().success());
    assert_has(&home.read("m/report.html"), &["\"played\":2", "\"running\":false"]);
    assert_eq!(line_count(&home, "m/games.csv"), 3);
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    for (name, cell) in [
        ("=cmd|x", "'=cmd|x"),
        ("+1", "'+1"),
        ("@a", "'@a"),
        ("1.10", "'1.10"),
        ("3-4", "'3-4"),
        ("a, \"b\"", "a, \"b\""),
        ("棋盤 2", "棋盤 2"),
    ] {
        let home = Home::new();
        let engine = scripted(&home, "echo bestmove resign");
        let engines = format!("--engine '{engine}' --engine '{engine}'");
        home.output(&format!("match --game shogi {engines} --engine-set '1:name={name}' --out m"));
        let bytes = std::fs::read(home.path("m/games.csv")).unwrap();
        assert_eq!(bytes.starts_with("\u{feff}".as_bytes()), !name.is_ascii());
        let rows: Vec<_> =
            csv::Reader::from_reader(&bytes[..]).into_records().map(Result::unwrap).collect();
        assert_eq!(
            rows[1],
            vec!["2", "sh", cell, "0", "1", cell, "resignation", "", "0", "", "0", "0"]
        );
    }
}

#[test]
fn a_pairing_has_one_likelihood_and_the_verdict_comes_first() {
    let home = Home::new();
    let line = "match --game renju --size 7 --seed 1 --games 6 --engine uct,playouts=99 --engine uct,playouts=1";
    for (more, folder) in [("--sprt 0,5", "pair"), ("--engine uct,playouts=20", "three")] {
        home.output(&format!("{line} {more} --out {folder}"));
        let summary = super::summary_of(&home, folder);
        let [first, second] =
            [0, 1].map(|place| summary["ratings"][place]["engine"].as_u64().unwrap());
        let engines = serde_json::json!([first.min(second), first.max(second)]);
        let mut pairings = summary["pairings"].as_array().unwrap().iter();
        let los = pairings.find(|it| it["engines"] == engines).unwrap()["los"].as_f64().unwrap();
        assert_eq!(summary["ratings"][0]["los"], if first < second { los } else { 1.0 - los });
    }
    assert!(home.output("match report pair").starts_with("SPRT"));
    assert_has(&home.output("match stats 0,0,1,0,2"), &["LOS: 92.1%", "(95%: -"]);
}
