//! Fouls and fives under each rule.

use kiban_game::{Game, Outcome, Player, perft};
use kiban_renju::Renju;

fn foul_at_h8(setup: &str) -> Option<&'static str> {
    Renju::from_setup(setup).unwrap().parse_move("h8").err().map(|error| error.cause)
}

#[test]
fn fouls_are_named() {
    for (setup, foul) in [
        ("black=f8,g8,h6,h7", Some("double three")),
        ("black=e8,g8,h5,h7", Some("double three")),
        ("black=f8,g8,h6,h7 white=e8", None),
        ("black=e8,f8,g8,h5,h6,h7 white=d8,h4", Some("double four")),
        ("black=e8,g8,i8,k8", Some("double four")),
        ("black=d8,e8,g8,j8,k8", Some("double four")),
        ("black=e8,f8,g8,h6,h7", None),
        ("black=e8,f8,g8,i8,j8", Some("overline")),
        // Either end of this row would make six, so it is no three.
        ("black=g8,i8,d8,l8,h6,h7", None),
        ("black=f8,g8,h6,h7 turn=w", None),
        ("black=f8,g8,h6,h7 rule=exact5", None),
    ] {
        assert_eq!(foul_at_h8(setup), foul, "{setup}");
    }
}

#[test]
fn five_beats_any_foul() {
    let setup = "black=d8,e8,f8,g8,h5,h6,h7,h9,h10";
    let game = Renju::from_history(setup, &["h8"]).unwrap();
    assert_eq!(foul_at_h8(setup), None);
    assert_eq!(game.outcome(), Some(Outcome::win(Player::BLACK, "five")));
}

#[test]
fn a_three_whose_straight_four_is_a_foul_or_a_five_is_no_three() {
    let split = "black=e8,g8,h6,h7";
    assert_eq!(foul_at_h8(split), Some("double three"));
    assert_eq!(foul_at_h8(&format!("{split},f9,f10,f11 white=f12")), None);
    assert_eq!(foul_at_h8(&format!("{split},f9,f10,f11,f12")), None);
    assert_eq!(foul_at_h8(&format!("{split},f10,f11,e9,d10")), None);
}

#[test]
fn an_overline_wins_only_where_the_rule_says() {
    for (rule, colour, wins) in [
        ("freestyle", "black", true),
        ("exact5", "black", false),
        ("exact5", "white", false),
        ("renju", "white", true),
    ] {
        let setup = format!("rule={rule} turn={colour} {colour}=a1,b2,c3,e5,f6");
        let game = Renju::from_history(&setup, &["d4"]).unwrap();
        assert_eq!(game.outcome().is_some(), wins, "{setup}");
    }
}

#[test]
fn rows_reach_the_corners_of_the_largest_board() {
    for (stones, last) in
        [("z1,y2,x3,w4", "v5"), ("a26,b25,c24,d23", "e22"), ("z22,z23,z24,z25", "z26")]
    {
        let game = Renju::from_history(&format!("size=26 black={stones}"), &[last]).unwrap();
        assert_eq!(game.winner(), Some(Player::BLACK), "{stones}");
    }
}

#[test]
fn perft_counts_the_points() {
    assert_eq!(perft(&Renju::from_setup("size=6x5").unwrap(), 3), 30 * 29 * 28);
}
