//! The searches for GDL games.

use kiban_alsb::SearchStyle;
use kiban_alsb::general::{GdlSearch, MoveStats, Weights};
use kiban_game::Rng;
use kiban_gdl::{Gdl, Machine, Rules};

const DOBUTSU: &str = include_str!("../../../games/gdl/sheets/dobutsu.kif");

/// Whatever the other does, `tell` pays more, though both would gain by `hush`.
const DILEMMA: &str = "(role a) (role b) (other a b) (other b a) (word hush) (word tell)
    (pays hush hush 60) (pays hush tell 0) (pays tell hush 100) (pays tell tell 30)
    (<= (legal ?r ?w) (role ?r) (word ?w))
    (<= (next (got ?r ?n)) (other ?r ?s) (does ?r ?v) (does ?s ?w) (pays ?v ?w ?n))
    (<= terminal (true (got ?r ?n))) (<= (goal ?r ?n) (true (got ?r ?n)))";

fn machine(sheet: &str) -> Machine {
    Machine::new(&Rules::parse(sheet).unwrap()).unwrap()
}

fn evaluate_moves(
    machine: &Machine,
    game: &Gdl,
    role: usize,
    gdl_search: GdlSearch,
) -> (String, Vec<MoveStats>) {
    let (mut rng, count) = (Rng::new(1), game.move_count(role));
    let move_stats = gdl_search
        .evaluate_moves(&mut machine.runner(), &game.state(), (role, count), &mut rng)
        .unwrap();
    (game.moves(role).swap_remove(gdl_search.best(&move_stats, &mut rng)), move_stats)
}

fn visits(move_stats: &[MoveStats]) -> u64 {
    move_stats.iter().map(|stats| stats.visits).sum()
}

#[test]
fn both_searches_take_a_hanging_lion_on_the_network_and_the_prover() {
    let rules = Rules::parse(DOBUTSU).unwrap();
    let moves = ["((step chick 2 2 2 3) wait)", "(wait (step giraffe 3 4 3 3))"];
    let game = Gdl::from_history(&rules, &moves).unwrap();
    for machine in [Machine::new(&rules).unwrap(), Machine::without_network(&rules).unwrap()] {
        for style in [SearchStyle::SimpleMc, SearchStyle::Uct] {
            let (best, move_stats) =
                evaluate_moves(&machine, &game, 0, GdlSearch { style, ..GdlSearch::plain(300) });
            assert_eq!((best.as_str(), visits(&move_stats)), ("(step chick 2 3 2 4)", 300));
        }
    }
}

#[test]
fn a_proof_ends_the_search_and_avoids_certain_losses() {
    let machine = machine(DOBUTSU);
    let gdl_search = GdlSearch { proves: true, ..GdlSearch::plain(5000) };
    let mut game = machine.start().clone();
    game.replay("((step chick 2 2 2 3) wait)").unwrap();
    let (best, move_stats) = evaluate_moves(&machine, &game, 1, gdl_search);
    assert!(best.ends_with("2 3)"), "{best}");
    assert_eq!(move_stats.iter().filter(|stats| stats.proved == Some(0)).count(), 1);

    game.replay("(wait (step giraffe 3 4 3 3))").unwrap();
    let (_, move_stats) = evaluate_moves(&machine, &game, 0, gdl_search);
    assert!(visits(&move_stats) < 100 && move_stats.iter().any(|stats| stats.proved == Some(100)));
}

#[test]
fn roles_that_move_at_once_each_look_to_their_own_goal() {
    let machine = machine(DILEMMA);
    for role in 0..2 {
        let (best, _) = evaluate_moves(&machine, machine.start(), role, GdlSearch::plain(2000));
        assert_eq!(best, "tell");
    }
}

#[test]
fn direct_play_draws_from_the_policy() {
    let machine = machine(DOBUTSU);
    let ((propositions, _), (_, moves)) = (machine.shape(), machine.names().unwrap());
    let favour =
        |mv: &String| vec![f32::from(u8::from(mv == "sente (step lion 2 1 1 2)")); propositions];
    let values: Vec<f32> = moves.iter().flat_map(favour).collect();
    let weights = Some(Weights::new(&machine, &values));
    let gdl_search = GdlSearch { style: SearchStyle::Direct, weights, ..GdlSearch::plain(1) };
    assert_eq!(evaluate_moves(&machine, machine.start(), 0, gdl_search).0, "(step lion 2 1 1 2)");
}

#[test]
fn a_full_tree_keeps_searching() {
    let machine = machine(DOBUTSU);
    let gdl_search = GdlSearch { bytes: 2000, ..GdlSearch::plain(20_000) };
    assert_eq!(visits(&evaluate_moves(&machine, machine.start(), 0, gdl_search).1), 20_000);
}
