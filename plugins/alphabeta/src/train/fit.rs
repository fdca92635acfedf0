//! Fits a network to games, by Adam on the cross-entropy of its chance of winning.
//!
//! A feature's row is the sum of a part of its own and the parts of its families, so a rare feature
//! starts from what its like have shown.

use std::sync::Arc;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use kiban_game::simd::fastest;
use kiban_game::{Rng, memory};
use kiban_sdk::{Result, Task};

use super::layers::{ForwardPass, OutputLayers, Row, add_scaled, quantised, unquantised};
use super::samples::{Sample, Samples, logistic};
use crate::TrainableGame;
use crate::data::TrainingGame;
use kiban_network::Model;
use kiban_network::WIDTH;

/// The steps that a whole chunk makes. A small chunk makes as many, down to the least batch.
const STEPS: usize = 64;
const MIN_BATCH: usize = 256;
/// The positions that are unpacked and shuffled together.
const CHUNK: usize = 1 << 18;
/// One game in this many is held back, to measure the fit.
const HELD_BACK: usize = 40;
const RATE: f32 = 0.0022;
/// The rate for a network that is already trained.
const REFINING_RATE: f32 = 0.001;
/// For each step, the part of the rate by which the features' own parts shrink. The shared
/// parts shrink a tenth as fast.
const DECAY: f32 = 2.0;
/// A sum of slopes much below this moves its weight less than the rate would.
const EPSILON: f32 = 1.5;

/// Adam's running means for some weights.
struct Moments(Vec<f32>, Vec<f32>);

impl Moments {
    fn new(count: usize) -> Self {
        Self(vec![0.0; count], vec![0.0; count])
    }

    /// Takes a step down the `gradients`, and zeroes them.
    #[inline(always)]
    fn step(&mut self, weights: &mut [f32], gradients: &mut [f32], rate: f32, decay: f32) {
        for (((weight, slope), mean), square) in
            weights.iter_mut().zip(gradients).zip(&mut self.0).zip(&mut self.1)
        {
            // The small constant keeps idle means out of the subnormal range, which is slow.
            let slope = std::mem::take(slope) + 1e-15;
            *mean += 0.1 * (slope - *mean);
            *square += 0.01 * (slope * slope - *square);
            *weight -= rate * (*mean / (square.sqrt() + EPSILON) + decay * *weight);
        }
    }
}

/// Weights, with the slopes that have been gathered for them.
struct Layer<T> {
    weights: Vec<T>,
    gradients: Vec<T>,
    moments: Moments,
}

impl<T: bytemuck::Pod> Layer<T> {
    fn new(count: usize) -> Self {
        let zeros = vec![T::zeroed(); count];
        Self {
            moments: Moments::new(size_of_val(&zeros[..]) / size_of::<f32>()),
            gradients: zeros.clone(),
            weights: zeros,
        }
    }

    #[inline(always)]
    fn step(&mut self, rate: f32, decay: f32) {
        self.moments.step(
            cast_slice_mut(&mut self.weights),
            cast_slice_mut(&mut self.gradients),
            rate,
            decay,
        );
    }
}

struct Fitter {
    own: Layer<Row>,
    shared: Layer<Row>,
    output_layers: Layer<OutputLayers>,
    /// By feature.
    families: Vec<Vec<usize>>,
    /// What the rows are before anything is learned.
    base: Vec<Row>,
    rows: Vec<Row>,
}

impl Fitter {
    /// With `rng`, the network is untrained and gets random first weights.
    fn new<S: TrainableGame>(start: &Model, rng: Option<&mut Rng>) -> Self {
        let mut fitter = Self {
            own: Layer::new(S::LAYOUT.features),
            shared: Layer::new(S::FAMILIES),
            output_layers: Layer::new(1),
            families: (0..S::LAYOUT.features).map(S::families).collect(),
            base: start.rows.iter().map(unquantised).collect(),
            rows: vec![Row::zeroed(); S::LAYOUT.features],
        };
        fitter.output_layers.weights[0] = OutputLayers::of(&start.head);
        if let Some(rng) = rng {
            fitter.randomise(rng);
        }
        fitter.compose();
        fitter
    }

    /// Draws the first weights of an untrained network.
    fn randomise(&mut self, rng: &mut Rng) {
        let mut around = |middle: f32, spread: f32| middle + spread * (2.0 * rng.fraction() - 1.0);
        self.shared.weights.iter_mut().for_each(|row| row[1..].fill_with(|| around(0.0, 0.01)));
        let output_layers = &mut self.output_layers.weights[0];
        output_layers.weights.as_flattened_mut().fill_with(|| around(0.0, 0.12));
        output_layers.biases.fill(0.4);
        output_layers.outputs.fill_with(|| around(0.0, 1.0));
        // Feature 0 lifts every sum onto the slope.
        add_scaled(&mut self.base[0], 0.4, &[1.0; WIDTH]);
    }

    /// Adds up the rows.
    #[inline(always)]
    fn compose(&mut self) {
        for (feature, row) in self.rows.iter_mut().enumerate() {
            let mut sum = self.base[feature];
            add_scaled(&mut sum, 1.0, &self.own.weights[feature]);
            for &family in &self.families[feature] {
                add_scaled(&mut sum, 1.0, &self.shared.weights[family]);
            }
            *row = sum;
        }
    }

