//! The seven searches. Each decides one question about a node; [`crate::solver`] asks the questions.

mod dfpn;
mod id;
mod pds;

use kiban_game::proof::ProofNumbers;

use crate::cost::Cost;
use crate::graph::{Estimate, Graph, Node};
use crate::value::{NO_CAP, Value};

/// UPDS's first numbers stop here.
const UPDS_CAP: f64 = 50.0;

/// Table 2's values of gamma_p and gamma_d, through which dpUPDS goes; plain PDS comes last.
const SCHEDULE: [(f64, f64); 6] =
    [(0.5, 0.2), (0.8, 0.3), (1.1, 0.4), (1.5, 0.5), (1.8, 0.6), (0.0, 0.0)];
/// The boards that dpUPDS first spends on each; every round doubles it.
const FIRST_QUOTA: u64 = 20_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    Id,
    Pds,
    Upds,
    DpUpds,
    UidUpds,
    UidId,
    #[default]
    Tsuitate,
}

/// UPDS's parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gammas {
    pub proof: f64,
    pub disproof: f64,
    pub divisor: f64,
}

impl Gammas {
    /// `min(ceil((N / D) ^ gamma), 50)` for a meta-position of `N` boards.
    fn initial_numbers(self, boards: usize) -> (u32, u32) {
        let number =
            |gamma| (boards as f64 / self.divisor).powf(gamma).ceil().clamp(1.0, UPDS_CAP) as u32;
        (number(self.proof), number(self.disproof))
    }

    fn estimate(self) -> Estimate {
        let small: Vec<_> = (0..256).map(|boards| self.initial_numbers(boards)).collect();
        Box::new(move |boards, _| {
            small.get(boards).copied().unwrap_or_else(|| self.initial_numbers(boards))
        })
    }
}

/// A method with its parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    pub method: Method,
    pub gammas: Gammas,
}

impl Search {
    pub fn prepare(self, graph: &mut Graph) {
        match self.method {
            Method::Upds | Method::UidUpds => graph.restart_with(self.gammas.estimate()),
            Method::Tsuitate => dfpn::prepare(graph),
            Method::Id | Method::UidId | Method::Pds | Method::DpUpds => {}
        }
    }

    /// Proves or disproves `node`. The value stays open only if the graph halts.
    pub fn decide(self, graph: &mut Graph, node: &Node) -> Value {
        let known = graph.known(node);
        if !known.is_open() {
            return known;
        }
        match self.method {
            Method::Id => id::decide(graph, node),
            Method::Pds | Method::Upds => pds::decide(graph, node),
            Method::DpUpds => self.with_changing_gammas(graph, node),
            Method::UidUpds => with_growing_uncertainty(graph, node, pds::decide),
            Method::UidId => (node.bound == Cost::INFINITE)
                .then(|| id::deepen_with_uncertainty(graph, node))
                .flatten()
                .unwrap_or_else(|| with_growing_uncertainty(graph, node, id::decide)),
            Method::Tsuitate => dfpn::decide(graph, node),
        }
    }

    fn with_changing_gammas(self, graph: &mut Graph, node: &Node) -> Value {
        let mut quota = FIRST_QUOTA;
        loop {
            for (proof, disproof) in SCHEDULE {
                graph.restart_with(Gammas { proof, disproof, ..self.gammas }.estimate());
                let value = graph.within(quota, false, |graph| pds::decide(graph, node));
                if !value.is_open() || graph.halt.is_some() {
                    return value;
                }
            }
            quota = quota.saturating_mul(2);
        }
    }
}

/// Raises the cut-off on uncertainty until there is a proof, or a disproof that met no cut-off.
fn with_growing_uncertainty(
    graph: &mut Graph,
    node: &Node,
    decide: fn(&mut Graph, &Node) -> Value,
) -> Value {
    graph.cap = 1;
    loop {
        let value = decide(graph, node);
        if !value.is_disproved() || value.cap == NO_CAP {
            graph.cap = NO_CAP;
            return value;
        }
        // The smallest uncertainty that was cut off: any step short of it would change nothing.
        graph.cap = value.cap + 1;
    }
}

/// [`tighten`]s the plies of `node`'s proof `best`.
pub fn shorten(search: Search, graph: &mut Graph, node: &Node, best: &mut Value) -> bool {
    tighten(search, graph, best, |best| {
        Some(node.with_limits(Cost::at_most(best.cost.plies().checked_sub(2)?), node.fouls))
    })
}

/// Improves `best` for as long as the `harder` question has a proof. Returns whether it is proved
/// that no more can be had.
pub fn tighten(
    search: Search,
    graph: &mut Graph,
    best: &mut Value,
    harder: impl Fn(&Value) -> Option<Node>,
) -> bool {
    while let Some(node) = harder(best) {
        match search.decide(graph, &node) {
            value if value.is_proved() => *best = value,
            value => return value.is_disproved(),
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn upds_starts_from_the_papers_formula() {
        let estimate = Gammas { proof: 1.5, disproof: 0.5, divisor: 4.0 }.estimate();
        assert_eq!(
            [1, 4, 5, 16, 100, 40_000].map(|boards| estimate(boards, None)),
            [(1, 1), (1, 1), (2, 2), (8, 2), (50, 5), (50, 50)]
        );
        assert_eq!(Gammas { proof: 0.0, disproof: 0.0, divisor: 4.0 }.initial_numbers(99), (1, 1));
    }
}
