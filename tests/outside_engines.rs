//! Outside engines as algorithms. A second Kiban stands in for them.

use crate::support::{Home, KIBAN, Talk, assert_has, json_lines};

fn command(flags: &str) -> String {
    format!("cmd:{} {flags}", shell_words::quote(KIBAN))
}

fn through(flags: &str) -> Talk {
    Talk::start(&["--algorithm", &command(flags)])
}

/// A GTP engine that knows no analysis, answers each `genmove` with `A1`, and logs its commands.
const PLAIN_GTP: &str = r#"while read -r line; do
    echo "$line" >>log
    case $line in genmove*) printf '= a1\n\n' ;; quit) exit ;; *) printf '=\n\n' ;; esac
done"#;

/// The flags that make the script `engine.sh` the algorithm.
const SCRIPT: [&str; 2] = ["--algorithm", "cmd:sh engine.sh"];

fn with_script(script: &str) -> Home {
    let home = Home::new();
    home.write("engine.sh", script);
    home
}

/// A home whose script is [`PLAIN_GTP`], with further `cases` that come first.
fn with_gtp_cases(cases: &str) -> Home {
    with_script(&PLAIN_GTP.replace("case $line in", &format!("case $line in {cases}")))
}

#[test]
fn a_usi_engine_plays_analyses_ponders_and_solves() {
    let mut talk = through("--set hash_mb=4");
    talk.send("setoption name MultiPV value 2\nisready").until("readyok");
    let lines = talk.send("position startpos moves 7g7f 3c3d\ngo depth 4").until("bestmove");
    assert_has(&lines[lines.len() - 2], &["depth 4", "multipv 2", "score cp"]);
    assert_has(&talk.send("go nodes 500 searchmoves 9g9f").find("bestmove"), &["bestmove 9g9f"]);
    talk.send("go infinite").find("info depth");
    assert_has(&talk.send("stop").find("bestmove"), &["bestmove "]);
    talk.send("go ponder byoyomi 900000 depth 4").find("info depth");
    assert!(!talk.send("ponderhit").until("bestmove").concat().contains("warning"));
    talk.send("position sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1");
    assert_eq!(talk.send("go mate 5000").find("checkmate"), "checkmate G*5b");
}

#[test]
fn a_gtp_engine_analyses_with_ownership() {
    let mut talk = through("--set hash_mb=4 --set playouts=50");
    for command in ["boardsize 5", "play b C3"] {
        assert_eq!(talk.gtp(command), "=");
    }
    let line = talk.send("kata-analyze w 1 allow w A1,B2 1 ownership true").find("info move");
    assert!(line.starts_with("info move A1") || line.starts_with("info move B2"), "{line}");
    let owners = Vec::from_iter(line.split_once("ownership ").unwrap().1.split(' '));
    assert!(owners.len() == 25 && owners[12].starts_with('-'), "{line}");
    talk.send("name").find("= Kiban");
    assert_has(&talk.send("lz-genmove_analyze w 1").until("play ").concat(), &["visits"]);
}

#[test]
fn a_named_engine_has_its_folder_and_options_and_is_kept_in_step() {
    let home = Home::new();
    home.write("conf/bin/plain.sh", PLAIN_GTP);
    home.write(
        "conf/k.toml",
        "go.play = 'plain'\n[engines.plain]\ncommand = 'sh plain.sh'\ndir = 'bin'\noption.level = 3",
    );
    let script = "boardsize 9\nplay b E5\nplay b D4\ngenmove w\nundo\nplay w C3\ngenmove b\n";
    assert_eq!(home.answer("--config conf/k.toml", script).matches("= A1").count(), 2);
    let log = home.read("conf/bin/log");
    let told = Vec::from_iter(log.lines().filter(|line| !line.starts_with("time_")));
    let expected = "list_commands,level 3,boardsize 9,clear_board,komi 7.5,play b E5,play b D4,\
                    genmove w,undo,play w C3,genmove b,quit";
    assert_eq!(told.join(","), expected);
}

