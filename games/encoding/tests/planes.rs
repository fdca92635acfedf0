//! Version 1 of the planes and the indexes, which users' networks depend on.

use std::collections::BTreeSet;

use kiban_encoding::{Encoded, open};
use kiban_game::{Player, Rng};

const BREAKTHROUGH: &str = include_str!("../../gdl/sheets/breakthrough5x5.kif");

/// Each plane's places that are not 0, or its one value if it is filled with that.
fn planes(game: &dyn Encoded) -> Vec<String> {
    let (shape, mut bytes) = (game.shape(), vec![0; game.shape().bytes()]);
    game.write_planes(&mut bytes);
    let describe = |plane: &[u8]| match plane {
        [first, rest @ ..] if rest.iter().all(|it| it == first) => format!("={first}"),
        _ => Vec::from_iter((0..plane.len()).filter(|&it| plane[it] > 0).map(|it| it.to_string()))
            .join(" "),
    };
    bytes.chunks(shape.height * shape.width).map(describe).collect()
}

fn index(game: &dyn Encoded, text: &str) -> u32 {
    game.find(text).unwrap().index
}

#[test]
fn go_is_seen_by_the_side_to_move_row_by_row_from_a1() {
    let game = open("go", "size=3x2 komi=2.5", &["A1", "B1", "C2"]).unwrap();
    let expected = ["1", "0 5", "=0", "0", "2 3 4", "5", "1", "=0", "=0", "=1", "=5", "=0"];
    assert_eq!(planes(&*game), expected);
    assert_eq!(["C1", "A2", "pass"].map(|text| index(&*game, text)), [2, 3, 6]);
    let passed = open("go", "size=3x2 komi=2.5", &["A1", "pass"]).unwrap();
    assert_eq!(planes(&*passed)[5..], ["=0", "0", "=1", "=1", "=1", "=0", "=5"]);
}

#[test]
fn renju_shows_where_black_may_not_play() {
    let game =
        open("renju", "size=7 black=c4,e4,d3,d5 white=a1,g7,a7,g1 turn=b", &[""; 0]).unwrap();
    let found = planes(&*game);
    assert_eq!([&*found[0], &found[1], &found[3]], ["17 23 25 31", "0 6 42 48", "=1"]);
    assert!(found[2].contains(" 22 26 ") && game.find("d4").is_none());
    assert_eq!(index(&*game, "c2"), 9);
}

#[test]
fn shogi_is_turned_round_for_white() {
    let black = open("shogi", "8k/9/9/9/9/9/2+P6/9/4K4 b 2Pr 1", &[""; 0]).unwrap();
    let white = open("shogi", "4k4/9/6+p2/9/9/9/9/9/K8 w R2p 1", &[""; 0]).unwrap();
    let mut expected = vec!["=0"; 44];
    for (plane, text) in [(7, "44"), (8, "60"), (21, "0"), (28, "=2"), (40, "=1")] {
        expected[plane] = text;
    }
    assert_eq!(planes(&*white), expected);
    expected[43] = "=1";
    assert_eq!(planes(&*black), expected);
    assert_eq!([index(&*black, "7g7f"), index(&*white, "3c3d")], [59; 2]);
    assert_eq!(index(&*black, "P*1b"), 20 * 81 + 1);
}

#[test]
fn a_gdl_role_without_a_choice_is_played_for() {
    let mut game = open("gdl", BREAKTHROUGH, &[""; 0]).unwrap();
    let (start, moves) = (planes(&*game), game.legal_moves());
    assert_eq!(start[start.len() - 2..], ["=1", "=0"]);
    game.play(moves[0]).unwrap();
    assert_eq!(game.turn(), Player(1));
    assert!(game.legal_moves().len() > 1);
    assert_ne!(planes(&*game), start);
}

#[test]
fn every_legal_move_has_an_index_of_its_own() {
    let mut rng = Rng::new(1);
    for (name, setup) in
        [("shogi", ""), ("go", "size=5"), ("renju", "size=9"), ("gdl", BREAKTHROUGH)]
    {
        let mut game = open(name, setup, &[""; 0]).unwrap();
        for _ in 0..400 {
            let moves = game.legal_moves();
            let indexes = BTreeSet::from_iter(moves.iter().map(|mv| mv.index as usize));
            assert!(indexes.len() == moves.len() && indexes.last() < Some(&game.shape().moves));
            let mv = rng.pick(&moves).unwrap();
            assert_eq!(game.find(&game.text(mv)), Some(mv), "{name}");
            game.play(mv).unwrap();
            if let Some(rewards) = game.rewards() {
                assert_eq!(rewards.iter().sum::<f32>(), 0.0, "{name}");
                break;
            }
        }
    }
}
