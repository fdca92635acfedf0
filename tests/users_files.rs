//! No command replaces a file that it did not write.

use std::path::{Path, PathBuf};

use crate::support::{Home, assert_has};

const PROBLEM: &str = "4k4/9/4P4/9/9/9/9/9/9 b G 1";
const GAME: &str = "(;GM[1]FF[4]SZ[9]PB[Ann]PW[Bob];B[ee]C[My note];W[cc];B[gc];W[cg])";
const MATCH: &str = "--engine uct,playouts=5 --engine uct,playouts=9 --games 2";

/// What users keep, with some of it in the format that the file's name promises.
const FOREIGN: [&str; 5] = [
    "My thesis",
    "<!doctype html>\n<html lang=\"en\"><p>My page</p></html>\n",
    "{\"version\": 1, \"mine\": true}\n",
    "id,black,white\n1,Ann,Bob\n",
    GAME,
];

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}

fn prepared() -> Home {
    let home = Home::new();
    home.write("problem.sfen", PROBLEM);
    home.write("go.sgf", GAME);
    home.write("renju.txt", "black h8 a1 i8 a3 j8 a5 k8 a7 l8\n");
    home.install("probe");
    home
}

/// Runs `commands` to see which files the last one writes, and that it may write them again. Then it
/// puts a user's file at each of those paths in turn, which must stay as it is. Returns the paths.
fn check(commands: &[&str], input: &str) -> Vec<String> {
    let (command, earlier) = commands.split_last().unwrap();
    let home = prepared();
    earlier.iter().for_each(|command| drop(home.output(*command)));
    let before = files_under(&home.path(""));
    for _ in 0..2 {
        let ran = home.run(*command, input);
        assert!(ran.ok && !ran.out.starts_with('?'), "{command}: {}{}", ran.out, ran.err);
    }
    let mut written = files_under(&home.path(""));
    written.retain(|path| !before.contains(path));
    for (number, path) in written.iter().enumerate() {
        // Each path gets every kind of file if there are few, and else the kinds take turns.
        let kinds = FOREIGN.iter().cycle().skip(number).take(FOREIGN.len().div_ceil(written.len()));
        for foreign in kinds {
            written.iter().for_each(|path| drop(std::fs::remove_file(path)));
            std::fs::write(path, foreign).unwrap();
            let ran = home.run(*command, input);
            assert!(!ran.err.contains("panicked"), "{}", ran.err);
            assert_eq!(std::fs::read_to_string(path).unwrap(), *foreign, "{command}: {path:?}");
        }
    }
    written.iter().map(|path| path.file_name().unwrap().to_string_lossy().into()).collect()
}

#[test]
fn solving_keeps_users_files() {
    let command = "solve problem.sfen --algorithm coevolution --set plot=plot.svg --html page.html";
    assert_eq!(check(&[command], ""), ["page.html", "plot.svg"]);
    assert_eq!(check(&["solve problem.sfen --kif out"], ""), ["problem-1.kif"]);
    assert_eq!(check(&["plugin run plans explain renju.txt --html page.html"], ""), ["page.html"]);
}

#[test]
fn a_review_keeps_users_files() {
    let files = check(&["review renju.txt --nodes 50 --out out"], "");
    assert_eq!(files, ["index.html", "renju.html", "renju.review.json", "renju.sgf"]);
}

#[test]
fn gtp_commands_keep_users_files() {
    assert_eq!(check(&["serve"], "printsgf out.sgf\n"), ["out.sgf"]);
    let patterns = "serve --algorithm patterns";
    assert_eq!(check(&[patterns], "patterns-save copy.sgf\n"), ["copy.sgf"]);
    let taught = check(&[&format!("{patterns} --set knowledge=mine")], "patterns-good D4\n");
    assert_eq!(taught, ["mine", "mine.lock"]);
}

