//! The course of a run as SVG, in the manner of the paper's Figs. 6 to 8.

use kiban_pages::plot;

/// A title, and for each generation a value for each package.
pub type Panel = (&'static str, Vec<Vec<f64>>);

pub fn svg(panels: &[Panel]) -> String {
    let panel = |(title, generations): &Panel| {
        let curve = |package| generations.iter().map(|values| values[package]).collect();
        let curves = (0..generations.first().map_or(0, Vec::len)).map(curve).collect();
        plot::Panel { title, steps: ("generation", 1), curves }
    };
    plot::svg("Co-evolution", &[], &Vec::from_iter(panels.iter().map(panel)))
}
