//! Yixin-Board's analysis, and the levels of the default player.

use crate::support::{Talk, assert_has, case, count};

/// We are Black, and 7,4 or 7,8 makes an open four.
const OPEN_THREE: &str = "yxboard\n7,5,1\n0,0,2\n7,6,1\n0,14,2\n7,7,1\n14,0,2\ndone";

fn yixin(flags: &[&str]) -> Talk {
    let mut talk = Talk::start(flags);
    talk.send("INFO rule 2\nINFO max_node 3000\nstart 15 15").find("OK");
    talk
}

/// The messages, and the reply after them.
fn ask(talk: &mut Talk, lines: &str) -> (Vec<String>, String) {
    let mut heard = talk.send(lines).through(|line| !line.starts_with("MESSAGE"));
    let reply = heard.pop().unwrap();
    (heard, reply)
}

#[test]
fn the_flag_that_rapfis_edition_of_the_board_passes_is_accepted() {
    let (_, reply) = ask(&mut yixin(&["--force-utf8"]), &format!("{OPEN_THREE}\nyxnbest 1"));
    assert!(["7,4", "7,8"].contains(&reply.as_str()), "{reply}");
}

#[test]
fn nbest_shows_that_many_lines_and_the_marks_to_draw() {
    let (heard, reply) = ask(&mut yixin(&[]), &format!("{OPEN_THREE}\nyxnbest 3"));
    assert_eq!(count(&heard, "MESSAGE ("), 3);
    let marks = [format!("REALTIME BEST {reply}"), format!("REALTIME POS {reply}")];
    assert_has(
        &heard.join("\n"),
        &[&marks[0], &marks[1], "REALTIME VAL 9997", "(2) 9997", "| E8", "| I8"],
    );

    let (heard, _) = ask(&mut yixin(&[]), &format!("INFO show_detail 0\n{OPEN_THREE}\nyxnbest 1"));
    assert_eq!(count(&heard, "MESSAGE REALTIME"), 0);
}

#[test]
fn blocked_points_are_not_played_until_they_are_freed() {
    let (mut talk, again) = (yixin(&[]), OPEN_THREE.replace("yxboard", "board"));
    talk.send("yxblock\n7,4\n7,8\ndone\nyxhashclear\nstart 15 15").find("OK");
    assert!(!["7,4", "7,8"].contains(&ask(&mut talk, &again).1.as_str()));
    assert_eq!(ask(&mut talk, &format!("yxblockundo\n7,8\ndone\n{again}")).1, "7,8");
    assert_eq!(ask(&mut talk, &format!("yxblockreset\nyxblock\n7,8\ndone\n{again}")).1, "7,4");
    assert_has(&talk.send("yxblock\n7\ndone").line(), &["MESSAGE warning", "expected x,y"]);
}

#[test]
fn balancing_plays_towards_the_score_that_is_asked_for() {
    let mut talk = yixin(&[]);
    let mut rate = |score: i32| -> f64 {
        let (heard, _) =
            ask(&mut talk, &format!("yxboard\n7,7,1\n6,7,2\ndone\nyxbalanceone {score}"));
        heard.last().unwrap().trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap()
    };
    let (even, ahead) = (rate(0), rate(900));
    assert!((42.0..58.0).contains(&even) && ahead > even + 10.0, "{even} and {ahead}");
}

#[test]
fn a_level_keeps_the_default_players_plans_from_winning_for_it() {
    let board = OPEN_THREE.replace("yxboard", "board");
    for (setting, plans) in [("level=8", 1), ("level=2", 0), ("alphabeta.level=2", 0)] {
        let (heard, _) = ask(&mut yixin(&["--set", setting]), &board);
        assert_eq!(count(&heard, "MESSAGE plan"), plans, "{setting}");
    }
}

#[test]
fn it_is_recognised_by_its_first_words_and_black_plays_no_foul() {
    let lines = std::fs::read(case("renju/yixin-starts-as-black.txt")).unwrap();
    let mut talk = Talk::start(&[]);
    let heard = talk.send(lines).through(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    assert_ne!(heard.last().unwrap().trim(), "7,7");
}
