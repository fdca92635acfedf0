//! What real GUIs send, beyond what the protocols' descriptions say.

use std::env::consts::DLL_SUFFIX;

use crate::support::{Home, KIBAN, Talk, assert_has, count, finish};

#[test]
fn the_clocks_of_xboard_and_shogihome_are_kept() {
    let mut talk = Talk::probe(&["act=clock", "answer=7g7f"]);
    for (limits, expected) in [
        ("btime -2000 wtime 0 binc 3000 winc 3000", "Some(740)"),
        ("btime -9000 wtime 0 binc 3000 winc 3000", "Some(0)"),
        ("btime 300000 wtime 300000 movestogo 28", "Some(29780)"),
        ("btime 8000 wtime 8000 movestogo 1", "Some(2830)"),
        ("rtime 5 btime 0 wtime 0 what byoyomi 1000", "Some(930)"),
        ("btime wtime 0 byoyomi 1000.0", "Some(930)"),
    ] {
        let lines = talk.send(format!("position startpos\ngo {limits}")).until("bestmove");
        assert_has(&lines.join("\n"), &[expected, "bestmove 7g7f"]);
    }
}

#[test]
fn a_refused_position_gets_no_mate_of_the_one_before() {
    let input = "position sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1\n\
                 position sfen 8k/9/8P/8P/9/9/9/9/9 b S2r2b4g3s4n4l16p 1\ngo mate 500\n";
    let out = Home::new().answer(&[], input);
    assert_has(&out, &["the last one was refused\ncheckmate timeout\n"]);
}

#[test]
fn the_dialog_is_short_and_every_option_is_still_accepted() {
    let lines = Talk::start("--set uct.exploration=0.5").send("usi").until("usiok");
    let options = lines.iter().filter_map(|line| line.strip_prefix("option name "));
    let offered = Vec::from_iter(options.filter_map(|rest| rest.split(' ').next()));
    assert!(offered.len() <= 25, "{offered:?}");
    let wanted = ["USI_Hash", "Threads", "level", "alphabeta.model", "exploration", "MoreOptions"];
    assert_has(&offered.join(" "), &wanted);
    assert!(!offered.iter().any(|name| name.starts_with("coevolution")));

    let mut all = Talk::start("--set usi.options=all");
    let lines = all.send("usi").until("usiok");
    assert!(count(&lines, "option") > 50);
    let mut talk = Talk::start(&[]);
    for line in lines.iter().filter(|line| line.starts_with("option")) {
        let words: Vec<&str> = line.split(' ').collect();
        talk.send(format!("setoption name {} value {}", words[2], words[6]));
        // xboard takes the first choice for the default.
        assert!(words[4] != "combo" || words[6] == words[8], "{line}");
    }
    assert_eq!(talk.send("isready").line(), "readyok");
}

#[test]
fn one_text_option_sets_all_the_others_or_none() {
    let mut talk = Talk::start(&[]);
    talk.send("setoption name MoreOptions value shogi.play=uct, uct.playouts=77;Threads=1");
    assert_has(&talk.send("go").find("info"), &["nodes 77 "]);
    talk.find("bestmove");
    talk.send("setoption name MoreOptions value uct.playouts=5 OwlFeathers=a b.db");
    let error = talk.line();
    assert_has(&error, &["error", "OwlFeathers=a b.db: unknown option 'OwlFeathers'"]);
    assert!(!error.contains("did you mean"));
    assert_has(&talk.send("go").find("info"), &["nodes 77 "]);
}

#[test]
fn usi_hash_shows_the_configured_size_and_says_when_it_replaces_it() {
    let mut talk = Talk::start("--set hash_mb=48");
    assert_has(&talk.send("usi").find("option name USI_Hash"), &["default 48 "]);
    talk.find("usiok");
    assert_eq!(talk.send("setoption name USI_Hash value 48\nisready").line(), "readyok");
    let warning = talk.send("setoption name USI_Hash value 32").line();
    assert_has(&warning, &["warning: USI_Hash 32 replaces the configured hash_mb of 48"]);
}

