//! Fits a network to games: the passes over them, the learning rate, and the error that is left.

use std::sync::Arc;

use kiban_game::{Rng, memory};
use kiban_network::Model;
use kiban_sdk::{Result, Task};

use super::fitter::Fitter;
use super::layers::Row;
use super::recipe::Recipe;
use super::samples::{Sample, Samples, logistic};
use super::settings::Settings;
use crate::TrainableGame;
use crate::data::TrainingGame;

/// The steps that a whole chunk makes. A small chunk makes as many, down to the least batch.
const STEPS: usize = 64;
const MIN_BATCH: usize = 256;
/// The positions that are unpacked and shuffled together.
const CHUNK: usize = 1 << 18;
/// One game in this many is held back, to measure the fit.
const HELD_BACK: usize = 40;
/// The most of those that are measured, since their positions are all unpacked at once.
const MAX_MEASURED: usize = 2000;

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
/// through `games`. The table that orders moves stays as it is.
pub fn fit<S: TrainableGame>(
    start: Option<&Model>,
    warm_up: &[TrainingGame],
    games: &[TrainingGame],
    &Settings { epochs, seed, .. }: &Settings,
    task: &Task,
) -> Result<Fit> {
    // Each row has its weights, slopes, two moments, a base and a sum; then come two models.
    memory::require(8 * (S::LAYOUT.features + S::FAMILIES) * size_of::<Row>(), "the network")?;

    let (untrained, mut rng) = (Arc::new(Model::untrained(S::LAYOUT)), Rng::new(seed));

    let first = start.unwrap_or(&untrained);
    let recipe = if start.is_some() { &Recipe::REFINING } else { &Recipe::FROM_NOTHING };
    let mut fitter = Fitter::new::<S>(first, recipe, start.is_none().then_some(&mut rng));
    let mut samples = Samples::default();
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
                samples.add::<S>(game, &untrained, recipe)?;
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
                fitter.learn(&samples, batch, recipe.rate * (1.0 - part).min(50.0 * part));
            }
            task.progress("fitting", done as u64, Some(total as u64));
            if task.should_stop() {
                return Err("stopped".into());
            }
        }
    }
    let model = fitter.model(first.ordering.clone())?;
    samples.clear();
    for place in (0..games.len()).filter(is_held).rev().take(MAX_MEASURED) {
        samples.add::<S>(&games[place], &untrained, recipe)?;
    }
    let errors = (!samples.list.is_empty()).then(|| [first, &model].map(|it| error(it, &samples)));
    Ok(Fit { errors, model, positions })
}
