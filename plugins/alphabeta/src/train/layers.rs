//! The network in floating point: its score, its gradient, and its form in whole numbers.

use bytemuck::{Pod, Zeroable};

use kiban_network::{Accumulator, HIDDEN, Head, MAX_WEIGHT, ONE, WEIGHT_ONE, WIDTH};

pub type Row = [f32; WIDTH];

/// The layers after the first, or their gradient.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct OutputLayers {
    /// By input and unit.
    pub weights: [[f32; HIDDEN]; 2 * WIDTH],
    pub biases: [f32; HIDDEN],
    pub outputs: [f32; HIDDEN],
}

#[inline(always)]
pub fn add_scaled<const N: usize>(sum: &mut [f32; N], scale: f32, row: &[f32; N]) {
    for lane in 0..N {
        sum[lane] += scale * row[lane];
    }
}

/// The values of one position's pass through the network.
pub struct ForwardPass<'a> {
    output_layers: &'a OutputLayers,
    views: [&'a [u16]; 2],
    sums: [Row; 2],
    inputs: [Row; 2],
    units: [f32; HIDDEN],
    pub log_odds: f32,
}

/// A unit's value, and whether it is on the slope.
#[inline(always)]
fn activate(place: usize, unit: f32) -> (f32, bool) {
    if place == HIDDEN - 1 {
        (unit, true)
    } else {
        (unit.clamp(0.0, 1.0), 0.0 < unit && unit < 1.0)
    }
}

impl<'a> ForwardPass<'a> {
    #[inline(always)]
    pub fn new(rows: &[Row], output_layers: &'a OutputLayers, views: [&'a [u16]; 2]) -> Self {
        let [mut sums, mut inputs] = [[[0.0; WIDTH]; 2]; 2];
        for (view, features) in views.into_iter().enumerate() {
            let mut own = [0.0; WIDTH];
            for &feature in features {
                add_scaled(&mut own, 1.0, &rows[usize::from(feature)]);
            }
            for (input, sum) in inputs[view].iter_mut().zip(&own) {
                let clipped = sum.clamp(0.0, 1.0);
                *input = clipped * clipped;
            }
            sums[view] = own;
        }
        let mut units = output_layers.biases;
        for (&input, weights) in inputs.as_flattened().iter().zip(&output_layers.weights) {
            add_scaled(&mut units, input, weights);
        }
        let mut log_odds = sums[0][0] - sums[1][0];
        for (place, unit) in units.into_iter().enumerate() {
            log_odds += activate(place, unit).0 * output_layers.outputs[place];
        }
        Self { output_layers, views, sums, inputs, units, log_odds }
    }

    /// Adds `slope` times the gradient of the log-odds. `by_unit` is [`OutputLayers::by_unit`].
    #[inline(always)]
    pub fn backward(
        &self,
        slope: f32,
        by_unit: &[[Row; 2]; HIDDEN],
        rows: &mut [Row],
        gradient: &mut OutputLayers,
    ) {
        let mut unit_slopes = [0.0; HIDDEN];
        for (place, unit_slope) in unit_slopes.iter_mut().enumerate() {
            let (value, is_live) = activate(place, self.units[place]);
            gradient.outputs[place] += slope * value;
            *unit_slope = if is_live { slope * self.output_layers.outputs[place] } else { 0.0 };
        }
        add_scaled(&mut gradient.biases, 1.0, &unit_slopes);
        for (&input, weights) in self.inputs.as_flattened().iter().zip(&mut gradient.weights) {
            add_scaled(weights, input, &unit_slopes);
        }
        for (view, features) in self.views.into_iter().enumerate() {
            let mut gradients = [0.0; WIDTH];
            for (&unit_slope, weights) in unit_slopes.iter().zip(by_unit) {
                add_scaled(&mut gradients, unit_slope, &weights[view]);
            }
            for (slope, &sum) in gradients.iter_mut().zip(&self.sums[view]) {
                *slope *= if 0.0 < sum && sum < 1.0 { 2.0 * sum } else { 0.0 };
            }
            gradients[0] += if view == 0 { slope } else { -slope };
            for &feature in features {
                add_scaled(&mut rows[usize::from(feature)], 1.0, &gradients);
            }
        }
    }
}

impl OutputLayers {
    /// The weights by unit, view and lane.
    pub fn by_unit(&self) -> [[Row; 2]; HIDDEN] {
        std::array::from_fn(|unit| {
            [0, WIDTH].map(|first| std::array::from_fn(|lane| self.weights[first + lane][unit]))
        })
    }

