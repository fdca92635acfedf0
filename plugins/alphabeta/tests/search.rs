//! The search and the evaluation, with the built-in models.

use std::sync::Arc;

use kiban_alphabeta::search::score::plies_to_end;
use kiban_alphabeta::search::{
    NO_MOVE, NodeBudget, SearchInfo, SearchOptions, SearchPosition, Searcher, Terminal,
};
use kiban_alphabeta::{RenjuPosition, ShogiPosition, TrainableGame};
use kiban_game::{Game, Player, Rng};
use kiban_network::Model;
use kiban_renju::Point;
use kiban_sdk::Position;

fn open<S: TrainableGame>(setup: &str, moves: &str) -> S {
    let moves = moves.split_whitespace().map(Into::into).collect();
    let position =
        Position { game: S::Game::NAME.into(), setup: setup.into(), moves, role: Player::BLACK };
    S::open(&position, Arc::new(Model::built_in(S::LAYOUT).unwrap())).unwrap()
}

fn run(searcher: &mut Searcher, mut pos: impl SearchPosition, limits: SearchOptions) -> SearchInfo {
    let moves = pos.root_moves(false);
    searcher.run(&pos, &moves, limits, &mut NodeBudget(limits.nodes))
}

fn to_depth(depth: i32) -> SearchOptions {
    SearchOptions { depth, ..SearchOptions::UNLIMITED }
}

fn search<S: TrainableGame>(pos: &S, nodes: u64, lines: usize, threads: usize) -> SearchInfo {
    let limits = SearchOptions { nodes, lines, ..SearchOptions::UNLIMITED };
    run(&mut Searcher::new::<S>(4, threads).unwrap(), pos.clone(), limits)
}

/// The best move, and the plies to the end if the search sees it.
fn best<S: TrainableGame>(setup: &str, moves: &str) -> (String, Option<i32>) {
    let pos: S = open(setup, moves);
    let line = search(&pos, 30_000, 1, 1).lines.remove(0);
    (pos.text(line.moves[0]), plies_to_end(line.score))
}

fn kept_up_sums_are_those_of_the_features<S: TrainableGame>(setup: &str) {
    let (mut rng, model) = (Rng::new(1), Model::built_in(S::LAYOUT).unwrap());
    for _ in 0..10 {
        let (mut pos, mut height): (S, _) = (open(setup, ""), 0);
        for _ in 0..300 {
            let moves = pos.root_moves(false);
            match rng.below(8) {
                0 | 1 if height > 0 => (pos.unmake(), height -= 1),
                2 if !pos.is_forced() => (pos.make(NO_MOVE), height += 1),
                _ if moves.is_empty() => break,
                _ => (pos.make(rng.pick(&moves).unwrap()), height += 1),
            };
            if rng.below(3) == 0 {
                let sums = features(&mut pos).map(|view| model.sums(&view));
                assert_eq!(pos.evaluate(), model.head.score(&sums));
            }
        }
    }
}

#[test]
fn the_incremental_evaluation_is_exact() {
    for setup in
        ["", "4k4/9/9/9/9/9/9/9/4K4 b RBGSNL9Prb3g3s3n3l9p 1", "4k4/9/9/9/9/9/9/9/9 w 2GS2p 1"]
    {
        kept_up_sums_are_those_of_the_features::<ShogiPosition>(setup);
    }
    for setup in ["", "rule=freestyle size=20", "rule=exact5 size=7x26 blocked=c3"] {
        kept_up_sums_are_those_of_the_features::<RenjuPosition>(setup);
    }
}

/// The features of both views, in order.
fn features<S: TrainableGame>(pos: &mut S) -> [Vec<u16>; 2] {
    let mut views = [Vec::new(), Vec::new()];
    pos.features(&mut views);
    views.iter_mut().for_each(|view| view.sort_unstable());
    views
}

/// Users' models of revision 1 score rightly only while its features keep their numbers.
#[test]
fn the_features_of_the_first_revision_keep_their_numbers() {
    fn total<S: TrainableGame>(setup: &str, moves: &str) -> [usize; 2] {
        let is_old = |&feature: &usize| feature < S::LAYOUT.earlier_features[0];
        let views = features(&mut open::<S>(setup, moves));
        views.map(|view| view.into_iter().map(usize::from).filter(is_old).sum())
    }
    let sharp = "l6nl/5+P1gk/2np1S3/p1p4Pp/3P2Sp1/1PPb2P1P/P5GS1/R8/LN4bKL w RGgsn5p 1";
    assert_eq!(total::<ShogiPosition>(sharp, ""), [398_925, 380_226]);
    assert_eq!(total::<RenjuPosition>("", "h8 i9 h6 i8 i7 g9 j8 k9"), [172_643, 10_724]);
}

