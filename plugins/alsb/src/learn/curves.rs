//! The course of a training, as the paper's Figs. 1 to 4 show it.

use std::fmt;
use std::path::Path;

use kiban_game::output;
use kiban_pages::plot;
use serde::{Deserialize, Serialize};

/// How good a policy is on the test states.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metrics {
    /// The mean probability of the best move.
    pub correct_rate: f32,
    /// The mean squared difference between the playouts' mean reward and the minimax value.
    pub squared_error: f32,
}

impl fmt::Display for Metrics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "correct rate {:.3}, MSE {:.3}", self.correct_rate, self.squared_error)
    }
}

const CSV_HEADER: &str = "iteration,correct_rate,mse\n";
const SVG_START: &str = "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 780 270\" font-family=\"sans-serif\" font-size=\"12\">\n";

/// Whether the file at `path` is a table of [`csv`] or a picture of [`svg`].
pub fn is_curve_file(path: &Path) -> bool {
    let head = output::head(path);
    head.starts_with(CSV_HEADER) || head.starts_with(SVG_START)
}

/// A row for each iteration, from 0 for the policy before training.
pub fn csv(measures: &[Metrics]) -> String {
    let row = |(iteration, it): (usize, &Metrics)| {
        format!("{iteration},{:.5},{:.5}\n", it.correct_rate, it.squared_error)
    };
    [CSV_HEADER.into()].into_iter().chain(measures.iter().enumerate().map(row)).collect()
}

/// The correct rate beside the mean squared error, with a named line for each run.
pub fn svg(title: &str, runs: &[(String, &[Metrics])]) -> String {
    let panel = |title, value: fn(&Metrics) -> f32| {
        let curve = |(_, run): &(_, &[Metrics])| run.iter().map(|it| value(it).into()).collect();
        plot::Panel { title, steps: ("iteration", 0), curves: runs.iter().map(curve).collect() }
    };
    let panels = [
        panel("Correct rate", |it| it.correct_rate),
        panel("Mean squared error", |it| it.squared_error),
    ];
    plot::svg(title, &Vec::from_iter(runs.iter().map(|(name, _)| name.clone())), &panels)
}