    /// Keeps the weights within what whole numbers can hold.
    pub fn clip_weights(&mut self) {
        let most = MAX_WEIGHT as f32 / WEIGHT_ONE as f32;
        self.weights.as_flattened_mut().iter_mut().for_each(|it| *it = it.clamp(-most, most));
    }

    /// The inverse of [`quantised`](Self::quantised).
    pub fn of(head: &Head) -> Self {
        let weights = |input: usize| {
            head.weights[input / 2].map(|pair| f32::from(pair[input % 2]) / WEIGHT_ONE as f32)
        };
        Self {
            weights: std::array::from_fn(weights),
            biases: head.biases.map(|bias| bias as f32 / (4 * ONE * WEIGHT_ONE) as f32),
            outputs: head.outputs.map(|output| output as f32 / ONE as f32),
        }
    }

    pub fn quantised(&self) -> Head {
        let weight = |input: usize, unit: usize| {
            (self.weights[input][unit] * WEIGHT_ONE as f32).round() as i16
        };
        Head {
            weights: std::array::from_fn(|pair| {
                std::array::from_fn(|unit| [0, 1].map(|half| weight(2 * pair + half, unit)))
            }),
            biases: self.biases.map(|bias| (bias * (4 * ONE * WEIGHT_ONE) as f32).round() as i32),
            outputs: self.outputs.map(|output| (output * ONE as f32).round() as i32),
        }
    }
}

pub fn quantised(row: &Row) -> Accumulator {
    Accumulator(row.map(|weight| (weight * ONE as f32).round() as i16))
}

/// The inverse of [`quantised`].
pub fn unquantised(sums: &Accumulator) -> Row {
    sums.0.map(|weight| f32::from(weight) / ONE as f32)
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;

    use super::*;
    use crate::search::score::ODDS_SCALE;

    const VIEWS: [&[u16]; 2] = [&[0, 1, 2], &[0, 3]];

    fn random() -> (Vec<Row>, OutputLayers) {
        let (mut rng, mut output_layers, mut rows) =
            (Rng::new(3), OutputLayers::zeroed(), vec![[0.0; WIDTH]; 4]);
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut output_layers))
            .fill_with(|| 0.4 * rng.fraction() - 0.19);
        rows.as_flattened_mut().fill_with(|| 0.6 * rng.fraction() - 0.1);
        (rows, output_layers)
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let (rows, output_layers) = random();
        let (mut row_slopes, mut gradients) = (vec![[0.0; WIDTH]; 4], OutputLayers::zeroed());
        let pass = ForwardPass::new(&rows, &output_layers, VIEWS);
        pass.backward(1.0, &output_layers.by_unit(), &mut row_slopes, &mut gradients);
        let check = |slope: f32, rows: &[Row], output_layers: &OutputLayers| {
            let measured =
                (ForwardPass::new(rows, output_layers, VIEWS).log_odds - pass.log_odds) / 1e-3;
            assert!((measured - slope).abs() < 5e-3, "{measured} against {slope}");
        };
        for place in 0..4 * WIDTH {
            let mut moved = rows.clone();
            moved.as_flattened_mut()[place] += 1e-3;
            check(row_slopes.as_flattened()[place], &moved, &output_layers);
        }
        for (place, &slope) in bytemuck::cast_slice::<_, f32>(&[gradients]).iter().enumerate() {
            let mut moved = [output_layers];
            bytemuck::cast_slice_mut::<_, f32>(&mut moved)[place] += 1e-3;
            check(slope, &rows, &moved[0]);
        }
    }

    #[test]
    fn whole_numbers_keep_the_score() {
        let (rows, output_layers) = random();
        let views = VIEWS.map(|features| {
            let mut sums = Accumulator::ZERO;
            features.iter().for_each(|&feature| sums.add(&quantised(&rows[usize::from(feature)])));
            sums
        });
        let exact = ForwardPass::new(&rows, &output_layers, VIEWS).log_odds * ODDS_SCALE;
        let head = output_layers.quantised();
        assert!(exact.abs() > 20.0 && (head.score(&views) as f32 - exact).abs() < 5.0);
        assert_eq!(OutputLayers::of(&head).quantised(), head);
        assert_eq!(quantised(&unquantised(&views[0])), views[0]);
    }
}
