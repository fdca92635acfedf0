//! The models and lessons that a match's engines use.

use super::{copy_old_match, games_in, scripted};
use crate::support::{Home, assert_has};

#[test]
fn a_changed_model_is_not_carried_on_with() {
    let home = Home::new();
    let outside = scripted(&home, "echo bestmove resign");
    home.install("probe");
    let files = ["own.model", "weights", "eval/nn.bin"];
    for name in files.iter().chain(&["run.log"]) {
        home.write(name, "abc");
    }
    let line = format!(
        "match --game shogi --plugin-dir libs --engine probe,answer=resign,model=own.model \
         --engine '{outside} -model weights --eval-dir=eval --log run.log' --out m"
    );
    home.output(&line);
    let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(home.read("m/match.json").matches(abc).count(), 3);
    for (name, key) in files.into_iter().zip(["probe.model", "weights", "eval/nn.bin"]) {
        home.write(name, "retrained");
        assert_has(&home.refusal(&line), &[&format!("the file {key} of "), "has changed"]);
        home.write(name, "abc");
    }
    home.write("run.log", "more");
    assert_has(&home.output(&line), &["2 games are already played"]);
}

#[test]
fn lessons_taught_since_are_not_carried_on_with() {
    let home = Home::new();
    let line =
        "match --game go --size 5 --engine alsb --engine uct --nodes 5 --max-moves 2 --out m";
    home.output(line);
    assert_has(&home.read("m/match.json"), &["\"taught.knowledge\": \"absent\""]);
    assert!(
        !home.answer(&[], "boardsize 9\nplay b E5\nplay w C3\npatterns-good D7\n").contains('?')
    );
    assert_has(&home.refusal(line), &["the file taught.knowledge of alsb has changed"]);
}

#[test]
fn a_folder_of_version_2_without_checksums_is_reported_merged_and_resumed() {
    let home = Home::new();
    let [lines, _] = copy_old_match(&home, "match-v2");
    assert_has(&home.output("match report whole"), &["uct vs uct,rave=off: +"]);
    home.output("match merge half whole --out merged");
    assert_eq!(home.read("merged/games.jsonl"), lines);

    let line = format!("{} --games 4 --out half", super::SEEDED);
    assert_has(&home.output(&line), &["2 games are already played", "game 4:"]);
    assert_eq!(games_in(&home, "half"), games_in(&home, "whole"));
    home.output("match merge whole half --out again");
    assert_has(&home.read("again/match.json"), &["\"files\": {}"]);
}

#[test]
fn a_changed_plugin_is_not_carried_on_with() {
    let home = Home::new();
    let hello = r#"{"type":"hello","protocol":1,"name":"quitter","version":"1","algorithms":[{"name":"quitter","games":["shogi"],"abilities":["play"]}]}"#;
    let script = format!(
        "echo '{hello}'; while read -r line; do echo $line >> $(dirname $0)/heard.txt; case $line in \
         *'\"type\":\"time\"'*) ;; \
         *'\"search\"'*) echo '{{\"type\":\"done\",\"answers\":{{\"move\":[\"resign\"]}}}}';; *) echo '{{\"type\":\"done\"}}';; esac; done"
    );
    home.write("libs/quitter/kiban-plugin.toml", "version = 1\ncommand = ['sh', 'main.sh']\n");
    home.write("libs/quitter/main.sh", &script);
    home.write("libs/quitter/parts/weights.py", "A = 1");
    let line =
        "match --game shogi --plugin-dir libs --engine quitter --engine uct --nodes 5 --out m";
    home.output(line);
    let longer = format!("{line} --games 4 --extend");
    for (name, before) in [("main.sh", script.as_str()), ("parts/weights.py", "A = 1")] {
        home.write(&format!("libs/quitter/{name}"), format!("{before}\n"));
        assert_has(&home.refusal(&longer), &[&format!("quitter/{name} of quitter has changed")]);
        home.write(&format!("libs/quitter/{name}"), before);
    }
    // What it has stored beside itself is no change.
    assert_has(&home.output(&longer), &["2 games are already played"]);
}