#[test]
fn a_setting_that_reaches_no_algorithm_in_use_is_accepted_with_a_warning() {
    let home = Home::new();
    let warning = "warning: variety has no effect: it reaches alphabeta";
    let gtp = home.run(&[], "kiban-set variety 1\nkiban-set playouts 9\n");
    assert_eq!((gtp.out.as_str(), gtp.err.matches("warning").count()), ("= \n\n= \n\n", 1));
    assert_has(&gtp.err, &[warning]);
    assert_has(&home.run("--set variety=1", "name\n").err, &[warning]);
    let solve = ["solve", "4k4/9/4P4/9/9/9/9/9/9 b G 1", "--set", "variety=1"];
    assert_has(&home.run(&solve, "").err, &[warning]);
    let gomocup = "INFO kiban_algorithm uct\nINFO kiban_set variety=1\n";
    assert_has(&home.answer(&[], gomocup), &["MESSAGE", warning]);
    let usi =
        "setoption name variety value 1\nsetoption name Algorithm value uct\nisready\nisready\n";
    assert_eq!(home.answer(&[], usi).matches(warning).count(), 1);
    let in_time =
        "setoption name uct.rave value off\nsetoption name Algorithm value uct\nisready\n";
    assert_eq!(home.answer(&[], in_time), "readyok\n");
}

#[test]
fn help_is_given_before_a_protocol_is_picked() {
    let out = Home::new().answer(&[], "help\nisready\n");
    assert_has(&out, &["kiban --help", "genmove b", "\nreadyok\n"]);
}

#[test]
fn lizzie_gets_its_version_and_its_board() {
    let mut talk = Talk::start(&[]);
    let version = talk.gtp("version");
    let minor = version.split(' ').nth(1).unwrap().split('.').nth(1).unwrap();
    assert!(minor.parse::<u32>().unwrap() >= 15 && version.contains(env!("CARGO_PKG_VERSION")));
    assert_eq!(["boardsize 9 13", "play b A13"].map(|command| talk.gtp(command)), ["="; 2]);
    assert_has(&talk.gtp("play w K1"), &["? "]);
}

#[test]
fn sabakis_diagram_is_no_handicap() {
    let mut talk = Talk::start(&[]);
    let column = |letter: char| (1..=9).map(move |row| format!("{letter}{row}"));
    let stones: Vec<String> = column('D').chain(column('E')).collect();
    for command in ["boardsize 9", "komi 0", &format!("set_free_handicap {}", stones.join(" "))] {
        talk.gtp(command);
    }
    column('F').for_each(|vertex| assert_eq!(talk.gtp(format!("play w {vertex}")), "="));
    assert_eq!(talk.gtp("final_score"), "= B+9");
}

#[test]
fn gogui_sets_up_saves_and_interrupts() {
    let mut talk = Talk::probe(&["act=wait"]);
    let steps = ["boardsize 5", "gogui-setup b A1 w B2 b E5", "gogui-setup_player w", "play w C3"];
    assert_eq!(steps.map(|command| talk.gtp(command)), ["="; 4]);
    assert_has(&talk.gtp("printsgf"), &["SZ[5]", "AB[ae][ea]AW[bd]", ";W[cc]"]);
    let board = talk.gtp("showboard");
    for command in ["printsgf my game.sgf", "clear_board", "loadsgf my game.sgf"] {
        assert!(talk.gtp(command).starts_with('='));
    }
    assert_eq!(talk.gtp("showboard"), board);
    talk.home.write("notes.txt", "keep me");
    assert_has(&talk.gtp("printsgf notes.txt"), &["? notes.txt exists"]);
    assert_has(&talk.gtp("gogui-setup b D1"), &["? ", "before the first move"]);
    assert!(talk.gtp("cputime")[2..].parse::<f64>().unwrap() > 0.0);

    assert_eq!(talk.gtp("known_command gogui-interrupt"), "= true");
    talk.gtp("time_settings 0 9000 1");
    assert!(talk.gtp("genmove b\nname\ngenmove w\n# interrupt").starts_with("= "));
    assert_eq!(count(&talk.end(), "= "), 2);
}

