//! The positions that the first proof and disproof numbers are learned from.

use kiban_game::Rng;
use kiban_game::proof::ProofNumbers;
use kiban_mate::training::samples::near;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, Kind, Move};

#[test]
fn a_sample_has_every_check_with_its_true_result() {
    let (head, golds) = (Move::drop(Kind::GOLD, 38), Hand(2 * Hand::one(Kind::GOLD).0));
    let pieces = [(DEFENDER, Kind::KING, 37), (ATTACKER, Kind::PAWN, 39)];
    let problem = Board::new(pieces, [golds, Hand::EMPTY]);
    let samples = near(std::slice::from_ref(&problem), 5, &mut Rng::new(1)).unwrap();
    let root = samples.iter().find(|sample| sample.board == problem).unwrap();
    assert_eq!(root.checks.len(), 8);
    let mates: Vec<_> = root.checks.iter().filter(|it| it.1.value.is_proved()).collect();
    assert!(matches!(mates[..], [&(mv, _)] if mv == head));
}