#[test]
fn a_gomocup_engine_follows_a_plugin_that_declines() {
    let home = Home::new();
    let chain = format!("renju.play=probe+{}", command("--set hash_mb=4"));
    let flags = ["--plugin-dir", "libs", "--set", &chain, "--set", "act=decline"];
    let script = "START 9\nBOARD\n0,0,1\n0,4,2\n1,0,1\n1,4,2\n2,0,1\n2,4,2\n3,0,1\n8,8,2\nDONE\n";
    let out = home.install("probe").answer(&flags, script);
    assert!(out.contains("\n4,0\n") && !out.contains("warning"), "{out}");
}

#[test]
fn an_engine_that_cannot_start_stops_play_with_its_last_words() {
    let home = Home::new();
    let options =
        format!("shogi.play = 'k'\n[engines.k]\ncommand = \"{}\"\noption.MultiPW = 2", command(""));
    home.write("k.toml", options);
    for (flags, cause) in [
        (["--algorithm", "cmd:./absent"], "absent: cannot start ./absent"),
        (
            ["--algorithm", "cmd:sh -c 'echo no nn.bin; exit 3'"],
            "exit status: 3; its last output: no nn.bin",
        ),
        (["--config", "k.toml"], "k: unknown option 'MultiPW'"),
    ] {
        let out = home.answer(&flags, "isready\nposition startpos\ngo byoyomi 300\n");
        assert_has(&out, &["info string error: ", cause, "bestmove resign"]);
        assert_has(&home.output(&[&flags[..], &["plugin", "list"]].concat()), &["    error: "]);
    }
}

#[test]
fn an_engine_that_dies_in_a_game_costs_one_move() {
    let home = with_gtp_cases("'genmove w') exit 9 ;;");
    let ran = home.run(&SCRIPT, "reg_genmove w\ngenmove b\n");
    assert_has(&ran.err, &["sh: its process ended (exit status: 9", "the host chose the move"]);
    assert!(ran.out.ends_with("= A1\n\n"));
}

#[test]
fn a_board_that_the_engine_refuses_stops_play() {
    let home = with_gtp_cases("'boardsize 21') printf '? too large\\n\\n' ;;");
    let script = "boardsize 21\ngenmove b\nboardsize 9\ngenmove b\n";
    let out = home.answer(&SCRIPT, script);
    assert_eq!(out, "= \n\n? sh: it refused 'boardsize 21': too large\n\n= \n\n= A1\n\n");
}

#[test]
fn an_error_about_a_setting_does_not_shift_a_gomocup_engines_answers() {
    let engine = "x=0; while read -r line; do case $line in START*) echo OK ;; END*) exit ;;
        'INFO rule'*) echo ERROR no rules, not even swap2 ;; DONE*) x=$((x + 1)); echo $x,0 ;; esac; done";
    let out = with_script(engine).answer(&SCRIPT, "START 15\nBEGIN\nTURN 9,9\n");
    let moves = Vec::from_iter(out.lines().filter(|line| !line.starts_with("MESSAGE")));
    assert!(moves == ["OK", "1,0", "2,0"] && out.contains("says: no rules"), "{out}");
}

#[test]
fn a_line_that_is_no_mate_is_not_passed_on_as_one() {
    let shuffle = "5i5h 5a5b 5h5i 5b5a ".repeat(3);
    let engine = format!(
        "while read -r line; do case $line in usi) echo usiok ;; isready) echo readyok ;;
        go*) echo checkmate {shuffle} ;; esac; done"
    );
    let out = with_script(&engine).answer(&SCRIPT, "position startpos\ngo mate 9000\n");
    assert_has(&out, &["its line is no mate", "checkmate timeout"]);
}

#[test]
fn no_gui_can_start_a_command() {
    let home = Home::new();
    let line = "cmd:touch started";
    for script in [
        format!("usi\nsetoption name Algorithm value {line}\nisready\ngo nodes 1\n"),
        format!("usi\nsetoption name shogi.mate value dfpn+{line}\nisready\n"),
        format!("kiban-set go.play {line}\nkiban-algorithm {line}\n"),
        format!("START 15\nINFO kiban_set renju.play={line}\nINFO max_node 1\nBEGIN\n"),
        "kiban-set engines.x.command touch started\n".into(),
    ] {
        assert_has(&home.answer("--set hash_mb=4", &script), &["config file"]);
        assert!(!home.path("started").exists());
    }
}