    #[inline(always)]
    fn learn(&mut self, samples: &Samples, batch: &[Sample], rate: f32) {
        let output_layers = &self.output_layers.weights[0];
        let by_unit = output_layers.by_unit();
        for sample in batch {
            let views = samples.views(sample);
            let pass = ForwardPass::new(&self.rows, output_layers, views);
            let slope = logistic(pass.log_odds) - sample.target;
            pass.backward(
                slope,
                (output_layers, &by_unit),
                views,
                &mut self.own.gradients,
                &mut self.output_layers.gradients[0],
            );
        }
        for (gradients, families) in self.own.gradients.iter().zip(&self.families) {
            for &family in families {
                add_scaled(&mut self.shared.gradients[family], 1.0, gradients);
            }
        }
        // What a feature learns by itself is the likeliest to be noise.
        self.own.step(rate / 5.0, DECAY);
        self.shared.step(rate, DECAY / 10.0);
        self.output_layers.step(2.0 * rate, 0.0);
        self.output_layers.weights[0].clip_weights();
        self.compose();
    }
}

/// The mean squared error of the chance of winning.
fn error(model: &Model, samples: &Samples) -> f32 {
    let squared = |sample: &Sample| {
        let score = model.head.score(&samples.views(sample).map(|features| model.sums(features)));
        f64::from(logistic(score as f32 / crate::search::score::ODDS_SCALE) - sample.target).powi(2)
    };
    (samples.list.iter().map(squared).sum::<f64>() / samples.list.len() as f64) as f32
}

/// A fitted model, and how it came out.
pub struct Fit {
    pub model: Model,
    /// Those that it learned from.
    pub positions: usize,
    /// On the games that were held back, if any, before and after.
    pub errors: Option<[f32; 2]>,
}

/// Goes once through `warm_up`, whose results are less to be trusted, and then `epochs` times
/// through `games`.
pub fn fit<S: TrainableGame>(
    start: Option<&Model>,
    warm_up: &[TrainingGame],
    games: &[TrainingGame],
    epochs: usize,
    seed: u64,
    task: &Task,
) -> Result<Fit> {
    // Each row has its weights, slopes, two moments, a base and a sum; then come two models.
    memory::require(8 * (S::LAYOUT.features + S::FAMILIES) * size_of::<Row>(), "the network")?;

    let (untrained, mut rng) = (Arc::new(Model::untrained(S::LAYOUT)), Rng::new(seed));

    let first = start.unwrap_or(&untrained);
    let mut fitter = Fitter::new::<S>(first, start.is_none().then_some(&mut rng));
    let mut samples = Samples::default();
    let most_rate = if start.is_some() { REFINING_RATE } else { RATE };
    let is_held = |place: &usize| place % HELD_BACK == HELD_BACK - 1;
    let taught: Vec<&TrainingGame> =
        (0..games.len()).filter(|place| !is_held(place)).map(|place| &games[place]).collect();
    let (total, mut done, mut positions) = (warm_up.len() + epochs * taught.len(), 0, 0);
    for mut order in
        [warm_up.iter().collect()].into_iter().chain(std::iter::repeat_n(taught, epochs))
    {
        rng.shuffle::<&TrainingGame>(&mut order);
        positions = 0;
        let mut left = order.iter().peekable();
        while left.peek().is_some() {
            let before = done;
            samples.clear();
            while samples.list.len() < CHUNK
                && let Some(game) = left.next()
            {
                samples.add::<S>(game, &untrained)?;
                done += 1;
            }
            rng.shuffle(&mut samples.list);
            positions += samples.list.len();
            let size = samples.list.len().div_ceil(STEPS).max(MIN_BATCH);
            let batches = samples.list.len().div_ceil(size);
            for (number, batch) in samples.list.chunks(size).enumerate() {
                let part = (before as f32
                    + (done - before) as f32 * (number as f32 + 0.5) / batches as f32)
                    / total as f32;
                // The rate rises briefly, and then falls to nothing.
                let rate = most_rate * (1.0 - part).min(50.0 * part);
                fastest(
                    #[inline(always)]
                    || fitter.learn(&samples, batch, rate),
                );
            }
            task.progress("fitting", done as u64, Some(total as u64));
            if task.should_stop() {
                return Err("stopped".into());
            }
        }
    }
    if !cast_slice::<_, f32>(&fitter.rows).iter().all(|weight| weight.is_finite()) {
        return Err("the weights grew without bound".into());
    }
    let rows = fitter.rows.iter().map(quantised).collect();
    let all: Vec<_> = warm_up.iter().chain(games).collect();
    let ordering = S::learn_ordering(start.map(|start| &start.ordering[..]), &all, task)?;
    let model = Model { rows, head: fitter.output_layers.weights[0].quantised(), ordering };
    samples.clear();
    (0..games.len())
        .filter(is_held)
        .try_for_each(|place| samples.add::<S>(&games[place], &untrained))?;
    let errors = (!samples.list.is_empty()).then(|| [first, &model].map(|it| error(it, &samples)));
    Ok(Fit { errors, model, positions })
}
