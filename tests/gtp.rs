use crate::support::{Home, Talk, assert_has, count};

const QUICK: [&str; 4] = ["--set", "playouts=300", "--set", "seed=1"];

/// Checks a transcript of `command -> response` lines, where `|` stands for a line break.
pub fn transcript(talk: &mut Talk, steps: &str) {
    for step in steps.lines() {
        let (command, response) = step.trim().split_once(" -> ").unwrap();
        assert_eq!(talk.gtp(command).replace('\n', "|"), response, "{command}");
    }
}

/// Black owns columns A to E of 9x9 and White the rest, with a dead stone in each.
fn finished_game(talk: &mut Talk) {
    talk.gtp("boardsize 9");
    let walls = (1..=9).flat_map(|row| [format!("b E{row}"), format!("w F{row}")]);
    let eyes = "b A5,b B5,b C5,b D5,b B2,b C8,w G5,w H5,w J5,w H2,w H8,w A9,b J1".split(',');
    for stone in walls.chain(eyes.map(String::from)) {
        assert_eq!(talk.gtp(format!("play {stone}")), "=");
    }
}

#[test]
fn a_batch_is_answered_in_order() {
    let input = "1 boardsize 5\n\n# a comment\n2 genmove b\nname\r\n4 nonsense\n5 undo\n6 undo\nquit\nname\n";
    let out = Home::new().answer("--set playouts=300 --set seed=1", input);
    assert_eq!(
        out,
        "=1 \n\n=2 C3\n\n= Kiban\n\n?4 unknown command\n\n=5 \n\n?6 cannot undo\n\n= \n\n"
    );
}

#[test]
fn every_listed_command_is_known() {
    let mut talk = Talk::start(&[]);
    for name in talk.gtp("list_commands")[2..].lines() {
        assert_eq!(talk.gtp(format!("known_command {name}")), "= true");
    }
    assert_eq!(talk.gtp("known_command nothing"), "= false");
}

#[test]
fn sabaki_can_sync_any_position() {
    transcript(
        &mut Talk::start(&QUICK),
        "boardsize 25 -> =
        play b Z25 -> =
        boardsize 26 -> ? unacceptable size
        play w z25 -> ? illegal move
        rectangular_boardsize 3 2 -> =
        komi -3.5 -> =
        play b A1 -> =
        play b C2 -> =
        play w pass -> =
        play white B1 -> =
        undo -> =
        showboard -> = |   A B C| 2 . . X 2| 1 X . . 1|   A B C
        play b A3 -> ? expected a vertex on the board, got 'A3'",
    );
}

#[test]
fn handicaps_are_placed_on_an_empty_board_only() {
    transcript(
        &mut Talk::start(&QUICK),
        "boardsize 9 -> =
        fixed_handicap 10 -> ? invalid number of stones
        fixed_handicap 3 -> = C3 G7 C7
        undo -> ? cannot undo
        place_free_handicap 2 -> ? board not empty
        clear_board -> =
        set_free_handicap A1 A1 -> ? bad vertex list: A1 is given twice
        set_free_handicap A1 B2 -> =
        play w B2 -> ? illegal move
        clear_board -> =
        place_free_handicap 2 -> = C3 G7",
    );
}

#[test]
fn superko_is_accepted_but_never_generated() {
    let mut talk = Talk::start(&QUICK);
    talk.gtp("boardsize 5");
    for stone in "b B3,b C4,b C2,w D4,w D2,w E3,w C3,b D3".split(',') {
        talk.gtp(format!("play {stone}"));
    }
    transcript(&mut talk, "play w C3 -> ? illegal move\nplay w pass -> =\nplay b pass -> =");
    assert_has(&talk.gtp("lz-genmove_analyze w 100 allow w C3,A1 1"), &["play A1"]);
    transcript(&mut talk, "undo -> =\nplay w C3 -> =");
}

#[test]
fn analysis_streams_until_the_next_command() {
    let mut talk = Talk::start(&[]);
    talk.gtp("boardsize 9");
    for command in ["7 lz-analyze B 2", "7 lz-analyze 2"] {
        assert_eq!(talk.send(command).line(), "=7");
        for _ in 0..3 {
            let line = talk.line();
            let words: Vec<&str> = line.split(' ').collect();
            assert_eq!(
                [0, 1, 3, 5, 7, 9, 11, 13].map(|at| words[at]),
                ["info", "move", "visits", "winrate", "prior", "lcb", "order", "pv"]
            );
            let [win_rate, lcb] = [6, 10].map(|at| words[at].parse::<u32>().unwrap());
            assert!(words[2] == words[14] && lcb <= win_rate && win_rate <= 10_000, "{line}");
        }
        let rest = talk.send("8 name").through(str::is_empty);
        assert_eq!(count(&rest, "info move"), rest.len() - 1);
        assert_eq!(talk.through(str::is_empty), ["=8 Kiban", ""]);
    }
    talk.send("lz-analyze 10");
    assert_eq!(talk.end().last().unwrap(), "");
}

