//! Curves as an SVG picture that needs no script, for a file of its own or a paper.

use std::fmt::Write;

use kiban_game::text::escape_html;

const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const PANEL: (f64, f64) = (390.0, 240.0);
/// The plot's place in a panel: left, top, width and height.
const AREA: (f64, f64, f64, f64) = (48.0, 60.0, 320.0, 170.0);

/// Curves over the same steps, none of whose values is below 0.
pub struct Panel<'a> {
    /// What the values are.
    pub title: &'a str,
    /// What a step is, and the number of the first.
    pub steps: (&'a str, usize),
    /// Each has a value for each step.
    pub curves: Vec<Vec<f64>>,
}

/// The panels, two abreast, below a `title` and the `names` of their curves.
pub fn svg(title: &str, names: &[String], panels: &[Panel]) -> String {
    let (width, height) = (2.0 * PANEL.0, 30.0 + panels.len().div_ceil(2) as f64 * PANEL.1);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"48\" y=\"22\" font-size=\"14\" font-weight=\"bold\">{}</text>\n",
        escape_html(title)
    );
    for (index, (name, colour)) in names.iter().zip(COLOURS).enumerate() {
        let (x, name) = (760 - 80 * (names.len().min(COLOURS.len()) - index), escape_html(name));
        let _ = writeln!(
            svg,
            "<path d=\"M{x} 18h20\" stroke=\"{colour}\" stroke-width=\"2\"/><text x=\"{}\" y=\"22\">{name}</text>",
            x + 25
        );
    }
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = ((index % 2) as f64 * PANEL.0 + AREA.0, (index / 2) as f64 * PANEL.1 + AREA.1);
        let _ = writeln!(svg, "<g transform=\"translate({x} {y})\">\n{}</g>", draw(panel));
    }
    svg + "</svg>\n"
}

fn draw(Panel { title, steps: (unit, first), curves }: &Panel) -> String {
    let (.., width, height) = AREA;
    let last = curves.iter().map(Vec::len).fold(2, usize::max) - 1;
    let highest = curves.iter().flatten().copied().fold(1e-3, f64::max);
    let steps = (-3..9).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * 10_f64.powi(power)));
    let step = steps.into_iter().find(|step| 7.0 * step >= highest).unwrap_or(highest);
    let ticks = (highest / step).ceil();
    let mut svg = format!("<text y=\"-10\">{}</text>\n", escape_html(title));
    for tick in (0..=ticks as u32).map(f64::from) {
        let (y, label) = (height * (1.0 - tick / ticks), (tick * step * 1000.0).round() / 1000.0);
        let _ = writeln!(
            svg,
            "<path d=\"M0 {y:.1}H{width}\" stroke=\"#ddd\"/><text x=\"-6\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>",
            y + 4.0
        );
    }
    let labels = [first.to_string(), escape_html(unit), (first + last).to_string()];
    for (x, label) in [0.0, width / 2.0, width].into_iter().zip(labels) {
        let y = height + 18.0;
        let _ = writeln!(svg, "<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\">{label}</text>");
    }
    for (values, (apart, colour)) in curves.iter().zip(COLOURS.into_iter().enumerate().cycle()) {
        let point = |(index, value): (usize, &f64)| {
            // The curves are set a little apart, so that equal values all show.
            let y = height * (1.0 - value / (ticks * step)) - apart as f64;
            format!("{:.1},{y:.1} ", width * index as f64 / last as f64)
        };
        let points: String = values.iter().enumerate().map(point).collect();
        let _ = writeln!(
            svg,
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>"
        );
    }
    svg
}
