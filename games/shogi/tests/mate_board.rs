//! The solvers' board against rsshogi, in random games with and without the attacker's king.

use std::collections::BTreeMap;

use kiban_game::{Game, Rng};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Frame, Hand, Kind, Move, MoveList};

/// The position after each legal move, by the move's text.
fn legal(game: &Shogi) -> BTreeMap<String, Shogi> {
    game.move_list().into_iter().map(|mv| (game.move_text(mv), game.after(mv))).collect()
}

fn compare(game: &Shogi) {
    let ((frame, board), sfen) = (Frame::of(game.position()), game.sfen());
    let assert_same = |moves: &[Move], expected: &BTreeMap<String, Shogi>| {
        let mut texts = frame.usi_line(moves);
        texts.sort();
        assert_eq!(texts, Vec::from_iter(expected.keys().cloned()), "{sfen}");
    };
    let (mut checks, mut evasions) = (MoveList::default(), MoveList::default());
    board.checks(&mut checks);
    let mut expected = legal(game);
    expected.retain(|_, next| next.position().is_in_check());
    assert_same(&checks, &expected);
    let has_mate = expected.values().any(|next| next.position().is_mated());
    assert_eq!(board.mating_move(&mut evasions).is_some(), has_mate, "{sfen}");
    for &check in checks.iter() {
        let (text, checked) = (frame.usi(check), board.after(ATTACKER, check));
        assert_eq!(board.attempt(check), Attempt::Check, "{sfen} {text}");
        let key = Board::key_with(board.board_key_after(ATTACKER, check), board.hand_after(check));
        assert_eq!(key, checked.key());
        checked.evasions(&mut evasions);
        let replies = legal(&expected[&text]);
        assert_same(&evasions, &replies);
        assert_eq!(checked.has_evasion(), !replies.is_empty(), "{sfen} {text}");
        for &evasion in evasions.iter() {
            let reached = replies[&frame.usi(evasion)].position();
            assert_eq!(checked.after(DEFENDER, evasion), Frame::of(reached).1);
            assert_eq!(checked.gives_check(DEFENDER, evasion), reached.is_in_check());
        }
    }
}

#[test]
fn checks_evasions_and_mates_agree_with_rsshogi() {
    let mut rng = Rng::new(5);
    let mut compared = 0;
    for setup in [
        "",
        "lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSG1GSNL b - 1",
        "4k4/9/9/9/9/9/9/9/4K4 b RBGSN2L4Prbgsn2l4p 1",
    ] {
        for _ in 0..6 {
            let mut game = Shogi::from_setup(setup).unwrap();
            let mut moves = Vec::new();
            for _ in 0..250 {
                if Frame::of(game.position()).1.king(DEFENDER).is_some() {
                    compare(&game);
                    compared += 1;
                }
                game.legal_moves(&mut moves);
                let Some(mv) = rng.pick(&moves) else { break };
                game.play(mv);
            }
        }
    }
    assert!(compared > 2000);
}

#[test]
fn neither_side_may_mate_by_a_pawn_drop() {
    compare(&Shogi::from_setup("7nk/9/7G1/9/9/9/9/9/9 b PL 1").unwrap());
    compare(&Shogi::from_setup("9/9/9/9/9/8R/1g7/3k5/KN7 b p 1").unwrap());
    compare(&Shogi::from_setup("9/9/9/9/9/8R/2g1g4/5k3/2NKN4 b Rp 1").unwrap());
}

#[test]
fn hands_combine_kind_by_kind() {
    let hand =
        |pawns, golds| Hand(Hand::one(Kind::PAWN).0 * pawns + Hand::one(Kind::GOLD).0 * golds);
    let (a, b) = (hand(18, 1), hand(2, 3));
    assert_eq!([a.minus(b), a.union(b), a.common(b)], [hand(16, 0), hand(18, 3), hand(2, 1)]);
    assert_eq!(a.of_kinds_not_in(hand(0, 1)), hand(18, 0));
    assert!(a.covers(hand(18, 0)) && !a.covers(b) && Hand::FULL.total() == 38);
}
