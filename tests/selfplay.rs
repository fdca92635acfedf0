//! `kiban selfplay`. The checks in `outside/` read its arrays with NumPy and cshogi.

use std::io::Read;

use crate::evaluators::with_evaluator;
use crate::support::{Home, assert_has, json_lines, project};

const PLAY: &str =
    "selfplay --game renju --size 7 --engine uct --nodes 20 --seed 1 --concurrency 1";

/// The shape and the bytes of an array.
fn array(home: &Home, file: &str, name: &str) -> (String, Vec<u8>) {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(home.path(file)).unwrap()).unwrap();
    let mut bytes = Vec::new();
    archive.by_name(&format!("{name}.npy")).unwrap().read_to_end(&mut bytes).unwrap();
    let data = bytes.split_off(10 + usize::from(bytes[8]));
    (String::from_utf8_lossy(&bytes).split(['(', ')']).nth(1).unwrap().replace(' ', ""), data)
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number)).collect()
}

fn games(home: &Home, journals: &[&str]) -> Vec<serde_json::Value> {
    let mut games = Vec::from_iter(journals.iter().flat_map(|it| json_lines(&home.read(it))));
    games.sort_by_key(|game| game["id"].as_u64());
    games
}

#[test]
fn every_game_gives_policies_that_add_up_to_one() {
    let home = with_evaluator("");
    let sheet = format!("'{}'", project("games/gdl/sheets/breakthrough5x5.kif").display());
    for (out, game, moves) in
        [(0, "go --size 5", 26), (1, "renju --size 6", 36), (2, "shogi", 2187), (3, &sheet, 0)]
    {
        let engine = "--plugin-dir net --engine puct,evaluator=net --nodes 8 --max-moves 40";
        home.output(&format!("selfplay --game {game} {engine} --games 5 --out {out}"));
        let file = format!("{out}/selfplay-0001.npz");
        let [policy, value] = ["policy", "value"].map(|name| floats(&array(&home, &file, name).1));
        let width = policy.len() / value.len();
        assert!(value.len() > 20 && (width == moves || moves == 0), "{game}");
        assert!(policy.chunks(width).all(|row| (row.iter().sum::<f32>() - 1.0).abs() < 1e-5));
        assert!(value.iter().all(|value| [-1.0, 0.0, 1.0].contains(value)));
        assert!(array(&home, &file, "planes").0.starts_with(&format!("{},", value.len())));
    }
}

#[test]
fn a_run_that_was_cut_short_carries_on_to_the_same_files() {
    let home = Home::new();
    home.output(&format!("{PLAY} --games 6 --out whole"));
    home.output(&format!("{PLAY} --games 3 --out cut"));
    let journal = home.read("cut/selfplay.jsonl");
    home.write("cut/selfplay.jsonl", format!("\n{}", &journal[..journal.len() - 30]));
    std::fs::remove_file(home.path("cut/selfplay-0001.npz")).unwrap();
    let out = home.output(&format!("{PLAY} --games 6 --out cut"));
    assert_has(&out, &["2 games are already played", "Played 4 games"]);
    let bytes = |folder| std::fs::read(home.path(folder).join("selfplay-0001.npz")).unwrap();
    assert!(bytes("cut") == bytes("whole"));

    let other = format!("{PLAY} --games 9 --out cut").replace("20", "30");
    assert_has(&home.refusal(&other), &["its limits.nodes is 20, not 30", "choose another --out"]);
    home.write("cut/selfplay.jsonl", format!("{{\n{journal}"));
    let damaged = home.refusal(&format!("{PLAY} --games 9 --out cut"));
    assert_has(&damaged, &["selfplay.jsonl:1", "damaged"]);
}

#[test]
fn shards_play_the_same_games_once() {
    let home = Home::new();
    home.output(&format!("{PLAY} --games 8 --out whole"));
    home.output(&format!("{PLAY} --games 8 --out split --shard 2/2"));
    assert_has(&home.output(&format!("{PLAY} --games 8 --out split")), &["Played 4 games"]);
    assert_has(&home.output(&format!("{PLAY} --games 8 --out split --shard 1/2")), &["Played 0"]);
    let split = games(&home, &["split/selfplay.jsonl", "split/selfplay-2-of-2.jsonl"]);
    assert_eq!(split, games(&home, &["whole/selfplay.jsonl"]));
    assert!(split[1..].iter().all(|game| game["moves"] != split[0]["moves"]));
}