#[test]
fn a_printed_game_is_kept_once_the_user_has_added_to_it() {
    let home = Home::new();
    home.answer(&[], "boardsize 9\nfixed_handicap 2\nplay w E5\nprintsgf game.sgf\n");
    assert_eq!(home.answer(&[], "printsgf game.sgf\n").trim(), "=");
    let annotated = home.read("game.sgf").replace(')', "C[Too slow])");
    home.write("game.sgf", &annotated);
    assert_has(
        &home.answer(&[], "printsgf game.sgf\n"),
        &["? game.sgf exists", "will not overwrite"],
    );
    assert_eq!(home.read("game.sgf"), annotated);
}

#[test]
fn matches_keep_users_files() {
    let renju = format!("match --game renju --size 9 {MATCH} --out played");
    let files = check(&[&renju], "").join(" ");
    assert_has(&files, &["report.html", "games.csv", "summary.json", "game-0002.psq", ".log"]);
    assert_has(&check(&[&renju, "match merge played --out all"], "").join(" "), &["game-0001.sgf"]);
}

#[test]
fn tuning_keeps_users_files() {
    let command = "tune --game renju --size 9 --engine uct,playouts=5 --param exploration=1,0,2 \
        --games 2 --out tuned";
    assert_has(&check(&[command], "").join(" "), &["tuned.json"]);
}

#[test]
fn a_match_that_carries_on_keeps_users_files_in_its_folder() {
    let home = Home::new();
    let command = format!("match --game renju --size 9 {MATCH} --out played");
    home.output(&command);
    let longer = command.replace("--games 2", "--games 4 --extend");
    for name in ["game-0004.sgf", "report.html", "games.csv", "summary.json", "shard-notes.jsonl"] {
        let path = home.write(&format!("played/{name}"), GAME);
        assert_has(&home.refusal(&longer), &[name]);
        assert_eq!(std::fs::read_to_string(&path).unwrap(), GAME);
        std::fs::remove_file(path).unwrap();
    }
    assert_eq!(home.read("played/games.jsonl").lines().count(), 2);
}

#[test]
fn training_keeps_users_files() {
    let alsb = "train alsb --game renju --size 7 --out out --teacher alphabeta,nodes=20 \
        --positions 6 --set iterations=1";
    assert_eq!(check(&[alsb], ""), ["out", "out.csv", "out.labels", "out.svg"]);
    let alphabeta =
        "train alphabeta --game renju --out out --set train_games=1 --set train_nodes=1";
    assert_eq!(check(&[alphabeta], ""), ["out", "out.games"]);
    for learner in ["plans renju.txt", "patterns go.sgf", "patterns go.sgf --set rule=paper"] {
        assert_eq!(check(&[&format!("train {learner} --out out")], ""), ["out"]);
    }
}

#[test]
fn a_teacher_labels_nothing_for_a_model_that_cannot_be_written() {
    let home = Home::new();
    home.write("thesis", "My thesis");
    home.write("folder/notes", "My notes");
    for (out, cause) in [("thesis", "will not overwrite"), ("folder", "it is a folder")] {
        let train = format!("train alsb --game renju --teacher alphabeta,nodes=20 --out {out}");
        assert_has(&home.refusal(&train), &[cause]);
        assert!(!home.path(&format!("{out}.labels")).exists());
    }
}

#[test]
fn self_play_and_packing_keep_users_files() {
    let files = check(
        &["selfplay --game shogi --nodes 9 --set hash_mb=1 --max-moves 9 --games 1 --out o"],
        "",
    );
    assert_has(&files.join(" "), &["selfplay.json ", ".jsonl", "0001.npz", "0001.psv"]);
    assert_eq!(check(&["plugin pack libs --out probe.zip"], ""), ["probe.zip"]);
}

#[test]
fn installing_keeps_users_files() {
    assert_eq!(check(&["plugin install libs"], "").len(), 1);
}

#[test]
fn a_training_never_replaces_lessons() {
    let home = prepared();
    let train = ["train", "patterns", "go.sgf", "--set", "rule=paper", "--out", "mine"];
    home.output(&train);
    home.answer("--algorithm patterns --set knowledge=mine", "patterns-good D4\n");
    let taught = std::fs::read(home.path("mine")).unwrap();
    assert_has(&home.refusal(&train), &["will not overwrite", "lessons"]);
    assert_eq!(std::fs::read(home.path("mine")).unwrap(), taught);
}
