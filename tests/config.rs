use crate::support::{Home, KIBAN, assert_has, finish, project};

fn options(home: &Home, args: &[&str]) -> String {
    home.answer(args, "kiban-set\n")
}

#[test]
fn a_bad_config_names_the_file_line_and_key_and_the_nearest_valid_one() {
    let home = Home::new();
    for (text, expected) in [
        (
            "\n[algorithms.uct]\nthraeds = 2",
            "my.toml:3: algorithms.uct.thraeds: unknown option 'thraeds'; did you mean 'threads'?",
        ),
        (
            "[algorithms.utc]\nthreads = 2",
            "my.toml:1: algorithms.utc: unknown algorithm 'utc'; did you mean 'uct'?",
        ),
        (
            "[shogi]\nplay = \"utc\"",
            "my.toml:2: shogi.play: unknown algorithm 'utc'; did you mean 'uct'?",
        ),
        (
            "[shogi]\npaly = \"uct\"",
            "my.toml:2: shogi.paly: unknown key 'paly'; did you mean 'play'?",
        ),
        ("[shogi]\nmate = \"uct\"", "my.toml:2: shogi.mate: uct cannot solve shogi"),
        ("[shoji]\nplay = \"uct\"", "my.toml:1: shoji: unknown key 'shoji'; did you mean 'shogi'?"),
        (
            "plugin_dir = []",
            "my.toml:1: plugin_dir: unknown key 'plugin_dir'; did you mean 'plugin_dirs'?",
        ),
        ("playouts = 2", "did you mean 'algorithms.uct.playouts'?"),
        ("[uct]\nthreads = 2", "did you mean 'algorithms.uct'?"),
        (
            "[algorithms.uct]\nthreads = 1.5",
            "my.toml:2: algorithms.uct.threads: expected a whole number from 1 to 256, got '1.5'",
        ),
        ("[clock]\nmargin = \"wide\"", "my.toml:2: clock.margin: expected a time"),
        ("# fine\n[go\n", "my.toml:2: [go: "),
        ("plugin_dirs = [\"C:\\plugins\"]", "single quotes"),
    ] {
        home.write("my.toml", text);
        assert_has(&home.refusal("--config my.toml"), &[expected]);
    }
    assert_has(&home.refusal("--config none.toml"), &["cannot read none.toml"]);
}

#[test]
fn bad_flags_are_explained() {
    let home = Home::new();
    assert_has(&home.refusal("--algorithm utc"), &["did you mean 'uct'"]);
    assert_has(&home.refusal("--set hashmb=1"), &["did you mean 'hash_mb'"]);
    assert_has(&home.refusal("--set threads"), &["KEY=VALUE"]);
    assert_has(&home.refusal("perft --game renju --depth 1 --komi 1"), &["komi does not apply"]);
}

#[test]
fn flags_override_the_file_which_is_found_unaided() {
    let home = Home::new();
    let folder = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".config" };
    home.write(
        &format!("{folder}/kiban/kiban.toml"),
        "[algorithms.uct]\nseed = 1_000\nthreads = 3",
    );
    assert_has(
        &options(&home, &["--algorithm", "uct", "--set", "uct.threads=2"]),
        &["uct.seed 1000\n", "uct.threads 2\n"],
    );
}

#[test]
fn a_lone_binary_finds_the_config_beside_it_and_its_built_in_plugins() {
    let home = Home::new();
    home.write("bin/kiban.toml", "[algorithms.uct]\nseed = 5");
    // A copy made by this process could still be open for writing in another test's child.
    assert!(finish(home.command("cp", &[KIBAN, "bin/pbrain-kiban"]), b"").ok);
    let listed = finish(home.command(home.path("bin/pbrain-kiban"), "plugin list"), b"");
    assert_has(&listed.out, &["alsb 0.1.0 (built-in)", "seed = 5"]);
}

#[test]
fn paths_are_relative_to_the_config_however_it_was_saved() {
    let home = Home::new();
    home.install("probe").write("etc/模型.bin", "");
    let text = "# 将棋の設定です\r\nplugin_dirs = ['../libs']\r\n[go]\r\nplay = ['probe', 'uct']\r\n[algorithms.probe]\r\nmodel = '模型.bin'\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [format!("\u{feff}{text}").into_bytes(), kiban_game::text::encode_shift_jis(text), utf16]
    {
        home.write("etc/k.toml", bytes);
        assert_has(&options(&home, &["--config", "etc/k.toml"]), &["/etc/模型.bin\n", "uct.seed"]);
    }
}

#[test]
fn every_shipped_config_works() {
    let home = Home::new();
    for entry in project("configs").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.to_str().unwrap();
        if path.file_name().unwrap().to_string_lossy().starts_with("match") {
            let args = ["match", name, "--games=1", "--size=5", "--max-moves=8", "--set=hash_mb=1"];
            assert_has(&home.output(&args), &["Elo"]);
        } else {
            assert_eq!(
                home.answer(&["--config", name, "--set", "hash_mb=8"], "isready\n"),
                "readyok\n",
                "{name}"
            );
        }
    }
}

#[test]
fn perft_prints_the_count_alone() {
    let home = Home::new();
    for (args, expected) in [
        ("--game shogi --depth 3", "25470\n"),
        ("--game shogi --depth 1 --handicap rook", "25\n"),
        ("--game go --depth 1", "362\n"),
        ("--game go --depth 2 --size 3", "91\n"),
        ("--game renju --depth 2", "50400\n"),
    ] {
        assert_eq!(home.output(&format!("perft {args}")), expected);
    }
}
