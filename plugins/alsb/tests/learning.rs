//! The trainer: its gradients, what it learns, and that threads and stops change nothing.

use std::sync::Arc;

use kiban_alsb::boards::{BoardDomain, Decision, GoPolicy, LearnedPolicy, LinearPolicy, Source};
use kiban_alsb::general::GdlDomain;
use kiban_alsb::learn::{self, Domain, GradientTrace, Label, Playout, Progress, Settings, balance};
use kiban_alsb::model::Model;
use kiban_alsb::{Method, Policy, Uniform};
use kiban_game::{Game, Rng};
use kiban_gdl::{Gdl, Machine, Rules};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;

/// Take one or two from a heap; who takes the last wins. Its games differ in length.
const NIM: &str = "(role a) (role b) (init (heap 7)) (init (turn a)) (other a b) (other b a)
    (less 7 6) (less 6 5) (less 5 4) (less 4 3) (less 3 2) (less 2 1) (less 1 0)
    (<= (left one ?m) (true (heap ?n)) (less ?n ?m))
    (<= (left two ?k) (left one ?m) (less ?m ?k))
    (<= (legal ?r ?take) (true (turn ?r)) (left ?take ?m))
    (<= (legal ?r wait) (other ?r ?s) (true (turn ?s)))
    (<= (next (heap ?m)) (does ?r ?take) (left ?take ?m))
    (<= (next (turn ?s)) (true (turn ?r)) (other ?r ?s))
    (<= terminal (true (heap 0)))
    (<= (goal ?r 100) (other ?r ?s) (true (turn ?s)))";

fn machine(sheet: &str) -> Machine {
    Machine::new(&Rules::parse(sheet).unwrap()).unwrap()
}

fn on_the_prover(sheet: &str) -> Machine {
    Machine::without_network(&Rules::parse(sheet).unwrap()).unwrap()
}

fn random_weights(count: usize) -> Vec<f32> {
    let mut rng = Rng::new(2);
    (0..count).map(|_| rng.fraction() - 1.0).collect()
}

/// The slope of `value` along one weight.
fn slope(weights: &[f32], index: usize, value: impl Fn(&[f32]) -> f64) -> f64 {
    const STEP: f32 = 1.0 / 64.0;
    let at = |change| {
        let mut moved = weights.to_vec();
        moved[index] += change;
        value(&moved)
    };
    (at(STEP) - at(-STEP)) / f64::from(2.0 * STEP)
}

/// The expectation of z/T, over every game, from the names of the features alone.
fn expectation(machine: &Machine, game: &Gdl, weights: &[f32], steps: u32) -> f64 {
    if game.is_over() {
        return (f64::from(game.clone().goals().unwrap()[0]) / 50.0 - 1.0) / f64::from(steps);
    }
    let (propositions, moves) = machine.names().unwrap();
    let (role, state) = (steps as usize % 2, game.to_string());
    let odds = |mv: &String| {
        let row = moves.iter().position(|it| *it == format!("{} {mv}", ["a", "b"][role])).unwrap();
        let true_ones = (0..propositions.len()).filter(|&it| state.contains(&propositions[it]));
        true_ones.map(|it| f64::from(weights[row * propositions.len() + it])).sum::<f64>().exp()
    };
    let odds: Vec<f64> = game.moves(role).iter().map(odds).collect();
    let after = |(pick, odds): (usize, &f64)| {
        let mut next = game.clone();
        next.play(&[[pick, 0], [0, pick]][role]).unwrap();
        odds * expectation(machine, &next, weights, steps + 1)
    };
    odds.iter().enumerate().map(after).sum::<f64>() / odds.iter().sum::<f64>()
}

/// With a target of 1 above the policy's own value, the mean step is the gradient itself.
#[test]
fn the_balancing_step_matches_finite_differences_with_and_without_a_baseline() {
    const PLAYOUTS: u64 = 400_000;
    let machine = machine(NIM);
    let domain = GdlDomain::new(&machine);
    let weights = random_weights(domain.feature_set().features);
    let mut playouts: Vec<Playout> =
        (0..PLAYOUTS).map(|seed| Playout::new(Rng::new(seed), seed % 8 > 1)).collect();
    domain.clone().simulate(&[machine.start().state()], &weights, &mut playouts).unwrap();
    let value = playouts.iter().map(|it| it.reward).sum::<f32>() / PLAYOUTS as f32;

    for sb_baseline in [false, true] {
        let sb_rate = 8.0 / PLAYOUTS as f32;
        let settings =
            Settings { sb_baseline, sb_rate, gradient_playouts: 6, ..Settings::default() };
        let mut gradient = vec![0.0; weights.len()];
        playouts.chunks(8).for_each(|own| balance(own, value + 1.0, &settings, &mut gradient));
        assert!(gradient.iter().any(|part| part.abs() > 0.01));
        for (index, &part) in gradient.iter().enumerate() {
            let exact =
                slope(&weights, index, |moved| expectation(&machine, machine.start(), moved, 0));
            assert!((f64::from(part) - exact).abs() < 0.001, "weight {index}: {part} for {exact}");
        }
    }
}

