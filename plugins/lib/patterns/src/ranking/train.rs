//! Learns a ranking: collects the patterns in which moves were played, then raises the likelihood
//! of each played move against a sample of the others.

use arrayvec::ArrayVec;
use kiban_game::{Rng, memory};
use kiban_go::{Go, Point};
use kiban_sdk::Result;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::analysis::PositionAnalysis;
use super::features::{self, Features};
use super::shapes::{MAX_MATCHES, Shapes, distance};
use super::{HIDDEN, ROWS, Ranking, Row, apply};
use crate::corpus::RecordedGame;

/// The most patterns, which keeps a model under 5 MB.
const MAX_PATTERNS: usize = 1_000_000;
/// Games are described this many at a time, and their moves then learned from in a random order.
const BATCH: usize = 128;
/// The sample of a position seldom has more moves.
const USUAL_CANDIDATES: usize = 48;
/// AdaGrad's rates at the start. They fall to a fifth over the training.
const PATTERN_RATE: f32 = 0.2;
const LAYER_RATE: f32 = 0.06;
/// A move less likely than this is updated only now and then, and by as much more.
const MIN_PROBABILITY: f32 = 0.02;

/// How to train.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The passes over the games.
    pub epochs: usize,
    /// A pattern is kept if this many moves were played in it.
    pub least_count: usize,
    /// 0 differs on every run. The number of threads changes only the speed.
    pub seed: u64,
}

/// Is told a stage, and how many of its games are done. An error stops the training.
pub type ProgressCallback<'a> = &'a mut (dyn FnMut(&str, usize, usize) -> Result<()> + Send);

/// A pattern's index, and whether it would be unknown with one move fewer.
type Dictionary = FxHashMap<u32, (u32, bool)>;

struct Candidate {
    features: Features,
    patterns: ArrayVec<u32, MAX_MATCHES>,
    /// Minus the logarithm of its chance to be in the sample, which makes up for the moves left out.
    correction: f32,
}

/// The played move, then a sample of the others.
type Example = Vec<Candidate>;

/// Trains on the threads of the present rayon pool.
pub fn train(
    games: &[RecordedGame],
    settings: Settings,
    watch: ProgressCallback,
) -> Result<Ranking> {
    let dictionary = collect(games, settings.least_count, watch)?;
    let mut rng = Rng::from_option(settings.seed);
    let mut learner = Learner::new(dictionary.len(), &mut rng);
    let mut order: Vec<&RecordedGame> = games.iter().collect();
    for epoch in 0..settings.epochs {
        rng.shuffle(&mut order);
        for (batch, done) in order.chunks(BATCH).zip((0..).step_by(BATCH)) {
            watch(&format!("epoch {} of {}", epoch + 1, settings.epochs), done, games.len())?;
            let moves: usize = batch.iter().map(|played| played.examples()).sum();
            let bytes = 2 * moves * USUAL_CANDIDATES * size_of::<Candidate>();
            memory::require(bytes, "a batch of games")?;
            let seed = rng.bits();
            let describe = |(index, played): (usize, &&RecordedGame)| {
                let (mut rng, mut examples) = (Rng::stream(seed, &[index as u64]), Vec::new());
                played.replay(|game, point| {
                    examples.push(example(game, point, &dictionary, &mut rng))
                });
                examples
            };
            let mut examples: Vec<Example> =
                batch.par_iter().enumerate().flat_map_iter(describe).collect();
            rng.shuffle(&mut examples);
            let share_done =
                (epoch * games.len() + done) as f32 / (settings.epochs * games.len()) as f32;
            kiban_game::simd::fastest(
                #[inline(always)]
                || {
                    for example in &examples {
                        learner.learn(example, 1.0 - 0.8 * share_done, &mut rng);
                    }
                },
            );
        }
    }
    let weight =
        |(&key, &(index, _)): (&u32, &(u32, bool))| (key, learner.patterns[index as usize].0);
    Ok(Ranking { patterns: dictionary.iter().map(weight).collect(), layer: learner.layer })
}

/// The patterns around at least `least_count` played moves, or the commonest if they are too many.
fn collect(
    games: &[RecordedGame],
    mut least_count: usize,
    watch: ProgressCallback,
) -> Result<Dictionary> {
    let mut keys = Vec::new();
    for (batch, done) in games.chunks(BATCH).zip((0..).step_by(BATCH)) {
        watch("collecting patterns", done, games.len())?;
        let most = MAX_MATCHES * batch.iter().map(RecordedGame::examples).sum::<usize>();
        keys.try_reserve(most).map_err(|_| "not enough memory for the patterns: set most_games")?;
        memory::require(4 * most * size_of::<u32>(), "a batch of games")?;
        keys.par_extend(batch.par_iter().flat_map_iter(|played| {
            let mut keys = Vec::new();
            played.replay(|game, point| {
                Shapes::new(game).look_up(point, |key| {
                    keys.push(key);
                    true
                });
            });
            keys
        }));
    }
    keys.par_sort_unstable();
    let counted = || keys.chunk_by(|one, other| one == other).map(|run| (run[0], run.len()));
    let count = counted().filter(|&(_, count)| count >= least_count).count();
    // The list of them may hold twice what it uses, and the dictionary and the weights follow.
    memory::require(4 * count * size_of::<(u32, usize)>(), "the patterns")?;
    let mut kept: Vec<(u32, usize)> =
        counted().filter(|&(_, count)| count >= least_count).collect();
    while kept.len() > MAX_PATTERNS {
        least_count += 1;
        kept.retain(|&(_, count)| count >= least_count);
    }
    let entry = |((key, count), index)| (key, (index, count == least_count));
    Ok(kept.into_iter().zip(0..).map(entry).collect())
}

