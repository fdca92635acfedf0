//! The state of a tuning, in words and as JSON.

use serde_json::{Value, json};

use crate::stats::Parameter;
use crate::store::SpsaState;

/// The path that a page draws has at most this many points, and its last.
const MAX_POINTS: usize = 400;

/// The values of the round that is being played.
pub fn brief(state: &SpsaState) -> String {
    let values = state.spsa.parameters.iter().zip(state.centre());
    let values =
        values.map(|(parameter, &value)| format!("{} {}", parameter.key, parameter.rounded(value)));
    let rounds = kiban_game::text::counted(state.path.len() - 1, "round");
    format!("after {rounds}: {}", Vec::from_iter(values).join(", "))
}

/// A line for each parameter, with the best estimate so far.
pub fn lines(state: &SpsaState) -> Vec<String> {
    let line = |(Parameter { key, start, min, max, .. }, value): (&Parameter, f64)| {
        format!("{key}: {start} -> {value} (range {min} to {max})")
    };
    state.tuned().into_iter().map(line).collect()
}

/// `total` is the number of games in the schedule.
pub fn json(state: &SpsaState, total: u32) -> Value {
    let (count, stride) = (state.path.len(), state.path.len().div_ceil(MAX_POINTS));
    let rounds = || (0..count).filter(move |round| round % stride == 0 || round + 1 == count);
    let games =
        |round: usize| (2 * round as u64 * u64::from(state.spsa.round_pairs)).min(total.into());
    let parameters = state.tuned().into_iter().enumerate();
    let parameter = |(index, (parameter, value)): (usize, (&Parameter, f64))| {
        let path: Vec<f64> = rounds().map(|round| state.path[round][index]).collect();
        json!({"key": parameter.key, "start": parameter.start, "value": value, "path": path})
    };
    json!({"games": rounds().map(games).collect::<Vec<_>>(), "parameters": parameters.map(parameter).collect::<Vec<_>>()})
}