#[test]
fn a_wrong_engine_table_is_refused() {
    let home = Home::new();
    for (text, cause) in [
        ("[engines.x]\ndir = '.'", "[engines.x]: the command is empty"),
        ("[engines.x]\ncomand = 'a'", "k.toml:2: engines.x.comand: unknown key 'comand'"),
        ("[engines.uct]\ncommand = 'a'", "there is already an algorithm named uct"),
        ("go.play = 'x'\n[engines.x]\ncommand = 'a'\ngame = 'shogi'", "x cannot play go"),
    ] {
        home.write("k.toml", text);
        assert_has(&home.refusal("--config k.toml"), &[cause]);
    }
}

#[test]
fn a_chain_that_ends_in_an_engine_plays_a_match() {
    let home = Home::new();
    let chain = format!("probe+{},act=decline", command("--set level=4"));
    let flags = "match --game shogi --plugin-dir libs --out m --move-time 2s --engine alphabeta,level=1 --engine";
    home.install("probe").output(&Vec::from_iter(flags.split(' ').chain([&*chain])));
    for game in json_lines(&home.read("m/games.jsonl")) {
        assert_eq!(game["reason"], "checkmate", "{game}");
    }
}

#[test]
fn a_gtp_engine_whose_board_has_drifted_is_set_up_afresh() {
    let drift = "clear_board) n=$((n + 1)); printf '=\\n\\n' ;;
        'play w D4') [ $n = 1 ] && printf '? occupied\\n\\n' || printf '=\\n\\n' ;;";
    let script = "boardsize 9\nplay w D4\ngenmove b\ngenmove b\n";
    let out = with_gtp_cases(drift).answer(&SCRIPT, script);
    assert!(out.contains("occupied") && out.ends_with("= A1\n\n"), "{out}");
}

#[test]
fn an_engine_that_cannot_analyse_is_not_waited_for() {
    let home = with_script(PLAIN_GTP);
    home.write("game.sgf", "(;GM[1]SZ[9];B[ee])");
    let review = ["review", "game.sgf", "--nodes", "10", "--algorithm", "cmd:sh engine.sh"];
    assert_has(&home.refusal(&review), &["no command for analysis"]);
}

#[test]
fn a_gomocup_engines_limit_on_nodes_is_lifted_again() {
    let engine = "x=0; while read -r line; do echo $line >>log; case $line in START*) echo OK ;;
        END*) exit ;; DONE*) x=$((x + 1)); echo $x,0 ;; esac; done";
    let home = with_script(engine);
    let script = "START 15\nINFO max_node 50\nBEGIN\nINFO max_node 0\nTURN 9,9\n";
    home.answer(&SCRIPT, script);
    assert_has(&home.read("log"), &["max_node 50", "max_node 0"]);
}

#[test]
fn a_match_does_not_go_on_with_another_engine_under_the_same_name() {
    let home = Home::new();
    let configure = |level| {
        let line = command(&format!("--set level={level}"));
        home.write("k.toml", format!("[engines.k]\ncommand = \"{line}\""))
    };
    let play = "match --config k.toml --game shogi --engine k --engine uct --move-time 20ms \
                --time-margin 30s --max-moves 2 --out m --extend --games";
    configure(1);
    home.output(&format!("{play} 2"));
    configure(2);
    assert_has(&home.refusal(&format!("{play} 4")), &["the table [engines.k] of k has changed"]);
}

#[test]
fn a_number_outside_an_options_range_is_refused() {
    let engine = command("");
    let args = ["match", "--game", "shogi", "--engine", &engine, "--engine", "uct"];
    let refusal =
        Home::new().refusal(&[&args[..], &["--engine-set", "1:option.MultiPV=0"]].concat());
    assert_has(&refusal, &["MultiPV is 1 to ", "not '0'"]);
}
