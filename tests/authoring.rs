//! `kiban plugin new`, `check` and `install`, and the rules that the host lends.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

use crate::plugins::build_c;
use crate::support::{Home, assert_has, finish, json_lines, project};

pub fn make(home: &Home, folder: &str) {
    let flags = "CFLAGS=-std=c11 -Wall -Wextra -Werror -pedantic";
    let ran = finish(home.command("make", &["-C", folder, flags]), b"");
    assert!(ran.ok, "{}", ran.err);
}

#[test]
fn a_new_c_plugin_builds_passes_installs_and_plays() {
    let home = Home::new();
    assert_has(&home.output("plugin new my-bot --lang c"), &["cd my-bot", "make"]);
    assert_has(&home.refusal("plugin check my-bot"), &["build the plugin first"]);
    make(&home, "my-bot");
    let report = home.output("plugin check my-bot");
    assert_has(&report, &["ok   my-bot, gdl, moves: it gave a legal move", "All 17 tests passed"]);

    // Neither the working folder nor its plugins/ is searched.
    let library = format!("{DLL_PREFIX}kiban_plugin_my_bot{DLL_SUFFIX}");
    let bytes = std::fs::read(home.path("my-bot").join(&library)).unwrap();
    home.write(&library, &bytes);
    home.write(&format!("plugins/{library}"), &bytes);
    assert!(!home.output("plugin list").contains("my-bot"));
    assert_has(&home.output("plugin install my-bot"), &["Installed", "Algorithms: my-bot"]);
    assert_has(&home.output(&["plugin", "install", &library]), &["Replaced"]);

    // It sees wins through the host's rules alone.
    let script = "START 5\nINFO max_node 400\nBOARD\n0,0,1\n0,4,2\n1,0,1\n1,4,2\n2,0,1\n2,4,2\n3,0,1\n3,4,2\nDONE\n";
    assert_eq!(home.answer("--algorithm my-bot", script), "OK\n4,0\n");
    let sheet = project("games/gdl/sheets/breakthrough5x5.kif");
    let engines = "--engine my-bot,playouts=100 --engine my-bot,playouts=1";
    home.output(&format!("match --game '{}' --out m {engines}", sheet.display()));
    for game in json_lines(&home.read("m/games.jsonl")) {
        let seats = game["seats"].as_array().unwrap();
        let strong = seats.iter().position(|seat| seat == "my-bot,playouts=100");
        assert_eq!(game["goals"][strong.unwrap()], 100, "{game}");
    }
}

#[test]
fn a_new_plugin_needs_a_free_name_and_folder() {
    let home = Home::new();
    home.write("taken/notes", "mine");
    for (name, cause) in [
        ("taken", "already exists"),
        ("uct", "already has"),
        ("a b", "must be a letter"),
        ("..", "must be a letter"),
    ] {
        assert_has(&home.refusal(&["plugin", "new", name]), &[cause]);
    }
    home.output("plugin new work/fresh");
    assert_has(&home.read("work/fresh/src/lib.rs"), &["Algorithm::new(\"fresh\""]);
    assert_eq!(home.read("work/fresh/kiban/protocol/abi/include/kiban.h"), kiban_abi::HEADER);
}

#[test]
fn each_fault_is_a_finding() {
    let home = Home::new();
    for (number, (fault, finding)) in [
        ("-DON_SEARCH=abort()", "FAIL passer, go, moves: it crashed in a search"),
        (
            "-DON_SEARCH=if(request->mode==2)for(;;)nap(100)",
            "FAIL passer, go, stop: it hung in a search",
        ),
        ("-DON_SEARCH=if(request->mode==2)nap(600)", "ms after it was told to stop"),
        ("-DON_SEARCH=puts(\"hello\")", "bytes to standard output"),
        ("-DMOVE=\"Z99\"", "illegal move 'Z99'"),
        (
            "-DON_CONFIGURE=if(!instance->visits)return(1)",
            "FAIL passer, go, options: with visits=0: failed without saying why",
        ),
        ("-DON_DESTROY=abort()", "FAIL passer, go, instances: it crashed in destroy"),
        ("-DVERSION=2", "FAIL load: its ABI version 2 is too new"),
        ("-DVERSION=1", "All 5 tests passed"),
    ]
    .into_iter()
    .enumerate()
    {
        build_c(&home, &format!("{number}/p"), &[fault]);
        let ran = home.run(&["plugin", "check", &number.to_string(), "--hang-time", "3s"], "");
        assert_has(&ran.out, &[finding]);
        assert_eq!(ran.ok, !ran.out.contains("FAIL"));
    }
    assert_has(&home.refusal("plugin install 7"), &["cannot install", "too new"]);
}

#[test]
fn a_plugin_built_against_the_first_released_header_still_works() {
    let home = Home::new();
    let include = project("tests/fixtures/abi-1");
    build_c(&home, "libs/old", &["-I", include.to_str().unwrap(), "-DFIRST_RELEASE"]);
    assert_has(&home.output("plugin check libs"), &["All 5 tests passed"]);
    let flags = ["--plugin-dir", "libs", "--algorithm", "passer"];
    assert_eq!(home.answer(&flags, "genmove b\n"), "= pass\n\n");
}
