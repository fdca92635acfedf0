//! What Kiban does when nobody has set it up.

use crate::support::{Home, KIBAN, assert_has, finish, json_lines, project};

#[test]
fn a_gui_gets_the_cores_unless_a_seed_or_a_match_asks_for_one() {
    let home = Home::new();
    let cores = std::thread::available_parallelism().unwrap().get().min(8);
    let threads = |count| format!("option name Threads type spin default {count} ");
    assert_has(&home.answer(&[], "usi\n"), &[&threads(cores)]);
    assert_has(&home.answer("--set threads=1", "usi\n"), &[&threads(1)]);
    assert_has(&home.answer("--set seed=5", "kiban-set\n"), &["puct.threads 1\n"]);
    let mut in_match = home.command(KIBAN, &[]);
    in_match.env("KIBAN_IN_MATCH", "1");
    assert_has(&finish(in_match, b"usi\n").out, &[&threads(1)]);
}

#[test]
fn networks_and_a_book_beside_the_binary_are_found_and_named() {
    let home = Home::new();
    let binary = home.path(&format!("kiban{}", std::env::consts::EXE_SUFFIX));
    std::fs::hard_link(KIBAN, &binary)
        .or_else(|_| std::fs::copy(KIBAN, &binary).map(drop))
        .unwrap();
    let run = |input: &str| {
        let ran = finish(home.command(&binary, "--set playouts=5"), input.as_bytes());
        ran.out + &ran.err
    };
    std::fs::copy(project("plugins/puct/models/go.bin.gz"), home.path("default_model.bin.gz"))
        .unwrap();
    assert_has(&run("genmove b\n"), &["default_model.bin.gz is the network kiban-"]);
    let start = "sfen lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - 1";
    home.write(
        "book/standard_book.db",
        format!("#YANEURAOU-DB2016 1.00\n{start}\n9g9f none 0 32 1\n"),
    );
    assert_has(&run("isready\nposition startpos\ngo\n"), &["standard_book.db", "bestmove 9g9f"]);
    home.write("eval/nn.bin", "no network");
    assert_has(&run("isready\n"), &["nn.bin"]);
}

#[test]
fn bench_names_each_player_and_its_instructions() {
    let lines = json_lines(&Home::new().output("bench --time 200ms --json"));
    assert_eq!(
        Vec::from_iter(lines.iter().map(|it| &it["player"])),
        ["alphabeta", "puct", "plans+alphabeta"]
    );
    assert!(
        lines.iter().all(|it| it["nodes_per_second"].is_number() && it["instructions"].is_string())
    );
}
