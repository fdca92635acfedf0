use crate::support::{Home, Talk, assert_has};

const QUICK: [&str; 2] = ["--set", "playouts=300"];

/// Black, to move, has a double three at 7,7.
const DOUBLE_THREE: &str = "5,7,1\n0,0,2\n6,7,1\n0,2,2\n7,5,1\n14,0,2\n7,6,1\n14,2,2\nDONE";

/// We have 0 to 3 and 5 of row 0, so 4,0 is an overline. The opponent threatens five at 4,9.
const OVERLINE: &str =
    "BOARD\n0,0,1\n0,9,2\n1,0,1\n1,9,2\n2,0,1\n2,9,2\n3,0,1\n3,9,2\n5,0,1\n9,12,2\nDONE";

fn reply(talk: &mut Talk, lines: &str) -> String {
    talk.send(lines).through(|line| !line.starts_with("MESSAGE")).pop().unwrap()
}

#[test]
fn piskvork_plays_a_game() {
    let mut talk = Talk::start(&QUICK);
    assert_has(&reply(&mut talk, "ABOUT\r"), &["name=\"Kiban\", version=\""]);
    assert_has(&reply(&mut talk, "BEGIN\r"), &["ERROR", "START"]);
    assert_has(&reply(&mut talk, "START 99\r"), &["ERROR", "5 to 26"]);
    assert_eq!(reply(&mut talk, "start 20\r"), "OK");
    talk.send("INFO timeout_turn 0\r\nINFO timeout_match 0\r\nINFO max_memory 83886080\r\nINFO game_type 1\r");
    assert_eq!(reply(&mut talk, "begin\r"), "10,10");
    assert_eq!(reply(&mut talk, "TURN 10,10\r"), "ERROR 10,10 is occupied");
    assert_eq!(reply(&mut talk, "TURN 20,0\r"), "ERROR 20,0 is off the board");
    let ours = reply(&mut talk, "TURN 9,9\r");
    for stone in [&ours, "9,9", "10,10"] {
        assert_eq!(reply(&mut talk, &format!("TAKEBACK {stone}\r")), "OK");
    }
    assert_eq!(reply(&mut talk, "TAKEBACK 1,1\r"), "ERROR there is no stone on 1,1");
    assert_eq!(reply(&mut talk, "RECTSTART 9,5\r"), "OK");
    assert_eq!(reply(&mut talk, "RESTART\r"), "OK");
    assert_eq!(reply(&mut talk, "BEGIN\r"), "4,2");
    assert_has(&reply(&mut talk, "SWAP9\r"), &["UNKNOWN"]);
    talk.send("END\r");
    assert_eq!(talk.exit(), [""; 0]);
}

#[test]
fn the_rule_may_come_after_start() {
    for (rule, expected) in [(0, "4,0"), (2, "4,0"), (1, "4,9"), (4, "4,9")] {
        let mut talk = Talk::start(&QUICK);
        reply(&mut talk, "START 15");
        talk.send(format!("INFO rule {rule}"));
        assert_eq!(reply(&mut talk, OVERLINE), expected, "rule {rule}");
    }
}

#[test]
fn yixin_board_sets_up_without_a_move_and_sees_the_fouls() {
    let mut talk = Talk::start(&[]);
    assert_eq!(reply(&mut talk, "INFO rule 2\nstart 15 15"), "OK");
    assert_eq!(reply(&mut talk, &format!("yxboard\n{DOUBLE_THREE}\nyxshowforbid")), "FORBID 0707.");
    assert_eq!(reply(&mut talk, "INFO rule 0\nyxshowforbid"), "FORBID .");
    let stopped = reply(
        &mut talk,
        &format!("INFO rule 2\nINFO timeout_turn 900000\nboard\n{DOUBLE_THREE}\nyxstop"),
    );
    assert!(stopped.contains(',') && stopped != "7,7", "{stopped}");
    assert_eq!(reply(&mut talk, "YXSTOP\nRESTART"), "OK");
}

