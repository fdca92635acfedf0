//! What a run of either variant comes to.

use kiban_pages::plot;

use crate::shogi::replay::Replay;

/// A title, and for each generation a value for each package.
pub type Panel = (&'static str, Vec<Vec<f64>>);

pub struct Run {
    /// That of the best attacking package of any generation.
    pub best: Replay,
    /// For each generation: the attacking packages' shares of the defences.
    pub shares: Vec<Vec<f64>>,
    /// Its course.
    pub panels: Vec<Panel>,
}

impl Run {
    /// Its course, in the manner of the paper's Figs. 6 to 8.
    pub fn svg(&self) -> String {
        let panel = |(title, generations): &Panel| {
            let curve = |package| generations.iter().map(|values| values[package]).collect();
            let curves = (0..generations.first().map_or(0, Vec::len)).map(curve).collect();
            plot::Panel { title, steps: ("generation", 1), curves }
        };
        plot::svg("Co-evolution", &[], &Vec::from_iter(self.panels.iter().map(panel)))
    }
}

pub const SHARES: &str = "Attacking packages: share of the defences mated";
pub const MEMBERS: &str = "Attacking packages: members";
