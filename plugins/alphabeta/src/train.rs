//! Learns an evaluation: rounds of self-play, after each of which a network is fitted.
//!
//! The games are kept beside the model, so the same command carries on after an interruption, and
//! a larger `train_games` goes further. A change in how the games are played is refused.

mod archive;
mod fit;
mod fitter;
mod layers;
mod recipe;
mod samples;
mod selfplay;
mod settings;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::cast_slice;
use kiban_game::text::counted;
use kiban_game::{mix, stable_hash};
use kiban_sdk::{Position, Result, Task, Training};

use self::archive::Archive;
pub use self::settings::Settings;
use crate::TrainableGame;
use crate::data::{TrainingData, TrainingGame};
use kiban_network::Model;

/// The games of the first round. Each later one adds half as many as there are.
const FIRST_ROUND: usize = 400;
/// A trained network gains nothing from a few games. Its rounds have a third of all, up to this many.
const REFINING_ROUND: usize = 10_000;
/// The games between two looks at the progress, for each thread.
const SLICE: usize = 4 * selfplay::GROUP;
const SAVE_EVERY: Duration = Duration::from_secs(30);
/// A round has at least a game for every this many records, since each fit goes through them all.
const RECORDS_PER_GAME: usize = 8;

/// What the games of self-play depend on, and a later run must therefore keep.
fn conditions<S: TrainableGame>(
    settings: &Settings,
    starts: &[Position],
    first: Option<&Model>,
    output: &Path,
) -> Vec<String> {
    let lines = starts.iter().map(|start| format!("{} {}", start.setup, start.moves.join(" ")));
    let data = lines.fold(0, |hash, line| mix(hash ^ stable_hash(line.as_bytes())));
    let mut conditions = vec![
        format!("seed = {}", settings.seed_option),
        format!("train_nodes = {}", settings.nodes),
        format!("the data {data:016x}"),
    ];
    match first {
        None => conditions.push("no starting model".into()),
        // A training that goes on from its own result has a new start after every round.
        Some(model) if Model::load(S::LAYOUT, output).is_ok_and(|own| own == *model) => {}
        Some(model) => {
            // The rows of revision 1 are those that the model has in every release.
            let rows = &model.rows[..S::LAYOUT.features_in(1).unwrap_or(0)];
            conditions.push(format!("the starting model {:016x}", stable_hash(cast_slice(rows))));
        }
    }
    conditions
}

/// Trains, and returns a summary. It goes on from `first`, if there is one.
pub fn train<S: TrainableGame>(
    start: &Position,
    training: &Training,
    first: Option<Arc<Model>>,
    settings: &Settings,
    task: &Task,
) -> Result<String> {
    Model::FORMAT.check_replaceable(&training.output)?;
    let TrainingData { starts, records, skipped } = S::read(start, training, task)?;
    if starts.is_empty() {
        return Err(format!("nothing to learn from in the data; {skipped}").into());
    }
    let conditions = conditions::<S>(settings, &starts, first.as_deref(), &training.output);
    let mut archive = Archive::beside::<S>(&training.output, conditions)?;
    Model::check_same_game(S::LAYOUT, &training.output)?;
    if archive.is_unchecked {
        task.warn(&format!("{} does not record how its games were played: carrying on from them with the present settings", archive.path.display()));
    }
    let refit = |games: &[TrainingGame]| -> Result<(Arc<Model>, String)> {
        // The oldest games have the scores of the weakest networks.
        let recent = &games[games.len() / 4..];
        let (warm_up, chosen) =
            if recent.is_empty() { (recent, &records[..]) } else { (&records[..], recent) };
        let mut fit = fit::fit::<S>(first.as_deref(), warm_up, chosen, settings, task)?;
        // Games that tried only the table's likeliest moves would teach it its own mistakes.
        if settings.root_width.is_none() {
            let all = Vec::from_iter(warm_up.iter().chain(chosen));
            let table = first.as_ref().map(|it| &it.ordering[..]);
            fit.model.ordering = S::learn_ordering(table, &all, task)?;
        }
        fit.model.save(S::LAYOUT, &training.output)?;
        let (count, positions) = (games.len(), fit.positions);
        let mut text = format!("after {count} games of self-play: fitted to {positions} positions");
        if let Some([before, after]) = fit.errors {
            text += &format!("; squared error on held-back games {after:.5}, before {before:.5}");
        }
        if games.len() < settings.games {
            task.info(&text);
        }
        Ok((Arc::new(fit.model), text))
    };
    let least_round = FIRST_ROUND
        .max(records.len() / RECORDS_PER_GAME + 1)
        .max(if first.is_some() { settings.games.div_ceil(3).min(REFINING_ROUND) } else { 0 });
    let is_blank = archive.games.is_empty() && records.is_empty();
    let (mut model, mut last) = match &first {
        Some(model) if archive.games.len() < least_round.min(settings.games) => {
            (model.clone(), String::new())
        }
        _ if is_blank && settings.games == 0 => {
            return Err("without records, train_games must be above 0".into());
        }
        _ if is_blank => (Arc::new(Model::untrained(S::LAYOUT)), String::new()),
        _ => refit(&archive.games)?,
    };
    while archive.games.len() < settings.games {
        let have = archive.games.len();
        let end = (have + (have / 2).max(least_round)).min(settings.games);
        let mut saved = Instant::now();
        while archive.games.len() < end {
            let numbers =
                archive.games.len()..end.min(archive.games.len() + SLICE * settings.threads);
            let room = archive.games.try_reserve(numbers.len());
            room.map_err(|_| "not enough memory for more games")?;
            archive.games.extend(selfplay::play::<S>(numbers, &starts, &model, settings)?);

            task.progress("self-play", archive.games.len() as u64, Some(settings.games as u64));
            if saved.elapsed() >= SAVE_EVERY || archive.games.len() == end || task.should_stop() {
                archive.save()?;
                saved = Instant::now();
            }
            if task.should_stop() {
                return Err("stopped; the same command carries on".into());
            }
        }
        (model, last) = refit(&archive.games)?;
    }
    let (starts, records) = (counted(starts.len(), "start"), counted(records.len(), "record"));
    Ok(format!("{starts} and {records}; {skipped}\n{last}\nwrote {}", training.output.display()))
}
