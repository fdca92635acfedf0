//! What a search has found so far.

use kiban_sdk::{GoDetails, GoEstimate, Report};

/// A report, and what came with it. Events may be dropped, but a job always keeps the last of these.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub report: Report,
    pub estimate: GoEstimate,
    pub details: Option<GoDetails>,
}

impl Analysis {
    /// Go: the points by which the side to move leads after `mv`.
    pub fn lead(&self, mv: &str) -> Option<f32> {
        self.estimate.leads.iter().find(|(other, _)| other == mv).map(|&(_, lead)| lead)
    }
}
