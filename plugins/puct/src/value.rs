//! What the search maximises: the result, and a little of the score.

use std::f32::consts::FRAC_2_PI;

use crate::evaluator::Evaluation;

/// What is expected of a position, for one of the players.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Value {
    /// From -1 for a sure loss to 1 for a sure win.
    pub result: f32,
    /// In points.
    pub lead: f32,
    /// The final score's standard deviation.
    pub deviation: f32,
}

impl Value {
    /// For the side to move.
    pub fn of(evaluation: &Evaluation) -> Self {
        let variance = evaluation.score_square - evaluation.score.powi(2);
        let result = evaluation.win - evaluation.loss;
        Self { result, lead: evaluation.lead, deviation: variance.max(0.0).sqrt() }
    }

    /// That of a game which has been counted.
    pub fn counted(lead: f32) -> Self {
        Self { result: if lead == 0.0 { 0.0 } else { lead.signum() }, lead, deviation: 0.0 }
    }

    pub fn for_opponent(self) -> Self {
        Self { result: -self.result, lead: -self.lead, ..self }
    }

    /// The part `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f32) -> Self {
        let step = |from: f32, to: f32| from + share * (to - from);
        Self {
            result: step(self.result, other.result),
            lead: step(self.lead, other.lead),
            deviation: step(self.deviation, other.deviation),
        }
    }
}

/// Weighs points against the chance of winning. They count most near the lead that is expected, so
/// the search keeps playing well when the game is decided.
#[derive(Clone, Copy)]
pub struct Utility {
    /// The most that the score adds.
    pub score_weight: f32,
    /// The expected lead.
    pub centre: f32,
    /// The points that earn half of the weight.
    pub scale: f32,
}

impl Utility {
    pub fn for_opponent(self) -> Self {
        Self { centre: -self.centre, ..self }
    }

    pub fn of(self, value: Value) -> f32 {
        // A lead that is uncertain says less.
        let scale = self.scale.hypot(0.7 * value.deviation);
        value.result + self.score_weight * FRAC_2_PI * ((value.lead - self.centre) / scale).atan()
    }
}
