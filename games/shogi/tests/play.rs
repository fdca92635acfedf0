//! The searches' position against rsshogi, along random games.

use std::collections::BTreeSet;

use kiban_game::{Game, Rng};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Move, MoveList};
use kiban_shogi::play::{Control, Node};

fn listed(node: &Node) -> Vec<Move> {
    let (mut moves, mut evasions) = (Vec::new(), MoveList::default());
    if node.in_check() {
        node.evasions(&mut evasions);
        return evasions.to_vec();
    }
    node.tactical_moves(|mv| moves.push(mv));
    assert!(moves.iter().all(|&mv| node.is_tactical(mv)));
    node.quiet_moves(|mv| moves.push(mv));
    moves
}

/// The shorter lists of quiet moves leave out no check, and no move to a square that is wanted.
fn check_quiet_lists(node: &Node, wanted: u128) {
    let [mut all, mut checks, mut some] = [const { BTreeSet::new() }; 3];
    node.quiet_moves(|mv| assert!(all.insert(mv)));
    node.quiet_checks(|mv| assert!(checks.insert(mv)));
    node.quiet_moves_to(|_, _| wanted, |set| set.for_each(|mv| assert!(some.insert(mv))));
    assert_eq!(checks, all.iter().copied().filter(|&mv| node.gives_check(mv)).collect());
    assert!(some.is_superset(&checks) && some.is_subset(&all));
    assert!(all.difference(&some).all(|mv| wanted >> mv.to() & 1 == 0));
}

#[test]
fn moves_checks_and_mates_agree_with_rsshogi() {
    let (mut rng, mut legal, mut mates) = (Rng::new(1), Vec::new(), 0);
    let mut foreseen = 0;
    for _ in 0..25 {
        let mut game = Shogi::from_setup("").unwrap();
        let mut node = Node::of(game.position());
        for _ in 0..200 {
            game.legal_moves(&mut legal);
            let (moves, sfen) = (listed(&node), game.sfen());
            let all: BTreeSet<Move> =
                moves.iter().flat_map(|&mv| [Some(mv), node.unpromoted(mv)]).flatten().collect();
            assert_eq!(all, legal.iter().map(|&mv| node.adopt(mv)).collect(), "{sfen}");
            assert_eq!(moves.len(), moves.iter().collect::<BTreeSet<_>>().len());
            assert_eq!(node.key(), Node::of(game.position()).key());
            assert_eq!(node.can_declare(), game.can_declare());

            let mut mating = Vec::new();
            for (mv, ours) in legal.iter().map(|&mv| (mv, node.adopt(mv))) {
                assert_eq!(node.usi(ours), game.move_text(mv));
                assert_eq!(node.gives_check(ours), game.position().gives_check_move32(mv.0));
                if node.gives_check(ours) {
                    mating.extend(game.after(mv).position().is_mated().then_some(ours));
                }
            }
            if !node.in_check() {
                let found = node.mating_move(&mut MoveList::default());
                assert!(found.map_or(mating.is_empty(), |mv| mating.contains(&mv)), "{sfen}");
                mates += usize::from(found.is_some());
                foreseen += usize::from(found.is_some() && node.may_have_mate());
                check_quiet_lists(&node, u128::from(node.key()) * 0x1_0001);
                for mv in moves.iter().copied().chain((0..200).map(|_| Move(rng.bits() as u16))) {
                    assert_eq!(node.is_generated(mv), moves.contains(&mv), "{sfen} {mv:?}");
                }
            }
            let Some(mv) = rng.pick(&legal) else { break };
            node.play(node.adopt(mv));
            game.play(mv);
        }
    }
    assert!(mates > 20 && 10 * foreseen >= 8 * mates, "{foreseen} of {mates}");
}

#[test]
fn an_exchange_counts_what_both_sides_take() {
    let worth = |sfen: &str, text: &str| {
        let game = Shogi::from_setup(sfen).unwrap();
        let node = Node::of(game.position());
        let mv = node.adopt(game.parse_move(text).unwrap());
        (-4000..4000).rfind(|&least| node.see_at_least(mv, least))
    };
    assert_eq!(worth("k8/9/9/4p4/9/9/9/4R4/K8 b - 1", "5h5d"), Some(200));
    assert_eq!(worth("k8/9/4g4/4p4/9/9/9/4R4/K8 b - 1", "5h5d"), Some(200 - 1900));
    // The lance behind the pawn makes taking it back a loss.
    assert_eq!(worth("k8/9/4g4/4p4/4P4/9/9/4L4/K8 b - 1", "5e5d"), Some(200));
    // A king cannot take a guarded piece.
    assert_eq!(worth("4k4/9/4P4/9/9/9/9/9/K8 b G 1", "G*5b"), Some(0));
    assert_eq!(worth("4k4/9/9/9/9/9/9/9/K8 b G 1", "G*5b"), Some(-1100));
}

#[test]
fn a_piece_under_attack_hangs_by_its_value_or_with_a_guard_by_a_third() {
    for (sfen, hanging) in [
        ("k8/9/9/4p4/9/9/9/4R4/K8 b - 1", [0, 0]),
        ("k8/9/9/4l4/9/9/9/4R4/K8 b - 1", [950, 300]),
        ("k8/9/9/4l4/9/9/9/4R4/K8 w - 1", [300, 950]),
        ("k8/9/4g4/4l4/9/9/9/4R4/K8 b - 1", [950, 100]),
        ("k8/9/9/4n3b/4P4/9/9/8R/K8 b - 1", [0, 800]),
    ] {
        let node = Node::of(Shogi::from_setup(sfen).unwrap().position());
        let controls = [ATTACKER, DEFENDER].map(|side| Control::of(node.board(), side));
        assert_eq!(node.hanging(&controls), hanging, "{sfen}");
    }
}

#[test]
fn the_declaration_needs_28_points_of_black_and_27_of_white() {
    for (sfen, holds) in [
        ("RRBB1GGGG/K5SS1/9/9/9/9/9/9/k8 b 2P 1", true),
        ("RRBB1GGGG/K5SS1/9/9/9/9/9/9/k8 b P 1", false),
        ("RRBB1GGGG/K5S2/9/9/9/9/9/9/k8 b 9P 1", false),
        ("K8/9/9/9/9/9/9/k5ss1/rrbb1gggg w p 1", true),
    ] {
        let game = Shogi::from_setup(sfen).unwrap();
        assert_eq!(Node::of(game.position()).can_declare(), holds, "{sfen}");
    }
}
