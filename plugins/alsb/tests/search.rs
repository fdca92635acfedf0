//! The generic search, over every game.

use std::collections::BTreeSet;

use kiban_alsb::boards::{GoPolicy, GoPriors, LearnedPolicy, Rankings};
use kiban_alsb::mcts::{Candidate, Mcts, Proof, RunLimits};
use kiban_alsb::{Policy, Uniform};
use kiban_game::{Game, MoveCode, Rng};
use kiban_go::Go;
use kiban_go_patterns::ranking::Ranking;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

fn limits<G: Game>(policy: &impl Policy<G>, threads: usize, playouts: u64) -> RunLimits {
    RunLimits { tuning: policy.tuning(), threads, playouts }
}

fn best<G: Game>(setup: &str, playouts: u64) -> (String, Candidate<G::Move>, u64)
where
    Uniform: Policy<G>,
{
    let game = G::from_setup(setup).unwrap();
    let mut mcts = Mcts::new(64, Rng::new(1)).unwrap();
    let view = mcts.run(&Uniform, &game, limits::<G>(&Uniform, 1, playouts), |_| true);
    let best = view.candidates().remove(0);
    (game.move_text(best.mv), best, view.playouts)
}

/// Random games in which every move survives its text and its code, and the policy offers only
/// legal moves.
fn random_games<G: Game>(setup: &str)
where
    Uniform: Policy<G>,
{
    let mut rng = Rng::new(3);
    let mut finished = 0;
    for _ in 0..10 {
        let mut game = G::from_setup(setup).unwrap();
        let (mut legal, mut offered) = (Vec::new(), Vec::new());
        for _ in 0..2000 {
            if game.outcome().is_some() {
                finished += 1;
                break;
            }
            game.legal_moves(&mut legal);
            offered.clear();
            Uniform.candidates(&game, &mut offered);
            assert!(offered.iter().all(|&mv| legal.contains(&mv) || game.move_text(mv) == "win"));
            let mv = rng.pick(&offered).unwrap();
            assert_eq!(game.parse_move(&game.move_text(mv)), Ok(mv));
            assert_eq!(G::Move::from_code(mv.code()), mv);
            game.play(mv);
        }
    }
    assert!(finished >= 8, "{} finished {finished} of 10 games", G::NAME);
}

#[test]
fn every_game_plays_out_at_random() {
    random_games::<Shogi>("");
    random_games::<Go>("size=7x5");
    random_games::<Renju>("size=9");
}

#[test]
fn a_mate_in_three_is_proved_and_ends_the_search() {
    let (text, best, playouts) = best::<Shogi>("3sks3/9/4S4/9/9/8B/9/9/K8 b S 1", 200_000);
    assert_eq!((text.as_str(), best.proof), ("1f5b+", Proof::Win(3)));
    assert!(playouts < 200_000);
}

#[test]
fn a_lost_position_is_proved_lost() {
    let (_, best, _) = best::<Renju>("black=a1,a3,c1 white=e8,f8,g8,h8", 1000);
    assert_eq!(best.proof, Proof::Loss(2));
}

#[test]
fn renju_finds_a_win_by_forcing_black_onto_a_foul() {
    let setup = "turn=w black=f8,g8,h6,h7,m13 white=j10,k11,l12,a1";
    let (text, best, _) = best::<Renju>(setup, 50_000);
    assert_eq!((text.as_str(), best.proof), ("i9", Proof::Win(3)));
}

#[test]
fn go_takes_the_vital_point() {
    let setup = "size=5 komi=10 black=A3,B3,C3,D3,E3,E2,E1,B5,B4,D4,D5 white=A2,B2,C2,D2,D1";
    assert_eq!(best::<Go>(setup, 5000).0, "B1");
}

#[test]
fn threads_share_one_tree_and_lose_no_visit() {
    let game = Go::from_setup("size=7").unwrap();
    let mut mcts = Mcts::new(16, Rng::new(1)).unwrap();
    let view = mcts.run(&Uniform, &game, limits::<Go>(&Uniform, 4, 10_001), |_| true);
    assert_eq!(view.playouts, 10_001);
    assert_eq!(view.candidates().iter().map(|c| c.visits).sum::<u32>(), 10_001);
}

#[test]
fn a_seed_repeats_the_search() {
    let summary = || {
        let (text, best, _) = best::<Go>("size=7", 3000);
        (text, best.visits, best.value)
    };
    assert_eq!(summary(), summary());
}

#[test]
fn a_full_tree_keeps_searching_and_is_reused_move_after_move() {
    let mut game = Shogi::from_setup("").unwrap();
    let mut mcts = Mcts::new(1, Rng::new(1)).unwrap();
    let mut inherited = 0;
    for _ in 0..12 {
        let view = mcts.run(&Uniform, &game, limits::<Shogi>(&Uniform, 2, 20_000), |_| true);
        assert!(view.fullness() > 0.5 && view.fullness() <= 1.0);
        let candidates = view.candidates();
        assert!(candidates.iter().map(|c| c.visits).sum::<u32>() >= 20_000 + inherited / 2);
        let line = view.line(candidates[0].mv);
        assert!(line.len() >= 2);
        line.iter().try_fold(game.clone(), |mut on, text| on.replay(text).map(|()| on)).unwrap();
        inherited = candidates[0].visits;
        game.play(candidates[0].mv);
        mcts.advance(candidates[0].mv);
    }
}

#[test]
fn only_9x9_has_a_ranking_and_constants_of_its_own() {
    let priors = |setup, rankings| {
        let mut policy = GoPolicy::untrained();
        policy.rankings = Some(rankings);
        let (game, mut moves) = (Go::from_setup(setup).unwrap(), Vec::new());
        policy.candidates(&game, &mut moves);
        let mut priors = vec![1.0; moves.len()];
        policy.priors(&game, &moves, &mut priors);
        let first = moves[priors.iter().position(|&prior| prior == 1.0).unwrap()];
        (game.move_text(first), priors, policy.adapt(&game, policy.tuning()).rave)
    };
    let general = || Rankings::only(Ranking::built_in());
    for setup in ["size=7", "size=13", "size=19"] {
        assert_eq!(priors(setup, Rankings::built_in()), priors(setup, general()));
    }
    let (own, named) = (priors("size=9", Rankings::built_in()), priors("size=9", general()));
    assert_ne!(own.1, named.1);
    assert_eq!((own.2, named.2), (20.0, 400.0));
    assert!(matches!(own.0.as_bytes(), [b'D'..=b'F', b'4'..=b'6']), "{}", own.0);
}

#[test]
fn a_much_visited_node_widens_to_every_move_once() {
    let mut policy = GoPolicy::untrained();
    policy.rankings = Some(Rankings::built_in());
    policy.priors = GoPriors { first_moves: 12, widen_after: 10, ..GoPriors::default() };
    let (game, mut all) = (Go::from_setup("size=9").unwrap(), Vec::new());
    policy.candidates(&game, &mut all);
    let mut mcts = Mcts::new(16, Rng::new(1)).unwrap();
    for (playouts, width) in [(5, 12), (50, 24), (100, 48), (1000, all.len())] {
        let view = mcts.run(&policy, &game, limits(&policy, 2, playouts), |_| true);
        let codes = BTreeSet::from_iter(view.candidates().iter().map(|it| it.mv.code()));
        assert_eq!((view.candidates().len(), codes.len()), (width, width));
    }
}
