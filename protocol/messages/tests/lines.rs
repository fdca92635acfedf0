//! Lines that GUIs and engines send, read and printed again.

use std::fmt::{Debug, Display};
use std::str::FromStr;
use std::time::Duration;

use kiban_game::Player;
use kiban_protocol::{gomocup, gtp, usi};

fn round_trip<T: FromStr<Err: Debug> + Display>(lines: &str) {
    for line in lines.lines().map(str::trim) {
        assert_eq!(line.parse::<T>().unwrap().to_string(), line);
    }
}

#[test]
fn usi_lines_print_as_they_were_read() {
    round_trip::<usi::Command>(
        "setoption name model value C:\\my models\\a b.bin
        setoption name model value <empty>
        setoption name Clear
        position startpos moves 7g7f P*5e
        position sfen 9/9/9/9/9/9/9/9/k8 b - 1
        go ponder btime 1 wtime 2 binc 3 winc 4
        go btime 0 wtime 0 byoyomi 1000 nodes 5 searchmoves 7g7f P*5e
        go mate 5000
        go mate infinite
        ponderhit btime 1 wtime 2 byoyomi 3
        gameover lose",
    );
    round_trip::<usi::Reply>(
        "id name Some Engine 1.0
        option name threads type spin default 1 min 1 max 256
        option name Algorithm type combo default a var a var b
        option name model type filename default <empty>
        bestmove 7g7f ponder 3c3d
        checkmate G*5b
        checkmate timeout
        info depth 3 nodes 10 score mate -4 pv 7g7f 3c3d
        info depth 3 score mate + pv 7g7f
        info score mate -
        info string two words",
    );
}

#[test]
fn malformed_usi_commands_are_errors() {
    for line in
        ["go btime", "go byoyomi x", "go mate soon", "position", "position sfen", "setoption"]
    {
        assert!(line.parse::<usi::Command>().is_err(), "{line}");
    }
}

#[test]
fn gomocup_lines_print_as_they_were_read() {
    round_trip::<gomocup::Command>(
        "START 15\nRECTSTART 20,15\nTURN 7,8\n0,14,2\nINFO folder C:\\a b",
    );
    round_trip::<gomocup::Reply>(
        "7,8\nSUGGEST 1,2\nFORBID 07080114.\nFORBID .\nname=\"a, b\", version=\"1\"",
    );
    assert_eq!("start 15 15\r".parse(), Ok(gomocup::Command::YxStart(15, 15)));
    assert!("1,2,4".parse::<gomocup::Command>().is_err());
}

#[test]
fn gtp_lines_are_cleaned_as_the_specification_says() {
    let command = gtp::Command::parse("12\tplay  b\x07 D4 # why\r").unwrap();
    assert_eq!(command.to_string(), "12 play b D4");
    assert_eq!(gtp::Command::parse("  # only a comment"), None);
    let response = gtp::Response { id: Some(3), text: Ok("a\n\n \nb\n".into()) };
    assert_eq!(response.to_string(), "=3 a\nb");
    assert_eq!(
        gtp::Response::parse("?7 no").unwrap(),
        gtp::Response { id: Some(7), text: Err("no".into()) }
    );
}

#[test]
fn analysis_arguments_come_in_each_guis_form() {
    let parse =
        |line: &str| gtp::Analysis::parse(&gtp::Command::parse(line).unwrap().args).unwrap();
    let sabaki = parse("lz-analyze W 50");
    assert_eq!(
        (sabaki.player, sabaki.interval),
        (Some(Player::WHITE), Some(Duration::from_millis(500)))
    );
    let lizzie = parse("lz-analyze interval 10 avoid b D4,Q16 1");
    assert_eq!((lizzie.player, lizzie.restrictions[0].vertices.len()), (None, 2));
}
