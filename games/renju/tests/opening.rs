//! The opening rules, turn by turn.

use kiban_renju::opening::Opening;
use kiban_renju::{Point, Setup};

fn play(rule: &str, turns: &str) -> Result<Opening, String> {
    let mut opening = Opening::new(rule.parse()?, &Setup::parse("").unwrap())?;
    for turn in turns.split("; ") {
        opening.apply(turn.parse()?)?;
        assert_eq!(opening.actions().last().unwrap().to_string(), turn);
    }
    Ok(opening)
}

const TEN: &str = "offer a1 a2 a3 a4 a5 a6 a7 a8 a9 a10";

#[test]
fn each_way_through_ends_with_the_right_stones_and_colours() {
    let offered = format!("h8; h9; swap; j8; i7; {TEN}; choose a3 b2");
    let refused = "h8; swap; h9; swap; j8; swap; i7; swap; l12";
    for (rule, turns, stones, is_swapped) in [
        ("swap2", "a1 b2 c3; swap", "a1 b2 c3", true),
        ("swap2", "a1 b2 c3; d4", "a1 b2 c3 d4", false),
        ("swap2", "a1 b2 c3; d4 e5; swap", "a1 b2 c3 d4 e5", false),
        ("swap2", "a1 b2 c3; d4 e5; f6", "a1 b2 c3 d4 e5 f6", true),
        (
            "soosyrv-8",
            "h8 h9 j10; declare a1 2; offer g7 g8; choose g8 o15",
            "h8 h9 j10 a1 g8 o15",
            false,
        ),
        (
            "soosyrv-8",
            "h8 h9 j10; swap; declare a1 1; offer g7; choose g7 g8",
            "h8 h9 j10 a1 g7 g8",
            true,
        ),
        (
            "Soosõrv-8",
            "h8 h9 j10; swap; declare a1 1; swap; offer g7; choose g7 g8",
            "h8 h9 j10 a1 g7 g8",
            false,
        ),
        ("taraguchi-10", &offered, "h8 h9 j8 i7 a3 b2", true),
        ("taraguchi-10", &format!("{refused}; swap"), "h8 h9 j8 i7 l12", true),
        ("taraguchi-10", &format!("{refused}; a1"), "h8 h9 j8 i7 l12 a1", false),
    ] {
        let opening = play(rule, turns).unwrap();
        let placed = Point::list(opening.stones());
        assert_eq!((opening.duty(), opening.is_swapped()), (None, is_swapped), "{turns}");
        assert_eq!(placed, stones);
    }
}

#[test]
fn a_turn_that_breaks_the_rule_is_refused_with_the_reason() {
    for (rule, turns, cause) in [
        ("swap2", "swap", "expected three stones"),
        ("swap2", "a1 b2 a1", "a1 is on a stone"),
        ("swap2", "a1 b2 p1", "p1 is on a stone or off the board"),
        ("swap2", "a1 b2 c3; d4 e5; f6 g7", "expected a swap, or one stone"),
        ("swap2", "a1 b2 c3; swap; d4", "the opening is over"),
        ("soosyrv-8", "h9 h8 h7", "outside the central 1x1"),
        ("soosyrv-8", "h8 h9 k8", "move 3, k8, is outside the central 5x5"),
        ("soosyrv-8", "h8 h9 h7; swap; swap", "expected a stone and a number"),
        ("soosyrv-8", "h8 h9 h7; declare h6 9", "from 1 to 8"),
        ("soosyrv-8", "h8 h9 h7; declare h6 2; offer g8", "an offer of 2"),
        ("soosyrv-8", "h8 h9 h7; declare h6 2; offer g9 i9", "g9 and i9 are symmetric"),
        // These four stones mirror about a line between two rows.
        ("soosyrv-8", "h8 h9 h7; declare h6 2; offer g8 g7", "g8 and g7 are symmetric"),
        ("soosyrv-8", "h8 h9 h7; declare h6 1; offer g8; swap", "expected one of the offers"),
        ("soosyrv-8", "h8 h9 h7; declare h6 1; offer g8; choose g9 a1", "g9 was not offered"),
        ("taraguchi-10", "h8; h9; j8; l8", "outside the central 7x7"),
        ("taraguchi-10", "h8; h9; j8; i7; m8", "outside the central 9x9"),
        ("taraguchi-10", &format!("h8; h9; j8; i7; swap; {TEN}"), "expected one stone"),
        ("yamaguchi", "h8", "unknown opening rule"),
        ("swap2", "h8 up", "is no turn"),
    ] {
        let error = play(rule, turns).unwrap_err();
        assert!(error.contains(cause), "{turns}: {error}");
    }
}

#[test]
fn a_rule_with_a_centre_needs_a_board_that_has_one() {
    let even = Setup::parse("size=20 rule=standard").unwrap();
    let fits = |rule: &str| Opening::new(rule.parse().unwrap(), &even).is_ok();
    assert_eq!(["swap2", "soosyrv-8", "taraguchi-10"].map(fits), [true, false, false]);
}
