//! What `kiban solve` reads, whatever the solver.

use kiban_game::text::encode_shift_jis;
use serde_json::Value;

use crate::right_question::solved;
use crate::support::{Home, KIBAN, assert_has, json_lines};
use crate::tsuitate::FIG_1;

const DIAGRAM: &str = "\
# A comment
後手の持駒：残り全部
  ９ ８ ７ ６ ５ ４ ３ ２ １
+---------------------------+
| ・ ・ ・ ・ ・ ・ ・v桂v香|一
| ・ ・ ・ ・ ・ ・ ・v玉 ・|二
| ・ ・ ・ ・ 歩v歩v歩 ・ ・|三
| ・ ・ ・ ・ ・ ・ ・ 歩 ・|四
| ・ ・ ・ ・ ・ ・ ・ ・ ・|五
| ・ ・ ・ ・ ・ ・ ・ ・ ・|六
| ・ ・ ・ ・ ・ ・ ・ ・ ・|七
| ・ ・ ・ ・ ・ ・ ・ ・ ・|八
| ・ ・ ・ ・ ・ ・ ・ ・ ・|九
+---------------------------+
先手の持駒：角　金　銀　
手数----指手---------消費時間--
";

fn solve(home: &Home, names: &[&str]) -> (bool, Vec<Value>, String) {
    let ran = home.run(&[&["solve", "--json", "--algorithm", "tsuitate"], names].concat(), "");
    (ran.ok, json_lines(&ran.out), ran.err)
}

#[test]
fn every_form_gives_the_same_problem() {
    let home = Home::new();
    home.write("set/図 1.kif", encode_shift_jis(&DIAGRAM.replace('\n', "\r\n")));
    home.write("set/more/none.bod", DIAGRAM.replace("残り全部", "なし"));
    let unnumbered = FIG_1.trim_end_matches(" 1");
    let list = format!("# note\n\nsfen {FIG_1}\nposition sfen {FIG_1}\n{unnumbered}");
    home.write("set/list.sfen", list);
    let sheet = format!("\u{feff}My problems\t\r\nSFEN\tID\r\n{FIG_1}\t甲\r\n\t\r\n");
    home.write("set/sheet.txt", Vec::from_iter(sheet.encode_utf16().flat_map(u16::to_le_bytes)));
    home.write("set/sheet.csv", format!("id;sfen\n\"a;b\";\"{FIG_1}\""));
    home.write("set/notes.txt", "Only a note.");
    let (ok, results, _) = solve(&home, &["set", FIG_1]);
    let ids: Vec<&Value> = results.iter().map(|result| &result["id"]).collect();
    assert_eq!(ids, ["none", "list:3", "list:4", "list:5", "a;b", "甲", "図 1", "position-2"]);
    assert!(ok && results.iter().all(|result| result["sfen"] == FIG_1 && result["length"] == 7));
    assert_eq!(solve(&home, &FIG_1.split(' ').collect::<Vec<_>>()).1[0]["length"], 7);
}

#[test]
fn an_impossible_problem_is_refused_by_name_and_the_rest_are_solved() {
    let home = Home::new();
    let rows = [
        ("a", "9/9/9/9/9/9/9/9/K8 b G 1", "the defender has no king"),
        ("b", "k8/9/8P/8P/9/9/9/9/9 b G 1", "two pawns on file 1"),
        ("c", "k8/9/9/9/9/9/9/9/9 b 3G2g 1", "too many pieces: 5 golds"),
        ("d", "k8/G8/9/9/9/9/9/9/9 b G 1", "already in check"),
        ("e", "", "the position is empty"),
    ];
    let table: String = rows.iter().map(|(id, sfen, _)| format!("{id}\t{sfen}\n")).collect();
    home.write("t.tsv", format!("id\tsfen\n{table}good\t{FIG_1}\n"));
    home.write("bad.kif", DIAGRAM.replace("v桂", "v象"));
    let (ok, results, errors) = solve(&home, &["t.tsv", "bad.kif", "gone.kif"]);
    for (index, (id, _, cause)) in rows.iter().enumerate() {
        let place = format!("t.tsv:{}: {id}: ", index + 2);
        assert_has(results[index]["error"].as_str().unwrap(), &[&place, cause]);
        assert_eq!(results[index]["result"], "unknown");
    }
    assert!(!ok && results[5]["length"] == 7);
    let causes = ["two pawns", "bad.kif:5: '象' is no piece", "gone.kif: cannot read it", "7 of 8"];
    assert_has(&errors, &causes);
}

