//! A ranking of moves learned from records: a softmax over a score for each legal move.
//!
//! The score is the sum of a weight for every nested pattern that matches around the move, and of
//! a small hidden layer over its tactical features, which lets those depend on each other.

mod analysis;
mod features;
mod shapes;
pub mod stored;
pub mod train;

use std::sync::{Arc, OnceLock};

use kiban_game::Game;
use kiban_go::{Go, Point};
use rustc_hash::FxHashMap;

use self::analysis::PositionAnalysis;
use self::features::{Features, ROWS};

/// The width of the hidden layer.
const HIDDEN: usize = 16;

/// What one value of one feature adds to the hidden layer, and straight to the score.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Row {
    hidden: [f32; HIDDEN],
    direct: f32,
}

/// The hidden units, each cut off at 0, and the score. Half of the units raise the score and
/// half lower it, so the layer needs no output weights.
#[inline(always)]
fn apply(layer: &[Row], features: &Features) -> ([f32; HIDDEN], f32) {
    let (mut units, mut score) = ([0.0; HIDDEN], 0.0);
    for &feature in features {
        let row = &layer[usize::from(feature)];
        for (unit, weight) in units.iter_mut().zip(row.hidden) {
            *unit += weight;
        }
        score += row.direct;
    }
    for unit in &mut units {
        *unit = if *unit > 0.0 { *unit } else { 0.0 };
    }
    for pair in 0..HIDDEN / 2 {
        score += units[pair] - units[pair + HIDDEN / 2];
    }
    (units, score)
}

/// A trained ranking.
#[derive(Debug, PartialEq)]
pub struct Ranking {
    /// By the pattern's hash.
    patterns: FxHashMap<u32, f32>,
    /// The [`ROWS`] that read the tactical features.
    layer: Vec<Row>,
}

impl Ranking {
    /// The model inside the plugin, which is unpacked on first use.
    pub fn built_in() -> Arc<Self> {
        static MODEL: OnceLock<Arc<Ranking>> = OnceLock::new();
        let unpack = || Self::unpack(include_bytes!("../models/ranking.model"));
        MODEL.get_or_init(|| Arc::new(unpack().expect("the built-in model is whole"))).clone()
    }

    /// The number of patterns.
    pub fn patterns(&self) -> usize {
        self.patterns.len()
    }

    /// What the ranking sees in a legal move, in words.
    pub fn explain(&self, game: &Go, point: Point) -> String {
        PositionAnalysis::with(game, |analysis| {
            let matched = analysis.shapes.look_up(point, |key| self.patterns.contains_key(&key));
            let mut text = format!("{} known patterns match", matched.depths.iter().sum::<usize>());
            let threats = analysis.threats[point.index()];
            let given_up = game.board().self_atari(game.to_move(), point).unwrap_or(0) as u16;
            for (stones, what) in [
                (threats.captured, "captures"),
                (threats.freed + threats.extended, "helps out of atari"),
                (threats.threatened, "puts in atari"),
                (threats.laddered, "catches in a ladder"),
                (threats.guarded, "guards from a ladder"),
                (given_up, "leaves in atari"),
            ] {
                if stones > 0 {
                    text += &format!("; {what}: {stones}");
                }
            }
            text
        })
    }

    /// Sets each of `scores` to that of the legal move in its place in `moves`. The odds of two
    /// moves are e to the difference of their scores. A pass is not ranked, and keeps its value.
    pub fn score(&self, game: &Go, moves: &[Point], scores: &mut [f32]) {
        debug_assert_eq!(self.layer.len(), ROWS);
        PositionAnalysis::with(game, |analysis| {
            kiban_game::simd::fastest(
                #[inline(always)]
                || {
                    for (&point, score) in
                        moves.iter().zip(scores).filter(|it| *it.0 != Point::PASS)
                    {
                        let mut sum = 0.0;
                        let matched = analysis.shapes.look_up(point, |key| {
                            self.patterns.get(&key).inspect(|&weight| sum += weight).is_some()
                        });
                        *score =
                            sum + apply(&self.layer, &features::of(analysis, point, matched)).1;
                    }
                },
            );
        });
    }
}
