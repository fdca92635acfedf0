//! The trainings of one seed, and what they measured.

use kiban_alsb::Method;
use kiban_alsb::general::GdlDomain;
use kiban_alsb::learn::{self, Metrics, Progress, Settings, svg};
use kiban_gdl::Machine;

use crate::Result;

fn run(machine: &Machine, settings: &Settings, mut progress: Progress) -> Result<Progress> {
    learn::train(&GdlDomain::new(machine), settings, &mut progress, &mut |_, _, _, _| Ok(()))?;
    Ok(progress)
}

/// The labels of the seed's states, with no iteration done.
pub fn label(machine: &Machine, settings: &Settings) -> Result<Progress> {
    let settings = Settings { iterations: 0, ..*settings };
    let start = Progress::new(&settings, GdlDomain::features_of(machine).weights(None)?);
    run(machine, &settings, start)
}

/// The finished training of each method. Only the first seed's curves are drawn, so the others
/// measure their values in earnest just at the end.
pub fn train(machine: &Machine, settings: &Settings, labelled: &Progress) -> Result<Vec<Progress>> {
    let one = |method| {
        let test_playouts = if settings.seed == 1 { settings.test_playouts } else { 1 };
        let learning = Settings { method, test_playouts, ..*settings };
        let mut trained = run(machine, &learning, labelled.clone())?;
        let unmeasured = Progress { measures: Vec::new(), ..trained.clone() };
        let last = run(machine, &Settings { iterations: 0, ..*settings }, unmeasured)?;
        trained.measures[settings.iterations] = last.measures[0];
        Ok(trained)
    };
    Method::ALL.into_iter().map(one).collect()
}

/// The mean over the seeds of one method's measures after `iteration`.
pub fn mean_measure(seeds: &[Vec<Progress>], method: Method, iteration: usize) -> Metrics {
    let mean = |part: fn(Metrics) -> f32| {
        let values = seeds.iter().map(|trained| part(trained[method as usize].measures[iteration]));
        values.sum::<f32>() / seeds.len() as f32
    };
    Metrics { correct_rate: mean(|it| it.correct_rate), squared_error: mean(|it| it.squared_error) }
}

pub fn figure(title: &str, trained: &[Progress]) -> String {
    let runs = Method::ALL.iter().zip(trained);
    svg(title, &Vec::from_iter(runs.map(|(method, it)| (method.to_string(), &it.measures[..]))))
}