#[test]
fn a_shogi_view_depends_neither_on_the_turn_nor_on_a_mirror() {
    let mirrored = |text: String| {
        let file = |c: char| c.to_digit(10).and_then(|it| char::from_digit(10 - it, 10));
        String::from_iter(text.chars().map(|c| file(c).unwrap_or(c)))
    };
    let mut rng = Rng::new(1);
    for _ in 0..10 {
        let [mut pos, mut image]: [ShogiPosition; 2] = [
            "lnsg1gsnl/1r4kb1/ppppppppp/9/9/9/PPPPPPPPP/1BK4R1/LNSG1GSNL b - 1",
            "lnsg1gsnl/1bk4r1/ppppppppp/9/9/9/PPPPPPPPP/1R4KB1/LNSG1GSNL b - 1",
        ]
        .map(|setup| open(setup, ""));
        for _ in 0..200 {
            // A king on the middle file has no mirror, so nothing moves there.
            let mut moves = pos.root_moves(false);
            moves.retain(|&mv| &pos.text(mv)[2..3] != "5");
            let Some(mv) = rng.pick(&moves) else { break };
            let (text, moves) = (mirrored(pos.text(mv)), image.root_moves(false));
            image.make(moves.into_iter().find(|&it| image.text(it) == text).unwrap());
            pos.make(mv);
            let [own, other] = features(&mut pos);
            assert_eq!(features(&mut image), [own.clone(), other.clone()]);
            if !pos.is_forced() {
                pos.make(NO_MOVE);
                assert_eq!(features(&mut pos), [other, own]);
                pos.unmake();
            }
        }
    }
}

#[test]
fn a_renju_position_has_the_features_of_its_reflections() {
    let mut rng = Rng::new(1);
    for _ in 0..20 {
        let mut lines = [const { Vec::new() }; 3];
        let mut pos: RenjuPosition = open("", "");
        while pos.terminal().is_none() && lines[0].len() < 30 {
            let mv = rng.pick(&pos.root_moves(false)).unwrap();
            let Point { x, y } = Point::parse(&pos.text(mv)).unwrap();
            let images = [Point { x, y }, Point { x: 14 - x, y }, Point { x: y, y: x }];
            lines.iter_mut().zip(images).for_each(|(line, point)| line.push(point.to_string()));
            pos.make(mv);
        }
        for line in lines {
            let mut image: RenjuPosition = open("", &line.join(" "));
            assert_eq!(features(&mut image), features(&mut pos));
        }
    }
}

#[test]
fn shogi_mates_are_found_with_their_length() {
    let best = best::<ShogiPosition>;
    assert_eq!(best("4k4/9/4P4/9/9/9/9/9/4K4 b G 1", ""), ("G*5b".into(), Some(1)));
    let in_three = "3sks3/9/4+P4/6+B2/9/9/9/9/4K4 b S2rb4gs4n4l17p 1";
    assert_eq!(best(in_three, ""), ("3d5b".into(), Some(3)));
    assert_eq!(best(in_three, "3d5b").1, Some(-2));
}

#[test]
fn a_losing_side_repeats_but_not_by_checks() {
    // The cycle's last move would now bring the first position back for the fourth time.
    let all_but_last = |cycle: &str| [cycle; 3].join(" ").rsplit_once(' ').unwrap().0.to_owned();
    let losing = "4k4/9/9/9/9/9/9/9/K8 w 2r2b4g 1";
    assert_eq!(best::<ShogiPosition>(losing, &all_but_last("5a5b 9i8i 5b5a 8i9i")).0, "8i9i");
    let checking = "6R1k/9/9/9/9/9/9/ggg6/2s1K4 w r2bg3s 1";
    let pos: ShogiPosition = open(checking, &all_but_last("1a1b 3a3b 1b1a 3b3a"));
    let info = search(&pos, 5_000, 100, 1);
    let repeat = info.lines.iter().find(|line| pos.text(line.moves[0]) == "3b3a");
    assert!(repeat.is_none_or(|line| line.score < -10_000), "{repeat:?}");
}

