//! `kiban solve` on Go's life and death.

use crate::support::{Home, assert_has, json_lines};

/// A straight three in the corner.
const CORNER: &str = "AW[ab][bb][cb][db][da]AB[ac][bc][cc][dc][ec][eb][ea]";
/// A pyramid four on the lower side, with the colours the other way round.
const SIDE: &str =
    "AB[gs][gr][hr][hq][iq][jq][jr][kr][ks]AW[fs][fr][fq][gq][gp][hp][ip][jp][kp][kq][lq][lr][ls]";

#[test]
fn the_key_move_is_found_and_is_not_called_a_proof() {
    let home = Home::new();
    let solve = |words: &str| {
        let line = format!("solve {words} --set playouts=1000 --time 5m");
        home.output(&Vec::from_iter(line.split(' ')), "")
    };
    let games = [(CORNER, "B"), (CORNER, "W"), (SIDE, "W")]
        .map(|(stones, turn)| format!("(;GM[1]SZ[19]PL[{turn}]{stones})"));
    home.write("all.sgf", games[1..].concat());
    let results = json_lines(&solve("all.sgf --json"));
    assert_eq!(results.len(), 2);
    for (result, expected) in results.iter().zip([["B19", "lives"], ["J1", "kills"]]) {
        assert_eq!([&result["line"][0], &result["outcome"]], expected);
        assert_eq!(result["result"], "unknown");
    }
    home.write("one.sgf", &games[0]);
    assert_has(&solve("one.sgf"), &["no proof", "Black kills with B19"]);
    home.write("game.sgf", "(;GM[1]SZ[19];B[pd];W[dd])");
    assert_has(&home.refusal(&["solve", "game.sgf"]), &["kiban review"]);
}