#[test]
fn a_board_may_be_out_of_order_or_hold_a_finished_row() {
    let mut talk = Talk::start(&QUICK);
    reply(&mut talk, "START 15");
    let board = "BOARD\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n0,1,3\n9,9,2\nDONE";
    assert_eq!(reply(&mut talk, &format!("INFO rule 2\n{board}")), "5,1");
}

#[test]
fn after_a_refused_board_or_rule_nothing_is_answered_for_the_one_before() {
    let mut talk = Talk::start(&QUICK);
    reply(&mut talk, "START 15");
    let set_up = format!("INFO rule 4\nyxboard\n{DOUBLE_THREE}\nYXSHOWFORBID");
    for stones in ["1,1,1\n1,1,2", "1,1,7\n2,2,1", "15,1,1", "what"] {
        for command in ["BOARD", "YXBOARD"] {
            assert_eq!(reply(&mut talk, &set_up), "FORBID 0707.");
            assert_has(&reply(&mut talk, &format!("{command}\n{stones}\nDONE")), &["ERROR"]);
            for request in ["YXSHOWFORBID", "TURN 9,9", "BEGIN"] {
                assert_has(&reply(&mut talk, request), &["ERROR", "the last BOARD was refused"]);
            }
        }
    }
    assert_eq!(reply(&mut talk, "RESTART"), "OK");
    assert_eq!(reply(&mut talk, "INFO rule 8\nBEGIN"), "ERROR the rule 8 is not supported");
    assert_eq!(reply(&mut talk, "INFO rule 0\nBEGIN"), "7,7");
}

#[test]
fn the_budget_keeps_to_both_clocks() {
    for (clock, expected) in [
        ("INFO timeout_turn 1000\nINFO timeout_match 0\nINFO time_left 5", "Some(930)"),
        ("INFO timeout_turn 30000\nINFO timeout_match 180000\nINFO time_left 25000", "Some(2830)"),
        ("INFO timeout_turn 0", "Some(5)"),
    ] {
        let mut talk = Talk::probe(&["act=clock", "answer=a1"]);
        assert_has(&talk.send(format!("START 15\n{clock}\nBEGIN")).find("MESSAGE"), &[expected]);
    }
}

#[test]
fn the_algorithm_swaps_while_running() {
    let mut talk = Talk::probe(&["answer=a1"]);
    reply(&mut talk, "START 15");
    assert_eq!(reply(&mut talk, "INFO kiban_set answer=b3\nBEGIN"), "1,2");
    assert_eq!(reply(&mut talk, "INFO kiban_algorithm uct\nINFO folder store\nRESTART"), "OK");
    assert_eq!(reply(&mut talk, "INFO pondering 1\nBEGIN"), "7,7");
    assert_eq!(reply(&mut talk, "RESTART"), "OK");
}

#[test]
fn a_turn_after_yxboard_is_the_opponents() {
    // Black's only way to five is the end of its own four.
    let ours = "0,0,1\n9,9,2\n1,0,1\n9,11,2\n2,0,1\n11,9,2\n3,0,1";
    let script = format!("START 15\nINFO rule 4\nYXBOARD\n{ours}\nDONE\nTURN 13,13\n");
    let out = Home::new().answer("--algorithm threats", script);
    assert_has(&out, &["win rate 100.0%", "\n4,0"]);
}

/// Twenty stones have been played, so Kiban is Black, and 6,7 would be an overline.
#[test]
fn the_stones_of_a_finished_row_count_towards_the_colour() {
    let stones = "0,0,3 14,0,2 1,0,3 14,2,2 2,0,3 14,4,2 3,0,3 14,6,2 4,0,3 14,8,2 \
                  3,7,1 14,10,2 4,7,1 14,12,2 5,7,1 12,0,2 7,7,1 12,2,2 8,7,1 12,4,2";
    let mut talk = Talk::start(&QUICK);
    assert_eq!(reply(&mut talk, "START 15\nINFO rule 6"), "OK");
    let answer = reply(&mut talk, &format!("BOARD\n{}\nDONE", stones.replace(' ', "\n")));
    assert!(answer.contains(',') && answer != "6,7", "{answer}");
}