#[test]
fn a_page_is_self_contained_and_keeps_names_as_text() {
    let home = Home::new();
    home.write("t.tsv", format!("id\tsfen\n<img src=x>\t{FIG_1}\n"));
    for names in [&["t.tsv"][..], &["t.tsv", FIG_1]] {
        assert!(solve(&home, &[names, &["--html", "out.html"]].concat()).0);
        let page = home.read("out.html");
        assert!(
            page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("http")
        );
    }
    assert_has(&solve(&home, &[FIG_1, "--html", "no/such.html"]).2, &["cannot write no/such.html"]);
}

#[test]
fn the_defenders_hand_follows_the_kings_or_the_switch() {
    let home = Home::new();
    home.write("two.kif", include_bytes!("../games/shogi/tests/fixtures/limited.kif"));
    home.write("one.kif", include_bytes!("../games/shogi/tests/fixtures/semekata.kif"));
    home.write("gold.kif", DIAGRAM.replace("残り全部", "金"));
    assert_eq!(solved(&home, "one.kif", &[])["length"], 3);
    assert_eq!(solved(&home, "two.kif", &[])["length"], 1);
    let holding = |problem, hand| solved(&home, problem, &["--defender-hand", hand]);
    assert_eq!(holding("two.kif", "rest")["result"], "nomate");
    assert_has(holding("gold.kif", "written")["sfen"].as_str().unwrap(), &[" BGSg "]);
    let filled = holding("4k4/9/4P4/9/9/9/9/9/9 b G 5", "rest");
    assert_eq!(filled["sfen"], "4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 5");
    assert_has(&solve(&home, &["gold.kif"]).2, &["warning: gold.kif", "--defender-hand written"]);
}

#[test]
fn a_file_of_another_format_gets_one_message() {
    let home = Home::new();
    for (content, kind) in [
        ("%PDF-1.4\n1 0 obj\nendobj\n", "a PDF document"),
        ("<!DOCTYPE html>\n<html>\n</html>\n", "a web page"),
        ("[Event \"a\"]\n\n1. e4 e5\n", "a PGN record"),
        ("Dear all,\nhere are the problems.\nRegards\n", "text that starts with 'Dear all,'"),
        ("(role a)\n(init b)\n", "a GDL rulesheet"),
    ] {
        home.write("file.kif", content);
        let (ok, results, errors) = solve(&home, &["file.kif"]);
        assert!(!ok && results.len() == 1, "{results:?}");
        let command = "match --engine uct --engine uct --game shogi --openings file.kif";
        let opening = home.refusal(command);
        for message in [errors, opening] {
            assert_has(&message, &[&format!("file.kif: unsupported format: it is {kind}")]);
        }
    }
}

#[test]
fn a_broken_diagram_in_a_folder_is_no_note() {
    let home = Home::new();
    home.write("set/a.txt", DIAGRAM.replace("v桂", "v象"));
    home.write("set/b.json", "{\"title\": \"not a record\"}");
    home.write("set/c.usi", format!("position sfen {FIG_1} moves resign"));
    let (ok, results, errors) = solve(&home, &["set"]);
    assert!(!ok && results.len() == 2 && results[1]["length"] == 7, "{results:?}");
    assert_has(&errors, &["a.txt:5: '象' is no piece"]);
}

#[test]
fn the_page_is_whole_when_nobody_reads_the_output() {
    let home = Home::new();
    home.write("t.sfen", format!("{FIG_1}\n").repeat(3));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = home.command(KIBAN, "solve t.sfen --algorithm tsuitate --html out.html");
    assert!(command.stdout(writer).status().unwrap().success());
    assert_eq!(home.read("out.html").matches("<details").count(), 3);
}