#[test]
fn playouts_from_several_states_equal_those_from_each_alone() {
    let sheet = include_str!("../../../games/gdl/sheets/dobutsu.kif");
    for machine in [machine(sheet), on_the_prover(sheet)] {
        let (mut worker, mut rng) = (GdlDomain::new(&machine), Rng::new(3));
        let weights = random_weights(worker.feature_set().features);
        let states = [0; 3].map(|_| worker.sample(&mut rng).unwrap().unwrap().1);
        let fresh = |seed: usize| Playout::new(Rng::new(seed as u64), false);
        let mut together =
            Vec::from_iter((0..30).map(|seed| Playout { start: seed % 3, ..fresh(seed) }));
        worker.simulate(&states, &weights, &mut together).unwrap();
        for (seed, playout) in together.iter().enumerate() {
            let mut alone = [fresh(seed)];
            worker.simulate(&states[seed % 3..], &weights, &mut alone).unwrap();
            assert_eq!((playout.reward, playout.steps), (alone[0].reward, alone[0].steps));
        }
    }
}

/// Checks the gradient of the log-likelihood wherever it is not 0, and at some weights where it is.
fn check_apprenticeship<D: Domain>(domain: &D) {
    let (mut worker, mut rng) = (domain.clone(), Rng::new(4));
    let weights = random_weights(domain.feature_set().features);
    let (mut trace, mut gradient) = (GradientTrace::default(), vec![0.0; weights.len()]);
    let settings = Settings { label_playouts: 50, ..Settings::default() };
    let judge = std::cell::RefCell::new(domain.clone());
    let probability = |state: &_, label: &_, weights: &[f32], trace: &mut _| {
        judge.borrow_mut().label_probability(state, label, weights, trace).unwrap()
    };
    // A label that the policy cannot or must play has no gradient to check.
    let (state, label) = loop {
        let Some((_, state)) = worker.sample(&mut rng).unwrap() else { continue };
        let label = worker.label(&state, &settings, &mut rng).unwrap();
        trace.clear();
        if (1e-4..0.7).contains(&probability(&state, &label, &weights, &mut trace)) {
            break (state, label);
        }
    };
    trace.ascend(1.0, &mut gradient);

    assert!(gradient.iter().any(|part| part.abs() > 0.1));
    let likelihood = |moved: &[f32]| {
        f64::from(probability(&state, &label, moved, &mut GradientTrace::default())).ln()
    };
    let (moved, still): (Vec<usize>, Vec<usize>) =
        (0..weights.len()).partition(|&it| gradient[it] != 0.0);
    for index in moved.into_iter().chain(still.into_iter().step_by(weights.len().div_ceil(10))) {
        let part = gradient[index];
        let exact = slope(&weights, index, likelihood);
        assert!((f64::from(part) - exact).abs() < 0.002, "weight {index}: {part} for {exact}");
    }
}

fn boards<G: Game, P: LearnedPolicy<G>>(setup: &str) -> BoardDomain<G, P> {
    let source = Source::Random(Arc::new(G::from_setup(setup).unwrap()));
    BoardDomain::new(source, P::untrained())
}

#[test]
fn the_apprenticeship_gradient_matches_finite_differences_in_every_game() {
    check_apprenticeship(&GdlDomain::new(&machine(NIM)));
    check_apprenticeship(&GdlDomain::new(&on_the_prover(NIM)));
    check_apprenticeship(&boards::<Go, GoPolicy>("size=9"));
    check_apprenticeship(&boards::<Renju, LinearPolicy>("size=9"));
    check_apprenticeship(&boards::<Shogi, LinearPolicy>(""));
}

fn settings(method: Method) -> Settings {
    Settings {
        method,
        iterations: 4,
        states: 60,
        test_states: 60,
        label_playouts: 300,
        value_playouts: 30,
        gradient_playouts: 30,
        seed: 1,
        ..Settings::default()
    }
}

fn train<D: Domain>(domain: &D, settings: &Settings) -> Progress {
    let mut progress = Progress::new(settings, domain.feature_set().weights(None).unwrap());
    learn::train(domain, settings, &mut progress, &mut |_, _, _, _| Ok(())).unwrap();
    progress
}