/// A bare king and a gold take a pawn and can bring the board back, but are still lost.
#[test]
fn a_hand_that_changed_before_the_root_decides_nothing() {
    for (setup, moves) in [
        (
            "lnsgkgsnl/1r5b1/pppp1pppp/9/4p4/9/PPPPGPPPP/9/4K4 w rbg2s2n2lp 1",
            ["5e5f", "5g5f", "P*5e", "5f5g"],
        ),
        (
            "4k4/9/ppppgpppp/9/4P4/9/PPPP1PPPP/1B5R1/LNSGKGSNL b RBG2S2N2LP 1",
            ["5e5d", "5c5d", "P*5e", "5d5c"],
        ),
    ] {
        // One table serves the whole game, as in play.
        let mut searcher = Searcher::new::<ShogiPosition>(4, 1).unwrap();
        for played in 0..=moves.len() {
            let pos: ShogiPosition = open(setup, &moves[..played].join(" "));
            let info = run(&mut searcher, pos, to_depth(6));
            let for_stronger = info.lines[0].score * if played % 2 == 0 { 1 } else { -1 };
            assert!(for_stronger > 1000 && for_stronger != 15_001, "{played}: {info:?}");
        }
    }
}

#[test]
fn a_piece_lost_within_the_search_ends_the_line() {
    let setup = "lnsgkgsnl/1r5b1/pppp1pppp/9/4p4/9/PPPPGPPPP/9/4K4 w rbg2s2n2lp 1";
    for (before, verdict) in [(0, Some(Terminal::Decided(false))), (1, None), (4, None)] {
        let mut pos: ShogiPosition = open(setup, "");
        for (text, played) in ["5e5f", "5g5f", "P*5e", "5f5g"].into_iter().zip(1..) {
            let mv = pos.root_moves(true).into_iter().find(|&mv| pos.text(mv) == text);
            pos.make(mv.unwrap());
            if played == before {
                pos.mark_root();
            }
        }
        assert_eq!(pos.terminal(), verdict);
    }
}

#[test]
fn renju_wins_blocks_and_avoids_fouls() {
    let best = best::<RenjuPosition>;
    assert_eq!(best("black=h8,i8,j8,k9,k10 white=g8,a1,a3,a5,a7", ""), ("k8".into(), Some(5)));
    assert_eq!(best("black=a1,a3,a5,g8 white=h8,i8,j8,k8", "").0, "l8");
    let fork = "black=f8,g8,h6,h7 white=a1,a3,o1,o3";
    assert_ne!(best(fork, "").0, "h8");
    assert!(best(&format!("rule=freestyle {fork}"), "").1 > Some(0));
    assert_eq!(best("", "").0, "h8");
}

#[test]
fn several_lines_come_best_first_and_differ() {
    for threads in [1, 3] {
        let info = search(&open::<ShogiPosition>("", "7g7f 3c3d"), 20_000, 4, threads);
        let firsts: std::collections::BTreeSet<_> =
            info.lines.iter().map(|line| line.moves[0]).collect();
        assert!(firsts.len() == 4 && info.lines.is_sorted_by_key(|line| -line.score), "{info:?}");
    }
}

#[test]
fn a_search_that_is_stopped_keeps_the_reply_to_its_best_move() {
    let pos: ShogiPosition = open("", "7g7f 3c3d 2g2f 8c8d");
    let lines =
        Vec::from_iter((1..=30).map(|polls| search(&pos, 256 * polls, 1, 1).lines.remove(0)));
    for pair in lines.windows(2).filter(|pair| pair[0].moves[0] == pair[1].moves[0]) {
        assert!(pair[1].moves.len() >= pair[0].moves.len().min(2), "{pair:?}");
    }
}

/// These change whenever the search or a model does, which then needs a match to show that it gains.
#[test]
fn a_search_to_a_fixed_depth_has_a_fixed_size() {
    fn nodes<S: TrainableGame>(moves: &str) -> u64 {
        run(&mut Searcher::new::<S>(4, 1).unwrap(), open::<S>("", moves), to_depth(9)).nodes
    }
    assert_eq!(nodes::<ShogiPosition>("7g7f 3c3d 2g2f 8c8d"), 3785);
    assert_eq!(nodes::<RenjuPosition>("h8 i9 h6 i8"), 1_968);
}
