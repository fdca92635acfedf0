//! A training that keeps its files: the model, its curves, and a checkpoint until it is done.

use std::path::Path;
use std::time::{Duration, Instant};

use kiban_game::store::Format;
use kiban_game::{mix, output, stable_hash};
use kiban_sdk::{Result, Task};
use serde::{Deserialize, Serialize};

use super::{Domain, Progress, Settings, csv, is_curve_file, svg, train};
use crate::model::{self, Model};

const FORMAT: Format = Format { kind: "alsb-checkpoint", version: 1 };

/// The least time between checkpoints. Slow ones come more seldom, to cost a twentieth at most.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(1);
const REPORT_EVERY: Duration = Duration::from_millis(50);

#[derive(Serialize, Deserialize)]
struct Checkpoint<P> {
    /// What it was trained on and how, a line each. An older file may lack the last lines, which
    /// then go unchecked.
    conditions: Vec<String>,
    progress: P,
}

/// Trains from the weights of `start`, or from 0, or resumes the same training. Writes the model to
/// `output` and returns a summary. `data` tells this training's data from any other, and
/// `labelling` has a line for each further thing that its labels depend on.
pub fn train_to_file<D: Domain>(
    domain: &D,
    settings: &Settings,
    start: Option<&Model>,
    data: &str,
    labelling: &[String],
    output: &Path,
    task: &Task,
) -> Result<String> {
    model::FORMAT.check_replaceable(output)?;
    let [table, picture] = ["csv", "svg"].map(|extension| output.with_added_extension(extension));
    [&table, &picture].into_iter().try_for_each(|path| output::check(path, is_curve_file))?;
    let feature_set = domain.feature_set();
    if let Ok(Model { feature_set: old, .. }) = Model::load(output)
        && old.game != feature_set.game
    {
        let cause = format!("it is a model for {}", old.name);
        return Err(output::refusal(output, &cause).into());
    }
    let weights = feature_set.weights(start)?;
    let start_hash = weights.iter().fold(0, |hash, weight| mix(hash ^ u64::from(weight.to_bits())));
    let mut conditions = vec![
        format!("the game {} ({:016x})", feature_set.game, feature_set.fingerprint),
        format!("the data {:016x}", stable_hash(data.as_bytes())),
        format!("the starting model {start_hash:016x}"),
    ];
    conditions.extend(settings.fixed_on_resume());
    conditions.extend_from_slice(labelling);
    conditions.extend(settings.departures());

    let checkpoint = output.with_added_extension("checkpoint");
    let mut progress = match resume(&checkpoint, &conditions, settings.iterations)? {
        Some(progress) => {
            let (labels, iterations) = (progress.labels.len(), progress.measures.len().max(1) - 1);
            task.info(&format!(
                "resuming with {labels} labelled states and {iterations} iterations done"
            ));
            progress
        }
        None => Progress::new(settings, weights),
    };
    let title = format!("{}: {}", feature_set.name, settings.method);
    let write_curves = |progress: &Progress| {
        let plot = svg(&title, &[(settings.method.to_string(), &progress.measures)]);
        output::write(&table, is_curve_file, csv(&progress.measures).as_bytes())?;
        output::write(&picture, is_curve_file, plot.as_bytes())
    };

    let (mut next_report, mut next_save) = (Instant::now(), Instant::now() + CHECKPOINT_EVERY);
    let mut plotted = 0;
    let mut watch = |stage: &str, done: usize, total: usize, progress: &Progress| {
        let (now, stop) = (Instant::now(), task.should_stop());
        if now >= next_report {
            task.progress(stage, done as u64, Some(total as u64));
            next_report = now + REPORT_EVERY;
        }
        if now >= next_save || stop {
            FORMAT.save(&checkpoint, &Checkpoint { conditions: conditions.clone(), progress })?;
            if std::mem::replace(&mut plotted, progress.measures.len()) < progress.measures.len() {
                write_curves(progress)?;
            }
            next_save = Instant::now() + CHECKPOINT_EVERY.max(20 * now.elapsed());
        }
        if stop { Err("stopped; the same command carries on".into()) } else { Ok(()) }
    };
    let (learned, tests) = train(domain, settings, &mut progress, &mut watch)?;

    write_curves(&progress)?;
    let Progress { weights, measures, .. } = progress;
    Model { feature_set, method: settings.method, weights }.save(output)?;
    let _ = std::fs::remove_file(checkpoint);
    Ok(format!(
        "{title}, {} iterations over {learned} states, measured on {tests}\n\
         Before: {}\nAfter:  {}\nModel:  {}\nCurves: {} and .svg",
        settings.iterations,
        measures[0],
        measures[settings.iterations],
        output.display(),
        table.display(),
    ))
}

fn resume(path: &Path, conditions: &[String], iterations: usize) -> Result<Option<Progress>> {
    if !path.exists() {
        return Ok(None);
    }
    let advice = "delete it to start afresh, or choose another --out";
    let saved: Checkpoint<Progress> =
        FORMAT.load(path).map_err(|cause| format!("{cause}; {advice}"))?;
    let Progress { measures, updates, .. } = &saved.progress;
    let cause = match first_change(&saved.conditions, conditions) {
        Some((then, now)) => format!("an unfinished training with {then}, not {now}"),
        None if measures.len() > iterations + usize::from(*updates == 0) => {
            format!("already past {iterations} iterations")
        }
        None => return Ok(Some(saved.progress)),
    };
    Err(format!("{} is {cause}: {advice}", path.display()).into())
}

/// The first of the `saved` conditions that no longer holds, and the present one that is most like
/// it. A later release may have more conditions, and those stop no training.
fn first_change<'a>(saved: &'a [String], present: &'a [String]) -> Option<(&'a str, &'a str)> {
    let then = saved.iter().find(|then| !present.contains(then))?;
    let shared = |now: &&String| now.bytes().zip(then.bytes()).take_while(|(a, b)| a == b).count();
    Some((then, present.iter().max_by_key(shared)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_condition_that_was_saved_can_have_changed() {
        let saved = ["go_node_moves = 48", "seed = 1"].map(String::from);
        let present = |seed| ["go_node_moves = 48", "go_widen_after = 9", seed].map(String::from);
        assert_eq!(first_change(&saved, &present("seed = 1")), None);
        assert_eq!(first_change(&saved, &present("seed = 2")), Some(("seed = 1", "seed = 2")));
    }
}
