//! The course of a run as SVG, in the manner of the paper's Figs. 6 to 8.

use std::fmt::Write;

const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const PANEL: (f64, f64) = (400.0, 230.0);
/// The plot's place in a panel: left, top, width and height.
const AREA: (f64, f64, f64, f64) = (40.0, 32.0, 340.0, 150.0);

/// A title, and for each generation a value for each package.
pub type Panel = (&'static str, Vec<Vec<f64>>);

/// The panels, two abreast.
pub fn svg(panels: &[Panel]) -> String {
    let (width, height) = (2.0 * PANEL.0, panels.len().div_ceil(2) as f64 * PANEL.1);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = ((index % 2) as f64 * PANEL.0 + AREA.0, (index / 2) as f64 * PANEL.1 + AREA.1);
        let _ = writeln!(svg, "<g transform=\"translate({x} {y})\">\n{}</g>", draw(panel));
    }
    svg + "</svg>\n"
}

fn draw((title, generations): &Panel) -> String {
    let (.., width, height) = AREA;
    let (top, last) =
        (generations.iter().flatten().copied().fold(1.0, f64::max), generations.len().max(2));
    let below = height + 16.0;
    let mut svg = format!(
        "<text y=\"-14\" font-weight=\"bold\">{title}</text><path d=\"M0 0V{height}H{width}\" fill=\"none\" stroke=\"#555\"/>\n\
         <g text-anchor=\"end\"><text x=\"-6\" y=\"4\">{top}</text><text x=\"-6\" y=\"{height}\">0</text></g>\n\
         <g text-anchor=\"middle\"><text y=\"{below}\">1</text><text x=\"{}\" y=\"{below}\">generation</text>\
         <text x=\"{width}\" y=\"{below}\">{last}</text></g>\n",
        width / 2.0
    );
    for package in 0..generations.first().map_or(0, Vec::len) {
        // Lines are set a little apart, so that equal values all show.
        let offset = 2.0 * (package % COLOURS.len()) as f64;
        let point = |(index, values): (usize, &Vec<f64>)| {
            format!(
                "{:.1},{:.1} ",
                width * index as f64 / (last - 1) as f64,
                height * (1.0 - values[package] / top) - offset
            )
        };
        let (points, colour): (String, _) =
            (generations.iter().enumerate().map(point).collect(), COLOURS[package % COLOURS.len()]);
        let _ = writeln!(
            svg,
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>"
        );
    }
    svg
}
