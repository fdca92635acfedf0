//! The course of a training, as the paper's Figs. 1 to 4 show it.

use std::fmt::{self, Write};
use std::path::Path;

use kiban_game::output;
use kiban_game::text::escape_html;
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

const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];
const PLOT: (f32, f32) = (320.0, 170.0);

/// The correct rate beside the mean squared error, with a named line for each run.
pub fn svg(title: &str, runs: &[(String, &[Metrics])]) -> String {
    let mut svg = format!(
        "{SVG_START}<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"48\" y=\"22\" font-size=\"14\" font-weight=\"bold\">{}</text>\n",
        escape_html(title)
    );
    for (index, ((name, _), colour)) in runs.iter().zip(COLOURS).enumerate() {
        let (x, name) = (760 - 80 * (runs.len() - index), escape_html(name));
        let _ = writeln!(
            svg,
            "<path d=\"M{x} 18h20\" stroke=\"{colour}\" stroke-width=\"2\"/><text x=\"{}\" y=\"22\">{name}</text>",
            x + 25
        );
    }
    svg += &panel(48, "Correct rate", runs, |measure| measure.correct_rate);
    svg + &panel(438, "Mean squared error", runs, |measure| measure.squared_error) + "</svg>\n"
}

fn panel(
    left: u32,
    title: &str,
    runs: &[(String, &[Metrics])],
    value: fn(&Metrics) -> f32,
) -> String {
    let (width, height) = PLOT;
    let last = runs.iter().map(|(_, measures)| measures.len()).max().unwrap_or(0).max(2) - 1;
    let highest =
        runs.iter().flat_map(|(_, measures)| measures.iter().map(value)).fold(1e-3, f32::max);
    let steps = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5];
    let step = steps.into_iter().find(|step| 7.0 * step >= highest).unwrap_or(1.0);
    let ticks = (highest / step).ceil();
    let mut svg = format!("<g transform=\"translate({left} 60)\"><text y=\"-10\">{title}</text>\n");
    for tick in (0..=ticks as u32).map(|tick| tick as f32) {
        let (y, label) = (height * (1.0 - tick / ticks), (tick * step * 1000.0).round() / 1000.0);
        let _ = writeln!(
            svg,
            "<path d=\"M0 {y:.1}H{width}\" stroke=\"#ddd\"/><text x=\"-6\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>",
            y + 4.0
        );
    }
    for (x, label) in
        [(0.0, "0".into()), (width / 2.0, "iteration".into()), (width, last.to_string())]
    {
        let _ = writeln!(
            svg,
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{label}</text>",
            height + 18.0
        );
    }
    for ((_, measures), colour) in runs.iter().zip(COLOURS) {
        let point = |(index, measure): (usize, &Metrics)| {
            let y = height * (1.0 - value(measure) / (ticks * step));
            format!("{:.1},{y:.1} ", width * index as f32 / last as f32)
        };
        let points: String = measures.iter().enumerate().map(point).collect();
        let _ = writeln!(
            svg,
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>"
        );
    }
    svg + "</g>\n"
}