#[test]
fn al_learns_the_best_moves_and_sb_the_values() {
    let machine = machine(NIM);
    let last = |method| {
        let settings = Settings { iterations: 300, sb_rate: 0.5, ..settings(method) };
        // Nim has so few states that all are learned from and measured on.
        let measures =
            train(&GdlDomain::new(&machine), &Settings { test_states: 1, ..settings }).measures;
        (measures[0], measures[300])
    };
    let ((before, al), (_, sb), (_, both)) =
        (last(Method::Al), last(Method::Sb), last(Method::AlSb));
    assert!((before.correct_rate - 0.5).abs() < 1e-6 && before.squared_error > 0.2, "{before}");
    assert!(al.correct_rate > 0.9 && both.correct_rate > 0.9, "{al}; {both}");
    assert!(sb.squared_error < before.squared_error / 5.0, "{before}; {sb}");
}

#[test]
fn threads_and_interruptions_leave_the_result_as_it_is() {
    let machine = machine(include_str!("../../../games/gdl/sheets/breakthrough5x5.kif"));
    let (domain, settings) = (GdlDomain::new(&machine), settings(Method::AlSb));
    let batched = Settings { sb_baseline: true, batch_states: 7, ..settings };
    assert_eq!(train(&domain, &Settings { threads: 3, ..batched }), train(&domain, &batched));
    let whole = train(&domain, &settings);
    assert!(whole.measures[4].correct_rate > 1.5 * whole.measures[0].correct_rate);
    assert_eq!(train(&domain, &Settings { threads: 3, ..settings }), whole);

    let (mut progress, mut stops) = (Progress::new(&settings, vec![0.0; whole.weights.len()]), 0);
    loop {
        let mut calls = 0;
        let mut stop = |stage: &str, _, _, _: &Progress| {
            calls += 20 * usize::from(stage.starts_with("label"));
            calls += usize::from(stage.starts_with("iter"));
            if calls >= 47 { Err("stopped".into()) } else { Ok(()) }
        };
        match learn::train(&domain, &Settings { threads: 2, ..settings }, &mut progress, &mut stop)
        {
            Ok(_) => break,
            Err(_) => stops += 1,
        }
    }
    assert!(stops > 5);
    assert_eq!(progress, whole);
}

#[test]
fn a_model_follows_its_features_by_name() {
    let (ours, reordered) = (machine(NIM), machine(&format!("(less 1 0) (other b a) {NIM}")));
    let feature_set = GdlDomain::features_of(&ours);
    let weights = random_weights(feature_set.features);
    let model = Model { feature_set, method: Method::Al, weights };
    let moved = GdlDomain::features_of(&reordered).weights(Some(&model)).unwrap();
    assert_ne!(moved, model.weights);
    let value = |machine: &Machine, weights| expectation(machine, machine.start(), weights, 0);
    assert!((value(&ours, &model.weights) - value(&reordered, &moved)).abs() < 1e-9);
}

#[test]
fn renju_learns_to_make_and_stop_rows() {
    let domain = boards::<Renju, LinearPolicy>("size=9");
    let settings =
        Settings { states: 160, label_playouts: 200, value_playouts: 1, ..settings(Method::Al) };
    let measures = train(&domain, &settings).measures;
    assert!(measures[4].correct_rate > 2.0 * measures[0].correct_rate, "{measures:?}");
}

#[test]
fn the_built_in_go_policies_that_learned_moves_save_a_chain_from_atari() {
    let game = Go::from_history("size=9 black=D4,D5,G7 white=C4,C5,D6,D3 turn=w", &["E5"]).unwrap();
    assert_eq!(Method::ALL.map(|method| GoPolicy::built_in(method).unwrap().method), Method::ALL);
    for method in [Method::Al, Method::AlSb] {
        let model = GoPolicy::built_in(method).unwrap();
        let mut decision = Decision::default();
        GoPolicy::with_weights(&GoPolicy::feature_set().weights(Some(&model)).unwrap())
            .decide(&game, &mut decision);
        let place = decision.moves.iter().position(|&point| game.move_text(point) == "E4").unwrap();
        let mut uniform = Vec::new();
        Uniform.candidates(&game, &mut uniform);
        assert!(decision.probability(place) > 10.0 / uniform.len() as f32, "{method}");
    }
}

#[test]
fn a_label_is_the_winning_move_and_its_value() {
    let machine = machine(NIM);
    let (mut domain, start) = (GdlDomain::new(&machine), machine.start());
    let Label { best, value } =
        domain.label(&start.state(), &Settings::default(), &mut Rng::new(1)).unwrap();
    assert_eq!(start.moves(0)[best[0] as usize], "one");
    assert!(value > 0.9, "{value}");
}
