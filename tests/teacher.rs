//! `kiban train --teacher`.

use kiban_sdk::labels::Labels;

use crate::support::{Home, assert_has};

const QUICK: &str = "--set method=al --set iterations=2 --set value_playouts=2 --set seed=1";

#[test]
fn a_teachers_labels_are_kept_extended_and_learned_from() {
    let home = Home::new();
    let train = |teacher: &str, positions: u32| {
        format!(
            "train alsb --game renju --size 9 --out m --teacher {teacher} --positions {positions} {QUICK}"
        )
    };
    home.output(&train("alphabeta,nodes=200", 30));
    let first = home.read("m.labels");
    let summary = home.output(&train("alphabeta,nodes=200", 120));
    assert_has(&summary, &["labelled 120 positions", "renju: AL, 2 iterations"]);
    assert!(
        home.read("m.labels").starts_with(&first)
            && first.starts_with("kiban labels 1\nrenju\talphabeta")
    );

    home.output(&format!("train alsb m.labels --game renju --out again {QUICK}"));
    assert_eq!(std::fs::read(home.path("m")).unwrap(), std::fs::read(home.path("again")).unwrap());
    for (line, cause) in [
        (&*train("uct,playouts=9", 130), "has the labels of alphabeta,nodes=200"),
        ("train alsb m.labels --game go --out go", "labels for renju, not go"),
    ] {
        assert_has(&home.refusal(line), &[cause]);
    }
}

#[test]
fn a_label_has_the_value_of_the_side_to_move() {
    let home = Home::new();
    home.write("game.txt", "h8 a1 i8 a2 j8 a15 k8 o1 l8");
    let train = "train alsb game.txt --game renju --out m --teacher alphabeta,nodes=500";
    home.output(&format!("{train} {QUICK}"));
    let labels = home.read("m.labels");
    let rate = |end: &str| {
        labels.lines().find(|line| line.contains(end)).unwrap().rsplit('\t').next().unwrap()
    };
    assert_eq!([rate(" k8\t"), rate(" o1\t")], ["0.0000", "1.0000"]);
    assert_eq!(labels.lines().count(), 2 + 9);
}

#[test]
fn a_record_that_ends_by_removing_the_dead_stones_is_labelled() {
    let home = Home::new();
    home.write("game.sgf", "(;GM[1]SZ[9];B[ee];W[aa];B[cc];AE[aa])");
    let train = "train alsb game.sgf --game go --out m --teacher puct,playouts=2";
    assert_has(&home.output(&format!("{train} {QUICK}")), &["labelled 3 positions"]);
}

#[test]
fn a_teacher_or_labels_that_cannot_serve_are_refused() {
    let home = Home::new();
    home.write("odd", "kiban labels 1\ngo\tme\nsize=9x9\tE5\tE5\t0.5\n");
    home.write("cut", "kiban labels 1\ngo\tme\nsize=9x9\tE5\n");
    home.write("new", "kiban labels 2\n");
    for (flags, cause) in [
        ("--teacher dfpn", "dfpn cannot play go"),
        ("--teacher puct,model=gone", "cannot use"),
        ("--teacher uct,speed=9", "speed"),
        ("odd", "odd: label 1: illegal move 'E5'"),
        ("cut", "line 3: expected a setup"),
        ("new", "version 1, not 2"),
    ] {
        let train = format!("train alsb --game go --out m {flags}");
        assert_has(&home.refusal(&train), &[cause]);
    }
}

#[test]
fn a_student_leads_the_teacher_beyond_the_records() {
    let home = Home::new();
    home.write("game.sgf", "(;GM[1]SZ[9];B[ee];W[cc];B[gg])");
    let train = |flags: &str| {
        format!("train patterns game.sgf --teacher uct,playouts=20 --positions 40 {flags}")
    };
    assert_has(&home.output(&train("--out plain")), &["labelled 3 positions"]);
    let summary = home.output(&train("--out m --student patterns"));
    assert_has(&summary, &["labelled 40 positions", "from 40 labels"]);
    let labels = Labels::load(&home.path("m.labels")).unwrap();
    assert!(labels.origin.starts_with("uct,playouts=20 after patterns"));
    assert!(labels.list.iter().all(|label| label.moves.len() <= 2 + 4));
    assert_has(&home.refusal(&train("--out m")), &["has the labels of"]);
    assert_has(
        &home.refusal(&train("--out n --student dfpn")),
        &["--student", "dfpn cannot play go"],
    );
}

#[test]
fn a_ranking_learns_the_teachers_move_and_not_those_before_it() {
    let home = Home::new();
    let label = "size=9x9\tE5 C3\tA9\t0.5\n".repeat(200);
    home.write("labels", format!("kiban labels 1\ngo\tme\n{label}"));
    home.output("train patterns labels --out m --set seed=1");
    let game = "boardsize 9\nreg_genmove black\nplay black E5\nplay white C3\nreg_genmove black\n";
    let said = home.answer("--algorithm patterns --set model=m", game);
    let moves = Vec::from_iter(said.split_whitespace().filter(|&word| word != "="));
    assert!(matches!(moves[..], [first, "A9" | "J1"] if first != "E5"), "{said}");

    home.write("odd", "kiban labels 1\ngo\tme\nsize=9x9\tE5\tE5\t0.5\n");
    home.write("other", "kiban labels 1\nrenju\tme\n\th8\ti9\t0.5\n");
    for (file, cause) in [("odd", "odd: label 1: illegal move 'E5'"), ("other", "renju, not go")] {
        assert_has(&home.refusal(&["train", "patterns", file, "--out", "n"]), &[cause]);
    }
}
