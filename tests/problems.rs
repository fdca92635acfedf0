//! Small random mating problems, and the rules by rsshogi alone, for checking solvers.

use kiban_game::{Game, Rng};
use kiban_shogi::Shogi;
use serde_json::Value;

use crate::support::Home;

/// Mate in 1 in several ways.
pub const COOKED: &str = "8k/9/7+P1/9/9/9/9/9/9 b 2G 1";
/// The rook mates from afar, and takes every drop with mate.
pub const DISTANT: &str = "7lk/7p1/9/7N1/6R2/9/9/9/9 b 2p 1";

/// What `kiban solve --json` says of one problem.
pub fn solve_one(sfen: &str, flags: &str) -> Value {
    Home::new().solve(&[sfen], flags).remove(0)
}

/// Asserts that `result` has each field of the object `expected`.
#[track_caller]
pub fn assert_fields(result: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result[key], value, "{key} in {result}");
    }
}

pub fn random_problems(seed: u64, count: usize) -> Vec<String> {
    let mut rng = Rng::new(seed);
    (0..count).map(|_| random(&mut rng).sfen()).collect()
}

/// A few pieces around a king near the edge, with small hands.
pub fn random(rng: &mut Rng) -> Shogi {
    loop {
        let mut cells = ["1"; 81];
        let mut place = |rng: &mut Rng, piece, rows: usize| {
            cells[9 * rng.below(rows) + 8 - rng.below(5)] = piece
        };
        for _ in 0..1 + rng.below(4) {
            let piece = rng.pick(&["P", "L", "N", "S", "G", "B", "R", "+P", "+B", "+R"]).unwrap();
            place(rng, piece, 5);
        }
        for _ in 0..rng.below(4) {
            let piece = rng.pick(&["p", "p", "l", "n", "s", "g", "b", "r"]).unwrap();
            place(rng, piece, 4);
        }
        if rng.below(4) == 0 {
            place(rng, "K", 6);
        }
        place(rng, "k", 2);
        let rows: Vec<String> = cells.chunks(9).map(<[&str]>::concat).collect();
        let mut hand = |pieces: &[&str], most| {
            (0..rng.below(most)).map(|_| rng.pick(pieces).unwrap()).collect::<String>()
        };
        let hands = hand(&["P", "P", "L", "N", "S", "G", "G", "B", "R"], 4)
            + &hand(&["p", "n", "s", "g"], 3);
        if let Ok(game) = Shogi::from_setup(&format!("{} b {hands} 1", rows.join("/"))) {
            return game;
        }
    }
}

/// Each legal move's text, and the position after it.
pub fn successors(game: &Shogi) -> Vec<(String, Shogi)> {
    game.move_list().into_iter().map(|mv| (game.move_text(mv), game.after(mv))).collect()
}

/// Those of the [`successors`] that give check.
pub fn checks(game: &Shogi) -> Vec<(String, Shogi)> {
    let checks = game.move_list().into_iter().filter(|mv| game.position().gives_check_move32(mv.0));
    checks.map(|mv| (game.move_text(mv), game.after(mv))).collect()
}

/// The position after a solver's line, every attacking move of which must give check.
pub fn after_line(result: &Value) -> Shogi {
    let mut game = Shogi::from_setup(result["sfen"].as_str().unwrap()).unwrap();
    for (ply, text) in result["line"].as_array().unwrap().iter().enumerate() {
        game.replay(text.as_str().unwrap()).unwrap();
        assert!(ply % 2 == 1 || game.position().is_in_check(), "{result}");
    }
    game
}