#[test]
fn genmove_with_analysis_ends_with_its_move() {
    let mut talk = Talk::start(&QUICK);
    talk.gtp("boardsize 9");
    let response = talk.gtp("lz-genmove_analyze b 50");
    let vertex = response.lines().last().unwrap().strip_prefix("play ").unwrap();
    let last_report = response.lines().nth_back(1).unwrap();
    assert!(response.starts_with("=\ninfo move "), "{response}");
    assert!(last_report.starts_with(&format!("info move {vertex} ")), "{response}");
    assert_eq!(talk.gtp(format!("play w {vertex}")), "? illegal move");
    let suggested = talk.gtp("reg_genmove w");
    assert_eq!(talk.gtp(format!("play w {}", &suggested[2..])), "=");
}

#[test]
fn the_tree_is_reused() {
    let mut talk = Talk::start("--algorithm alsb --set playouts=300");
    talk.gtp("boardsize 5");
    let mut visits = || {
        let response = talk.gtp("lz-genmove_analyze 1000");
        let counts = response.split(" visits ").skip(1);
        counts.map(|rest| rest.split(' ').next().unwrap().parse::<u32>().unwrap()).sum::<u32>()
    };
    assert!(visits() <= 300);
    assert!(visits() > 300);
}

#[test]
fn scoring_is_fresh_and_takes_dead_stones_off() {
    let mut talk = Talk::start(&QUICK);
    finished_game(&mut talk);
    transcript(
        &mut talk,
        "final_status_list dead -> = J1|A9
        final_score -> = B+1.5
        komi 9 -> =
        final_score -> = 0
        undo -> =
        final_status_list dead -> = A9
        final_status_list seki -> =",
    );
}

#[test]
fn a_won_game_is_ended_by_a_pass_unless_cleaning_up() {
    let mut talk = Talk::start(&QUICK);
    finished_game(&mut talk);
    transcript(&mut talk, "play w pass -> =\ngenmove b -> = pass\nundo -> =");
    assert_ne!(talk.gtp("kgs-genmove_cleanup b"), "= pass");
}

#[test]
fn the_budget_follows_the_clock() {
    let home = Home::new();
    home.install("probe");
    let flags = "--plugin-dir libs --algorithm probe --set act=clock --set answer=A1";
    for (clock, expected) in [
        ("name", "Some(2000)"),
        ("time_settings 0 10 5", "Some(1880)"),
        ("kgs-time_settings byoyomi 0 3 5\ntime_left b 3 5", "Some(2830)"),
        ("kgs-time_settings absolute 900\ntime_left b 120 0", "Some(2830)"),
    ] {
        assert_has(&home.run(flags, format!("{clock}\ngenmove b\nquit\n")).err, &[expected]);
    }
}

#[test]
fn loadsgf_stops_before_a_move_and_keeps_the_game_on_failure() {
    let mut talk = Talk::start(&QUICK);
    talk.home.write("my game.sgf", "(;SZ[3]KM[0.5]AB[aa];W[bb](;B[cc];W[ca])(;B[ac]))");
    talk.home.write("bad.sgf", "(;SZ[3];B[aa];W[aa])");
    transcript(
        &mut talk,
        "loadsgf my game.sgf -> = black
        loadsgf my game.sgf 3 -> = white
        loadsgf bad.sgf -> ? cannot load file bad.sgf: move 2: illegal move 'A3': the point is occupied
        showboard -> = |   A B C| 3 X . . 3| 2 . O . 2| 1 . . X 1|   A B C",
    );
}

#[test]
fn algorithms_swap_and_bring_their_commands() {
    transcript(
        &mut Talk::probe(&["answer=d4"]),
        "genmove b -> = D4
        play b C3 -> =
        probe-echo Q16 -> = Q16|D4 b:C3
        final_status_list dead -> = C3|D4
        gogui-analyze_commands -> = param/Options/kiban-set|plist/Dead Stones/final_status_list dead|plist/Echo/probe-echo %p
        kiban-set answer E5 -> =
        kiban-set act panik -> ? unknown value 'panik'; did you mean 'panic'?
        genmove w -> = E5
        kiban-algorithm ucb -> ? unknown algorithm 'ucb'; did you mean 'uct'?
        kiban-algorithm uct -> = uct
        probe-echo Q16 -> ? unknown command",
    );
}

#[test]
fn a_setting_that_the_plugin_refuses_is_undone() {
    let mut talk = Talk::probe(&["answer=D4"]);
    assert_has(&talk.gtp("kiban-set model missing.bin"), &["? probe: no model at"]);
    assert_eq!(talk.gtp("genmove b"), "= D4");
}

#[test]
fn pondering_yields_to_the_next_command() {
    let input = "boardsize 7\ngenmove b\ngenmove w\ntime_left w 10 0\nname\ngenmove b\n";
    let out = Home::new().answer("--set clock.ponder=true --set clock.move_time=30ms", input);
    assert_eq!(out.matches("= ").count(), 6, "{out}");
}