#[test]
fn a_gdl_game_starts_from_made_openings() {
    let (home, sheet) = (Home::new(), project("games/gdl/sheets/breakthrough5x5.kif"));
    let game = format!("--game '{}' --nodes 50", sheet.display());
    home.write("made.txt", home.output(&format!("openings {game} --count 2 --plies 2")));
    home.output(&format!("selfplay {game} --games 2 --openings made.txt --random-plies 0 --out o"));
    let played = games(&home, &["o/selfplay.jsonl"]);
    let opening = |game: usize| &played[game]["moves"].as_array().unwrap()[..2];
    assert!(opening(0) != opening(1) && played[0]["decisions"][0]["ply"] == 2);
}

#[test]
fn records_become_the_same_arrays() {
    let home = Home::new();
    home.write("mine/won.sgf", "(;GM[1]SZ[5]KM[0.5]RE[W+R];B[cc];W[ae];B[])");
    home.write("mine/open.sgf", "(;GM[1]SZ[5];B[cc])");
    home.write("mine/large.sgf", "(;GM[1]SZ[9]RE[B+R];B[cc])");
    let convert = "selfplay --game go --size 5 --from mine --out arrays";
    assert_has(&home.output(convert), &["1 game and 3 positions", "names no winner", "9x9"]);
    let read = |name| array(&home, "arrays/records-0001.npz", name);
    let policy = floats(&read("policy").1);
    let taught = policy.chunks(26).map(|row| row.iter().position(|&it| it == 1.0).unwrap());
    assert_eq!(Vec::from_iter(taught), [12, 0, 25]);
    assert_eq!(floats(&read("value").1), [-1.0, 1.0, -1.0]);
    assert!(read("planes").0.starts_with("3,12,5,5"));
    assert_has(&home.refusal(convert), &["exists"]);
    let large = home.output("selfplay --game go --from mine/large.sgf mine/won.sgf --out large");
    assert_has(&large, &["1 game and 1 position", "5x5"]);
}

#[test]
fn a_deleted_game_is_played_again_and_arrays_without_their_games_stay() {
    let home = Home::new();
    let play = "selfplay --game shogi --engine alphabeta,hash_mb=1 --nodes 50 --max-moves 20 --games 3 --out o";
    home.output(play);
    let journal = home.read("o/selfplay.jsonl");
    home.write("o/selfplay.jsonl", journal.split_once('\n').unwrap().1);
    assert_has(&home.output(play), &["Played 1 game"]);
    let rows = floats(&array(&home, "o/selfplay-0001.npz", "value").1).len();
    assert_eq!(std::fs::read(home.path("o/selfplay-0001.psv")).unwrap().len(), 40 * rows);

    for file in ["o/selfplay.jsonl", "o/selfplay.json"] {
        std::fs::remove_file(home.path(file)).unwrap();
    }
    assert_has(&home.refusal(play), &["the arrays of other games"]);
}

#[test]
fn the_folders_seed_orders_the_openings() {
    let home = Home::new();
    home.write("few.txt", "A1\nB2\nC3\nD4\nE5\n");
    let play = "selfplay --game go --size 5 --engine uct --nodes 5 --openings few.txt --opening-order random";
    home.output(&format!("{play} --games 2 --out o"));
    let seed = &home.json("o/selfplay.json")["seed"];
    assert_has(
        &home.output(&format!("{play} --games 3 --out o --seed {seed}")),
        &["Played 1 game"],
    );
}

#[test]
fn a_game_in_two_formats_counts_once_and_keeps_its_scores() {
    let home = Home::new();
    home.write("mine/a.csa", "PI\n+\n+7776FU\n'** 47\n-3334FU\n'** 30\n+2726FU\n%TORYO\n");
    home.write("mine/a.kif", "手合割：平手\n1 ７六歩(77)\n2 ３四歩(33)\n3 ２六歩(27)\n4 投了\n");
    let out = home.output("selfplay --game shogi --from mine --out o");
    assert_has(&out, &["1 game and 3 positions", "1 repeat", "no score for 1 position"]);
    let psv = std::fs::read(home.path("o/records-0001.psv")).unwrap();
    let scores = psv.chunks(40).map(|row| i16::from_le_bytes([row[32], row[33]]));
    assert_eq!(Vec::from_iter(scores), [47, -30, 0]);
}
