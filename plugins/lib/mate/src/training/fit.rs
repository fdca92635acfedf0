//! Fits the network to the samples and their mirror images, by gradient descent on the cross-entropy.

use kiban_game::Rng;
use kiban_game::proof::ProofNumbers;
use kiban_game::simd::fastest;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Move, Square};

use super::samples::{Label, Sample};
use crate::estimate::features::{FEATURES, Features, NO_CHECK, Surroundings};
use crate::estimate::network::{Network, ONE, Row, UNITS};

const EPOCHS: usize = 8;
/// It falls evenly to 0. The features that a position's checks share, and the heads, take part of it.
const FIRST_RATE: f32 = 0.02;
const SHARED_RATE: f32 = 0.5;
const HEAD_RATE: f32 = 0.05;
/// After so many steps the rows shrink by this times the rate.
const DECAY_EVERY: usize = 1000;
const DECAY: f32 = 0.05;
/// A result that took this many nodes counts half.
const HALF_BRIEF: f32 = 40.0;

/// The last samples of every so many are kept back, to measure the fit on.
const BLOCK: usize = 2000;
const KEPT_BACK: usize = 60;

type Units = [f32; UNITS];

/// A position or one of its checks: what it adds to the position's features, and the two chances.
struct Target {
    features: Vec<u16>,
    chances: [f32; 2],
}

struct Example {
    features: Features,
    /// The position comes first.
    targets: Vec<Target>,
}

/// How far a search of so many nodes counts as brief.
fn brevity(nodes: u64) -> f32 {
    1.0 / (1.0 + nodes as f32 / HALF_BRIEF)
}

fn chances(Label { value, nodes }: Label) -> [f32; 2] {
    [value.is_proved(), value.is_disproved()].map(|it| if it { brevity(nodes) } else { 0.0 })
}

fn example(Sample { board, checks }: &Sample, turn: fn(Square) -> Square) -> Example {
    let pieces = board.placed().map(|(side, kind, at)| (side, kind, turn(at)));
    let turned = Board::new(pieces, [board.hand(ATTACKER), board.hand(DEFENDER)]);
    let mut features = Features::new();
    let surroundings = Surroundings::of(&turned, &mut features);

    let proof = checks.iter().map(|it| chances(it.1)[0]).fold(0.0, f32::max);
    let is_lost = checks.iter().all(|it| it.1.value.is_disproved());
    let disproof = if is_lost { brevity(checks.iter().map(|it| it.1.nodes).sum()) } else { 0.0 };
    let mut targets = vec![Target { features: vec![NO_CHECK as u16], chances: [proof, disproof] }];
    targets.extend(checks.iter().map(|&(mv, label)| {
        let mv = match mv.dropped() {
            Some(kind) => Move::drop(kind, turn(mv.to())),
            None => Move::new(turn(mv.from()), turn(mv.to()), mv.promotes()),
        };
        let features = surroundings.of_check(mv).into();
        Target { features, chances: chances(label) }
    }));
    Example { features, targets }
}

struct Weights {
    rows: Vec<Units>,
    heads: [[Units; 2]; 2],
}

#[inline(always)]
fn add_scaled(sums: &mut Units, values: &Units, scale: f32) {
    for unit in 0..UNITS {
        sums[unit] += scale * values[unit];
    }
}

impl Weights {
    #[inline(always)]
    fn sum(&self, mut sums: Units, features: &[u16]) -> Units {
        for &feature in features {
            add_scaled(&mut sums, &self.rows[usize::from(feature)], 1.0);
        }
        sums
    }

    #[inline(always)]
    fn descend(&mut self, features: &[u16], gradient: &Units, rate: f32) {
        for &feature in features {
            add_scaled(&mut self.rows[usize::from(feature)], gradient, -rate);
        }
    }

    /// Takes one step, and returns the squared errors: two for the position, then two for its checks.
    #[inline(always)]
    fn learn(&mut self, example: &Example, rate: f32) -> [f32; 4] {
        let shared = self.sum([0.0; UNITS], &example.features);
        let (mut shared_gradient, mut errors) = ([0.0; UNITS], [0.0; 4]);
        for (index, target) in example.targets.iter().enumerate() {
            let units = self.sum(shared, &target.features).map(|sum| sum.max(0.0));
            let (head, mut gradient) = (index.min(1), [0.0; UNITS]);
            for (output, weights) in self.heads[head].iter_mut().enumerate() {
                let log_odds: f32 = units.iter().zip(&*weights).map(|(a, b)| a * b).sum();
                let error = 1.0 / (1.0 + (-log_odds).exp()) - target.chances[output];
                errors[2 * head + output] += error * error;
                add_scaled(&mut gradient, weights, error);
                add_scaled(weights, &units, -HEAD_RATE * rate * error);
            }
            for unit in 0..UNITS {
                gradient[unit] *= f32::from(u8::from(units[unit] > 0.0));
            }
            self.descend(&target.features, &gradient, rate);
            add_scaled(&mut shared_gradient, &gradient, 1.0);
        }
        self.descend(&example.features, &shared_gradient, SHARED_RATE * rate);
        errors
    }