#[test]
fn yixin_boards_clock_comes_before_its_start() {
    let mut talk = Talk::probe(&["act=clock", "answer=a1"]);
    talk.send(
        "START 15 15\nINFO timeout_turn 30000\nINFO timeout_match 120000\nINFO time_left 1000",
    );
    assert_has(&talk.send("start 15 15\nBEGIN").find("MESSAGE"), &["Some(94)"]);
    // A new game without a word about the clock starts with all of it.
    talk.find("0,0");
    assert_has(&talk.send("RESTART\nBEGIN").find("MESSAGE limit"), &["Some(14180)"]);
}

#[test]
fn yixin_board_gives_rows_before_columns() {
    let mut talk = Talk::start(&[]);
    talk.send(
        "start 15 10\nboard\n2,14,1\n2,13,1\n2,12,1\n2,11,1\n9,0,2\n9,2,2\n9,4,2\n9,6,2\ndone",
    );
    assert_eq!(talk.through(|line| line.starts_with(['E', '2'])).pop().unwrap(), "2,10");
    assert_has(&talk.send("board\n13,2,2\ndone").line(), &["ERROR", "off the board"]);
}

#[test]
fn yixin_boards_stop_is_seen_behind_its_database_query() {
    let mut talk = Talk::probe(&["act=wait"]);
    talk.send(
        "start 15 15\nINFO timeout_turn 9000000\nturn 7,7\nyxquerydatabaseall\n7,7\ndone\nyxstop",
    );
    talk.send("yxhashload\nstart.bin\nyxblockpath\n1,1\n2,2\ndone\nABOUT");
    let mut lines = talk.until("name=");
    lines.retain(|line| !line.starts_with("MESSAGE"));
    assert_eq!((lines.len(), count(&lines, "UNKNOWN")), (5, 2), "{lines:?}");
}

#[test]
fn todays_yixin_board_gets_its_sliders_labels_and_toolbar() {
    let mut talk = Talk::start(&[]);
    talk.send("info show_detail 3\nSTART 15\nyxshowinfo\nINFO hash_size 8192\nINFO max_node 3000");
    assert_has(&talk.until("MESSAGE INFO MAX_HASH").join("\n"), &["MESSAGE INFO MAX_THREAD_NUM "]);
    // White must stop a three, so most moves lose.
    let three = "yxboard\n7,7,2\n0,0,1\n7,8,2\n0,14,1\n7,9,2\ndone";
    let is_move = |line: &str| line.starts_with(|first: char| first.is_ascii_digit());
    let lines =
        talk.send(three).send("yxquerydatabaseallt\n7,7\ndone\nyxsearchdefend").through(is_move);
    assert!(["7,6", "7,10"].contains(&lines.last().unwrap().as_str()), "{lines:?}");
    assert_has(&lines.join("\n"), &["INFO PV 1\nINFO NUMPV ", "INFO WINRATE 0.", "INFO PV DONE"]);
    assert_eq!(count(&lines, "UNKNOWN"), 0);

    let two = talk.send("yxboard\n7,7,2\ndone\nyxbalancetwo 0").through(is_move).pop().unwrap();
    assert!(
        matches!(two.split(' ').collect::<Vec<_>>()[..], [one, other] if one != other),
        "{two}"
    );
    assert_has(&talk.send("yxdbmerge\nbook.db").line(), &["UNKNOWN Kiban has no database"]);
    assert!(talk.send("ABOUT").line().starts_with("name="));
}

#[test]
fn piskvork_reads_nothing_but_answers_and_messages() {
    let home = Home::new();
    home.install("probe").write(&format!("libs/text{DLL_SUFFIX}"), "not a library");
    std::fs::create_dir(home.path("Šťastný")).unwrap();
    let merged = "\"$0\" --plugin-dir libs --algorithm probe --set act=print --set answer=a1 2>&1";
    let input =
        b"INFO folder \x8a\x9dastn\xfd\r\nSTART 15\r\nINFO folder \x81\xff\r\nINFO\r\nBEGIN\r\n";
    let out = finish(home.command("sh", &["-c", merged, KIBAN]), input).out;
    let answers: Vec<&str> = out.lines().filter(|line| !line.starts_with("MESSAGE ")).collect();
    assert_eq!(answers, ["OK", "0,0"], "{out}");
    assert_has(&out, &["MESSAGE warning: skipped"]);
    assert_eq!(out.matches("INFO folder ignored").count(), 1, "{out}");
}
