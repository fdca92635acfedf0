//! The rules of shogi, case by case.

use std::time::Duration;

use kiban_game::{Game, Outcome, Player, perft};
use kiban_shogi::{Shogi, records};

fn game(setup: &str, moves: &str) -> Shogi {
    Shogi::from_history(setup, &moves.split_whitespace().collect::<Vec<_>>()).unwrap()
}

#[test]
fn perft_matches_the_known_counts() {
    let counts: Vec<u64> = (1..=4).map(|depth| perft(&game("", ""), depth)).collect();
    assert_eq!(counts, [30, 900, 25_470, 719_731]);
    let widest = game("R8/2K1S1SSk/4B4/9/9/9/9/9/1L1L1L3 b RBGSNLP3g3n17p 1", "");
    assert_eq!(perft(&widest, 1), 593);
}

#[test]
fn the_fourth_repetition_draws() {
    let cycle = "5i5h 5a5b 5h5i 5b5a ";
    assert_eq!(game("", &(cycle.repeat(2) + "5i5h 5a5b 5h5i")).outcome(), None);
    assert_eq!(game("", &cycle.repeat(3)).outcome(), Some(Outcome::draw("repetition")));
}

#[test]
fn a_long_cycle_counts_as_repetition() {
    let cycle = "2h3h 8b7b 3h4h 7b6b 4h5h 6b5b 5h6h 5b4b 6h7h 4b3b \
                 7h6h 3b4b 6h5h 4b5b 5h4h 5b6b 4h3h 6b7b 3h1h 7b9b 1h2h 9b8b ";
    assert_eq!(game("", &cycle.repeat(3)).outcome(), Some(Outcome::draw("repetition")));
}

#[test]
fn perpetual_check_loses_whoever_completes_it() {
    let lost = Some(Outcome::win(Player::WHITE, "perpetual check"));
    let by_defender = game("8k/9/9/9/7R1/9/9/9/K8 b - 1", &"2e1e 1a2a 1e2e 2a1a ".repeat(3));
    assert_eq!(by_defender.outcome(), lost);
    let by_checker = game("8k/9/9/9/8R/9/9/9/K8 w - 1", &"1a2a 1e2e 2a1a 2e1e ".repeat(3));
    assert_eq!(by_checker.outcome(), lost);
}

#[test]
fn a_pawn_may_not_be_dropped_for_mate() {
    let position = game("7nk/9/7G1/9/9/9/9/9/9 b PL 1", "");
    assert!(position.parse_move("P*1b").is_err());
    let mated = game("7nk/9/7G1/9/9/9/9/9/9 b PL 1", "L*1b");
    assert_eq!(mated.outcome(), Some(Outcome::win(Player::BLACK, "checkmate")));
}

#[test]
fn black_declares_with_28_points_and_white_with_27() {
    let black = |hand: &str| game(&format!("K+R+B6/1GGSSLLPP/9/9/9/9/9/9/8k b {hand} 1"), "");
    assert!(!black("RN3P").can_declare());
    let mut winner = black("R2N3P");
    winner.replay("win").unwrap();
    assert_eq!(winner.outcome(), Some(Outcome::win(Player::BLACK, "declaration")));
    let white = |hands: &str| game(&format!("K8/9/9/9/9/9/9/1ggssllpp/k+r+b6 w {hands} 1"), "");
    assert!(white("B2G2S3N2L13Prn3p").can_declare());
    assert!(!white("B2G2S3N2L14Prn2p").can_declare());
}

#[test]
fn impossible_positions_are_refused_by_name() {
    for (sfen, cause) in [
        ("9/9/9/9/9/9/9/9/9 b - 1", "no king"),
        ("k7k/9/9/9/9/9/9/9/9 b - 1", "two kings"),
        ("k8/9/8P/8P/9/9/9/9/9 b - 1", "two pawns on file 1"),
        ("k8/9/9/9/9/9/9/9/9 b 2Rr 1", "too many pieces: 3 rooks"),
        ("k8/9/9/9/9/9/9/9/9 b 99P 1", "too many pieces"),
        ("k7N/9/9/9/9/9/9/9/9 b - 1", "can never move"),
        ("k8/G8/9/9/9/9/9/9/9 b - 1", "already in check"),
        ("k8/9/9 b - 1", "bad SFEN"),
        ("k8/9/9/9/9/9/9/9/9 b - 70000", "move number"),
    ] {
        let error = Shogi::from_setup(sfen).err().unwrap().to_string();
        assert!(error.contains(cause), "{sfen}: {error}");
    }
}

#[test]
fn a_kif_record_reads_back() {
    let moves = ["3c3d", "7g7f", "2b8h+", "7i8h", "B*5e"].map(String::from);
    let start = Shogi::from_setup("rook").unwrap().sfen();
    let mut tree =
        records::Record { start, moves: moves.to_vec(), winner: Some(Player::WHITE) }.tree();
    tree[1].time = Some(Duration::from_secs(2));
    records::add_result(&mut tree, "resignation");
    let bytes = records::write_kif(&tree).unwrap();
    let text = kiban_game::text::decode(&bytes, None).content;
    assert!(text.contains("飛車落ち") && text.contains("投了"), "{text}");
    assert_eq!(records::read(&text)[0].as_ref().unwrap().moves, moves);
}
