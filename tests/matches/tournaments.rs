//! Many engines, match files, openings and what is written of a match.

use serde_json::{Value, json};

use super::{SEEDED, games_in, summary_of};
use crate::support::{Home, assert_has};

fn column(games: &[Value], key: &str) -> String {
    games.iter().map(|game| game[key].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_file_describes_a_round_robin_and_a_flag_makes_it_a_gauntlet() {
    let home = Home::new();
    home.write("etc/book.txt", "c3\nb2 d4\n");
    home.write(
        "etc/m.toml",
        "version = 1\ngame = 'go'\nsize = 5\nkomi = 0.5\ngames = 4\nseed = 1\nout = 'all'\n\
         openings = 'book.txt'\nnodes = 1\n\
         [[engine]]\nname = 'a'\nspec = 'uct'\n\
         [[engine]]\nname = 'b'\nspec = 'uct'\noption.rave = 'off'\n\
         [[engine]]\nname = 'c'\nspec = 'uct'\nnodes = 500\n",
    );
    let ran = home.run("match etc/m.toml", "");
    assert_has(&ran.out, &["go: a vs b vs c, 12 games", "b vs c: +", "Rank    Elo"]);
    assert_has(&ran.err, &["1 of 12 games, about 0:", " left; ", "c: +0 =0 -0, Elo"]);
    let games = games_in(&home, "etc/all");
    assert_eq!(column(&games, "black"), "a b a c b c a b a c b c");
    assert_eq!(column(&games, "white"), "b a c a c b b a c a c b");
    assert!(
        games.iter().enumerate().all(|(index, game)| game["moves"][0] == ["C3", "B2"][index / 6])
    );
    let best = &summary_of(&home, "etc/all")["ratings"][0];
    assert!(best["name"] == "c" && best["elo"].as_f64() > Some(100.0), "{best}");

    home.output("match etc/m.toml --format gauntlet --games 2 --out first");
    assert_eq!(column(&games_in(&home, "first"), "black"), "a b a c");
}

#[test]
fn a_mistake_in_a_file_is_named_with_its_line() {
    let home = Home::new();
    for (text, cause) in [
        ("game = 'go'\n[[engine]]\nspec = 'uct'\ntme = 1", "m.toml:4: engine.1.tme: unknown key"),
        ("game = 'go'\n[[engine]]\nname = 'a'", "[[engine]] 1 has no spec"),
        ("game = 'go'\n[engine]\nspec = 'uct'", "m.toml:2: engine: write engines ="),
        ("game = 'go'\nformat = 'guantlet'", "did you mean 'gauntlet'"),
        ("game = 'go'\nsprt = [5]", "m.toml:2: sprt: expected two Elo bounds"),
        ("version = 2", "version 1"),
    ] {
        home.write("m.toml", text);
        assert_has(&home.refusal("match m.toml"), &[cause]);
    }
}

#[test]
fn openings_are_read_as_other_programs_write_them_and_played_from_both_sides() {
    let after_7g7f = "lnsgkgsnl/1r5b1/ppppppppp/9/9/2P6/PP1PPPPPP/1B5R1/LNSGKGSNL w - 2";
    let from_windows = format!("\u{feff}# A comment\r\n\r\nsfen {after_7g7f} moves 3c3d\r\n");
    for (game, text, moves) in [
        ("shogi", "position startpos moves 7g7f 3c3d 2g2f 8c8d", json!(["7g7f", "3c3d", "2g2f"])),
        ("shogi", &from_windows, json!(["3c3d"])),
        ("shogi", after_7g7f, json!([])),
        ("renju", "0,0, 1,-1, -7,7", json!(["h8", "i7", "a15"])),
        ("renju", "h8I10j9", json!(["h8", "i10", "j9"])),
        ("go", "e5, C3", json!(["E5", "C3"])),
        ("go", "(;SZ[9];B[ee];W[aa];B[cc];W[dd])", json!(["E5", "A9", "C7"])),
        ("go", "(;SZ[9]AB[ee]AW[cc];W[aa])", json!(["A9"])),
    ] {
        let home = Home::new();
        home.write("book/one.txt", text);
        home.write("book/SOURCE.txt", "From a friend.");
        let flags =
            "--openings book --opening-plies 3 --max-moves 7 --nodes 5 --set hash_mb=1 --out m";
        home.output(&format!("match --game {game} --engine uct --engine uct {flags}"));
        for played in games_in(&home, "m") {
            let all = played["moves"].as_array().unwrap();
            let given = &all[..played["opening_plies"].as_u64().unwrap() as usize];
            assert_eq!((json!(given), all.len()), (moves.clone(), 7), "{text}: {played}");
            assert_eq!(played["setup"] == after_7g7f, text.contains(after_7g7f));
        }
    }
}

#[test]
fn a_bad_opening_is_refused_with_its_line() {
    let home = Home::new();
    for (game, text, cause) in [
        ("shogi", "7g7f\n7g7f 7f7e", "book:2: '7g7f 7f7e': move 2: illegal move '7f7e'"),
        ("renju", "0,0, 9,0", "book:1: '0,0, 9,0': 9 is off the board"),
        ("renju", "0,0, 1", "only one offset"),
        ("renju", "a1 a9 b1 b9 c1 c9 d1 d9 e1", "the game is over"),
        ("go", "(;SZ[19];B[dd])", "its board is 19x19"),
        ("go", "# nothing", "book holds no opening"),
        ("shogi --handicap 2-piece", "startpos moves 7g7f", "a start of its own"),
        ("go --handicap 4", "(;SZ[9];B[ee];W[dd])", "a start of its own"),
    ] {
        home.write("book", text);
        assert_has(&home.refusal(&format!("match --game {game} --openings book")), &[cause]);
    }
}

#[test]
fn a_random_order_of_openings_follows_from_the_seed() {
    let firsts = |seed: u32| {
        let home = Home::new();
        home.write("book", "a1\nb1\nc1\nd1\ne1\nf1");
        let flags =
            "--openings book --opening-order random --games 12 --nodes 1 --max-moves 2 --out m";
        home.output(&format!("match --game renju --seed {seed} {flags}"));
        let games = games_in(&home, "m");
        Vec::from_iter(games.iter().step_by(2).map(|game| game["moves"][0].to_string()))
    };
    let mut order = firsts(1);
    assert!(order == firsts(1) && order != firsts(2));
    order.sort();
    order.dedup();
    assert_eq!(order.len(), 6);
}

#[test]
fn a_move_limit_must_leave_the_engines_a_move() {
    let refusal = Home::new().refusal("match --game shogi --opening '7g7f 3c3d' --max-moves 2");
    assert_has(&refusal, &["max_moves is 2, and an opening has 2 already"]);
}

#[test]
fn an_outside_engine_gets_its_folder_and_a_seed_for_each_game() {
    let home = Home::new();
    home.write(
        "there/engine.sh",
        "echo $1 >>seeds; while read -r line; do printf '= pass\\n\\n'; done",
    );
    let engine = "'cmd:sh engine.sh {seed}' --engine-set 1:dir=there";
    let line = format!("match --game go --max-moves 1 --nodes 1 --engine {engine}");
    home.output(&format!("{line} --out a"));
    home.output(&format!("{line} --out b"));
    let seeds = home.read("there/seeds");
    let seeds: Vec<u32> = seeds.lines().map(|seed| seed.parse().unwrap()).collect();
    assert!(seeds[0] != seeds[1] && seeds[..2] == seeds[2..]);

    home.write("moved/there/engine.sh", home.read("there/engine.sh"));
    let resume = line.replace("dir=there", "dir=moved/there") + " --out a --games 4 --extend";
    assert_has(&home.refusal(&resume), &["dir"]);
    std::fs::remove_dir_all(home.path("there")).unwrap();
    home.output(&resume);
    assert_eq!(games_in(&home, "a").len(), 4);
}

#[test]
fn a_name_stays_text() {
    let home = Home::new();
    let name = "../</script><b>]1,2";
    home.output(&format!("{SEEDED} --games 1 --out m --engine-set '1:name={name}'"));
    assert_eq!(games_in(&home, "m")[0]["black"], name);
    assert!(!home.read("m/report.html").contains("<b>"));
    assert_has(&home.read("m/game-0001.sgf"), &["PB[../</script><b>\\]1,2]"]);
    assert_has(&home.read("m/game-0001.psq"), &["Piskvorky 7x7", &format!("\n_{name}\n")]);
    assert_eq!(home.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn made_openings_differ_and_a_match_takes_them() {
    let home = Home::new();
    for game in ["shogi", "go", "renju"] {
        let lines = home.output(&format!("openings --game {game} --count 4 --nodes 4"));
        assert_eq!(std::collections::BTreeSet::from_iter(lines.lines()).len(), 4, "{lines}");
        home.write("made.txt", lines);
        let engines = "--engine uct --engine uct --nodes 1 --max-moves 12";
        home.output(&format!("match --game {game} {engines} --openings made.txt"));
    }
    let none = home.refusal("openings --game go --size 2 --plies 1 --count 9");
    assert_has(&none, &["even openings were found"]);
}

#[test]
fn made_renju_openings_still_look_even_to_a_long_search() {
    let (home, flags) = (Home::new(), "--algorithm alphabeta --set threads=1 --set hash_mb=4");
    for opening in
        home.output(&format!("openings --game renju --count 5 --nodes 300 {flags}")).lines()
    {
        let stones = opening.split(' ').zip([2, 1].into_iter().cycle()).map(|(point, owner)| {
            format!(
                "{},{},{owner}\n",
                point.as_bytes()[0] - b'a',
                point[1..].parse::<u8>().unwrap() - 1
            )
        });
        let script = format!("START 15\nINFO rule 4\nBOARD\n{}DONE\n", String::from_iter(stones));
        let answer = home.answer(&format!("{flags} --set nodes=19200 --set variety=0"), script);
        let rate = answer.rsplit_once("win rate ").unwrap().1.split_once('%').unwrap().0;
        assert!((25.0..=75.0).contains(&rate.parse::<f64>().unwrap()), "{opening}: {answer}");
    }
}

#[test]
fn a_match_whose_games_would_repeat_makes_openings_and_keeps_them() {
    let home = Home::new();
    let play = "match --game renju --engine alphabeta,nodes=20 --engine alphabeta,nodes=90 \
        --set variety=0 --set hash_mb=1 --max-moves 12";
    home.output(&format!("{play} --games 6 --out made"));
    let first = games_in(&home, "made");
    assert_eq!(summary_of(&home, "made")["repeated"], 0);
    assert_eq!(Vec::from_iter(first.iter().map(|game| &game["opening"])), [1, 1, 2, 2, 3, 3]);
    home.output(&format!("{play} --games 10 --extend --out made"));
    assert_eq!(games_in(&home, "made")[..6], first);
    assert_eq!(summary_of(&home, "made")["repeated"], 0);
    home.output(&format!("{play} --games 4 --opening '' --out plain"));
    assert_eq!(summary_of(&home, "plain")["repeated"], 2);
}

#[test]
fn an_engine_joins_a_finished_gauntlet_and_a_rating_is_anchored() {
    let home = Home::new();
    let play = format!("{SEEDED} --format gauntlet --out g --games 4");
    home.output(&play);
    let before = home.read("g/games.jsonl");
    let joined = format!("{play} --engine uct,playouts=1 --anchor uct=1500");
    assert_has(&home.refusal(&joined), &["add --extend"]);
    let out = home.output(&format!("{joined} --extend"));
    assert_eq!(out.matches("\ngame ").count(), 4);
    assert!(home.read("g/games.jsonl").starts_with(&before));
    let ratings = summary_of(&home, "g")["ratings"].as_array().unwrap().clone();
    assert_eq!(ratings.iter().find(|it| it["name"] == "uct").unwrap()["elo"], 1500.0);
    assert_has(&home.output("match report g --anchor 3=700"), &["700"]);
    assert_has(&home.refusal("match report g --anchor utc=0"), &["unknown engine"]);
}