    /// The share for each of the errors of [`learn`](Self::learn).
    fn variance_explained(&mut self, tests: &[Example]) -> [f32; 4] {
        let mut errors = [0.0; 4];
        for test in tests {
            errors.iter_mut().zip(self.learn(test, 0.0)).for_each(|(sum, error)| *sum += error);
        }
        std::array::from_fn(|output| {
            let targets = tests.iter().flat_map(|it| match output / 2 {
                0 => &it.targets[..1],
                _ => &it.targets[1..],
            });
            let chances: Vec<f32> = targets.map(|it| it.chances[output % 2]).collect();
            let mean = chances.iter().sum::<f32>() / chances.len() as f32;
            1.0 - errors[output] / chances.iter().map(|it| (it - mean).powi(2)).sum::<f32>()
        })
    }
}

/// The network, and a line on how much of the variance it explains in the samples kept back.
pub fn network(samples: &[Sample], rng: &mut Rng) -> (Network, String) {
    let (mut examples, mut tests) = (Vec::new(), Vec::new());
    for (index, sample) in samples.iter().enumerate() {
        let set = if index % BLOCK < BLOCK - KEPT_BACK { &mut examples } else { &mut tests };
        set.extend([example(sample, |at| at), example(sample, |at| 72 - at / 9 * 9 + at % 9)]);
    }
    let mut random = |size: f32| std::array::from_fn(|_| size * (2.0 * rng.fraction() - 1.0));
    let rows = (0..FEATURES).map(|_| random(0.03)).collect();
    let mut weights =
        Weights { rows, heads: [[random(0.6), random(0.6)], [random(0.6), random(0.6)]] };

    let steps = (EPOCHS * examples.len()) as f32;
    for epoch in 0..EPOCHS {
        rng.shuffle(&mut examples);
        for (index, example) in examples.iter().enumerate() {
            let rate = FIRST_RATE * (1.0 - (epoch * examples.len() + index) as f32 / steps);
            fastest(
                #[inline(always)]
                || weights.learn(example, rate),
            );
            if index % DECAY_EVERY == 0 {
                weights.rows.as_flattened_mut().iter_mut().for_each(|it| *it *= 1.0 - DECAY * rate);
            }
        }
    }

    let [a, b, c, d] = weights.variance_explained(&tests).map(|share| (100.0 * share).round());
    let summary = format!(
        "{} positions; variance explained for a proof and a disproof: {a}% and {b}% of a position, \
         {c}% and {d}% of a check",
        samples.len()
    );
    let round = |units: Units| Row(units.map(|weight| (weight * ONE as f32).round() as i16));
    let rows = weights.rows.into_iter().map(round).collect();
    (Network { rows, heads: weights.heads.map(|head| head.map(round)) }, summary)
}

#[cfg(test)]
mod tests {
    use kiban_shogi::mate::{Hand, Kind, MoveList};

    use super::*;
    use crate::estimate::network::PARTS;
    use crate::value::{UNBOUNDED, Value};

    /// The labels follow a made-up rule: a gold mates, and nothing else does.
    #[test]
    fn the_rounded_network_has_learned_a_rule_for_squares_that_it_never_saw() {
        let sample = |king| {
            let hand = Hand::one(Kind::GOLD).plus(Hand::one(Kind::SILVER));
            let board = Board::new([(DEFENDER, Kind::KING, king)], [hand, Hand::EMPTY]);
            let mut checks = MoveList::default();
            board.checks(&mut checks);
            let label = |&mv: &Move| match mv.dropped() {
                Some(Kind::GOLD) => (mv, Label { value: Value::proved(hand, 2), nodes: 0 }),
                _ => (mv, Label { value: Value::disproved(hand, UNBOUNDED), nodes: 0 }),
            };
            Sample { board, checks: checks.iter().map(label).collect() }
        };
        let samples: Vec<Sample> = (0..200).map(|count| sample(count % 36)).collect();
        let (network, _) = network(&samples, &mut Rng::new(1));

        let (unseen, mut features) = (sample(40), Features::new());
        let surroundings = Surroundings::of(&unseen.board, &mut features);
        for (mv, Label { value, .. }) in unseen.checks.iter().copied() {
            let all = [&features[..], &surroundings.of_check(mv)].concat();
            let sums = network.add(&Row::default(), &all);
            let is_likely = network.heads[1].map(|weights| sums.log_odds(&weights) > PARTS);
            assert_eq!(is_likely, [value.is_proved(), value.is_disproved()], "{mv:?}");
        }
    }
}