fn example(game: &Go, played: Point, dictionary: &Dictionary, rng: &mut Rng) -> Example {
    PositionAnalysis::with(game, |analysis| {
        let others = game.board().empties().iter().filter(|&&point| point != played);
        let mut candidates = Vec::with_capacity(USUAL_CANDIDATES);
        kiban_game::simd::fastest(
            #[inline(always)]
            || {
                for point in [played].into_iter().chain(others.copied()) {
                    let chance = chance(analysis, point);
                    if point != played && (rng.fraction() >= chance || !game.allows(point)) {
                        continue;
                    }
                    // A new game's moves had no say in which patterns are known. So a pattern that
                    // is known only thanks to this very move must count as unknown here.
                    let mut patterns = ArrayVec::new();
                    let matched = analysis.shapes.look_up(point, |key| {
                        let known = dictionary.get(&key).filter(|it| !(it.1 && point == played));
                        known.inspect(|it| patterns.push(it.0)).is_some()
                    });
                    let features = features::of(analysis, point, matched);
                    candidates.push(Candidate { features, patterns, correction: -chance.ln() });
                }
            },
        );
        candidates
    })
}

/// How likely a move that was not played is to be in the sample: more so if it is a likely rival.
#[inline(always)]
fn chance(analysis: &PositionAnalysis, point: Point) -> f32 {
    let (game, last) = (analysis.game, analysis.game.recent()[0]);
    let is_near = last != Point::PASS && distance(analysis.shapes.offset(point, last)) <= 5;
    let share = 12.0 / game.board().empties().len() as f32;
    match game.board().neighbourhood(point).0 {
        _ if is_near || analysis.steps[0][point.index()] <= 1 => 1.0,
        _ if analysis.threats[point.index()].any() => 4.0 * share,
        0 => share,
        _ => 1.5 * share,
    }
    .min(1.0)
}

/// The weights, each with AdaGrad's sum of squared gradients; a row shares one.
struct Learner {
    patterns: Vec<(f32, f32)>,
    layer: Vec<Row>,
    squares: Vec<f32>,
    outputs: Vec<([f32; HIDDEN], f32)>,
}

impl Learner {
    fn new(patterns: usize, rng: &mut Rng) -> Self {
        let mut layer = vec![Row::default(); ROWS];
        // The rows of hashed patterns start at 0, so that those never met add nothing.
        for row in &mut layer[features::FIRST_PLAIN_ROW..] {
            row.hidden = std::array::from_fn(|_| 0.2 * (rng.fraction() - 0.5));
        }
        let (patterns, squares) = (vec![(0.0, 1.0); patterns], vec![1.0; ROWS]);
        Self { patterns, layer, squares, outputs: Vec::new() }
    }

    #[inline(always)]
    fn learn(&mut self, example: &Example, pace: f32, rng: &mut Rng) {
        self.outputs.clear();
        for Candidate { features, patterns, correction } in example {
            let (units, mut score) = apply(&self.layer, features);
            for &index in patterns {
                score += self.patterns[index as usize].0;
            }
            self.outputs.push((units, score + correction));
        }
        let highest = self.outputs.iter().fold(f32::MIN, |highest, output| highest.max(output.1));
        self.outputs.iter_mut().for_each(|output| output.1 = (output.1 - highest).exp());
        let total: f32 = self.outputs.iter().map(|output| output.1).sum();

        for (place, (candidate, &(units, share))) in example.iter().zip(&self.outputs).enumerate() {
            let gradient = match share / total {
                probability if place == 0 => 1.0 - probability,
                probability if probability >= MIN_PROBABILITY => -probability,
                probability if rng.fraction() * MIN_PROBABILITY < probability => -MIN_PROBABILITY,
                _ => continue,
            };
            for &index in &candidate.patterns {
                let (weight, square) = &mut self.patterns[index as usize];
                *square += gradient * gradient;
                *weight += pace * PATTERN_RATE * gradient / square.sqrt();
            }
            let mut slopes = [0.0; HIDDEN];
            for unit in 0..HIDDEN {
                let sign = if unit < HIDDEN / 2 { 1.0 } else { -1.0 };
                slopes[unit] = if units[unit] > 0.0 { sign } else { 0.0 };
            }
            for &feature in &candidate.features {
                let row = &mut self.layer[usize::from(feature)];
                let square = &mut self.squares[usize::from(feature)];
                *square += gradient * gradient;
                let step = pace * LAYER_RATE * gradient / square.sqrt();
                row.direct += step;
                for (weight, slope) in row.hidden.iter_mut().zip(slopes) {
                    *weight += step * slope;
                }
            }
        }
    }
}
