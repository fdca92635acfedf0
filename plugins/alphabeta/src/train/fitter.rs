//! A network while it learns, by Adam on the cross-entropy of its chance of winning.
//!
//! A feature's row is the sum of a part of its own and the parts of its families, so a rare feature
//! starts from what its like have shown.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use kiban_game::simd::Instructions;
use kiban_game::{Rng, with_simd};
use kiban_network::{Model, WIDTH};

use super::layers::{ForwardPass, OutputLayers, Row, add_scaled, quantised, unquantised};
use super::recipe::Recipe;
use super::samples::{Sample, Samples, logistic};
use crate::TrainableGame;

/// For each step, the part of the rate by which the features' own parts shrink. The shared
/// parts shrink a tenth as fast.
const DECAY: f32 = 2.0;
/// A sum of slopes much below this moves its weight less than the rate would.
const EPSILON: f32 = 1.5;

/// Weights, with the slopes that have been gathered for them and Adam's running means of those.
struct Layer<T> {
    weights: Vec<T>,
    gradients: Vec<T>,
    means: Vec<T>,
    squares: Vec<T>,
}

impl<T: bytemuck::Pod> Layer<T> {
    fn new(count: usize) -> Self {
        let zeros = || vec![T::zeroed(); count];
        Self { weights: zeros(), gradients: zeros(), means: zeros(), squares: zeros() }
    }

    /// Takes a step down the gradients, and zeroes them.
    #[inline(always)]
    fn step(&mut self, rate: f32, decay: f32) {
        let numbers = cast_slice_mut::<T, f32>;
        let slopes = numbers(&mut self.weights).iter_mut().zip(numbers(&mut self.gradients));
        let moments = numbers(&mut self.means).iter_mut().zip(numbers(&mut self.squares));
        for ((weight, slope), (mean, square)) in slopes.zip(moments) {
            // The small constant keeps idle means out of the subnormal range, which is slow.
            let slope = std::mem::take(slope) + 1e-15;
            *mean += 0.1 * (slope - *mean);
            *square += 0.01 * (slope * slope - *square);
            *weight -= rate * (*mean / (square.sqrt() + EPSILON) + decay * *weight);
        }
    }
}

pub struct Fitter {
    own: Layer<Row>,
    shared: Layer<Row>,
    output_layers: Layer<OutputLayers>,
    /// By feature.
    families: Vec<Vec<usize>>,
    /// What the rows are before anything is learned.
    base: Vec<Row>,
    rows: Vec<Row>,
    /// See [`Recipe::own_share`].
    own_share: f32,
}

impl Fitter {
    /// With `rng`, the network is untrained and gets random first weights.
    pub fn new<S: TrainableGame>(start: &Model, recipe: &Recipe, rng: Option<&mut Rng>) -> Self {
        let mut fitter = Self {
            own: Layer::new(S::LAYOUT.features),
            shared: Layer::new(S::FAMILIES),
            output_layers: Layer::new(1),
            families: (0..S::LAYOUT.features).map(S::families).collect(),
            base: start.rows.iter().map(unquantised).collect(),
            rows: vec![Row::zeroed(); S::LAYOUT.features],
            own_share: recipe.own_share,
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

    /// The network in whole numbers, with this table for ordering moves.
    pub fn model(&self, ordering: Vec<i16>) -> Result<Model, String> {
        if !cast_slice::<_, f32>(&self.rows).iter().all(|weight| weight.is_finite()) {
            return Err("the weights grew without bound".into());
        }
        let rows = self.rows.iter().map(quantised).collect();
        Ok(Model { rows, head: self.output_layers.weights[0].quantised(), ordering })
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

    /// Takes one step towards the targets of `batch`.
    pub fn learn(&mut self, samples: &Samples, batch: &[Sample], rate: f32) {
        with_simd!(Instructions::best(), |_simd| self.step(samples, batch, rate));
    }

    #[inline(always)]
    fn step(&mut self, samples: &Samples, batch: &[Sample], rate: f32) {
        let output_layers = &self.output_layers.weights[0];
        let by_unit = output_layers.by_unit();
        let gradient = &mut self.output_layers.gradients[0];
        for sample in batch {
            let pass = ForwardPass::new(&self.rows, output_layers, samples.views(sample));
            let slope = logistic(pass.log_odds) - sample.target;
            pass.backward(slope, &by_unit, &mut self.own.gradients, gradient);
        }
        for (gradients, families) in self.own.gradients.iter().zip(&self.families) {
            for &family in families {
                add_scaled(&mut self.shared.gradients[family], 1.0, gradients);
            }
        }
        self.own.step(rate * self.own_share, DECAY);
        self.shared.step(rate, DECAY / 10.0);
        self.output_layers.step(2.0 * rate, 0.0);
        self.output_layers.weights[0].clip_weights();
        self.compose();
    }
}
