use serde::{Deserialize, Serialize};

/// A line's value in the protocol's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Score {
    /// Hundredths of a pawn.
    Centipawns(i32),
    /// The plies to a proved win; negative for a loss.
    Mate(i32),
}

/// A candidate move and its continuation, valued for the side to move.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "JsonLine", into = "JsonLine")]
pub struct Line {
    /// The candidate, then what is expected to follow.
    pub moves: Vec<String>,
    /// How often the search tried it.
    pub visits: u64,
    /// From 0 to 1.
    pub win_rate: Option<f64>,
    /// From 0 to 1.
    pub prior: Option<f64>,
    /// The host derives one from `win_rate` if it is absent.
    pub score: Option<Score>,
}

/// The state of a search.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    /// 0 if unknown.
    pub depth: u32,
    /// 0 if unknown.
    pub selective_depth: u32,
    /// How full the table or tree is, in thousandths.
    pub memory_permille: u32,
    /// The work so far.
    pub nodes: u64,
    /// Best first.
    pub lines: Vec<Line>,
}

/// What a Go search expects the score to be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GoEstimate {
    /// Candidate moves, each with the points by which the side to move leads after it.
    pub leads: Vec<(String, f32)>,
    /// The expected owner of every point, row by row from A1: 1 Black to -1 White. It may be empty.
    pub owners: Vec<f32>,
}

/// A [`Line`] in the pipe protocol, where each kind of score has a field.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct JsonLine {
    moves: Vec<String>,
    visits: u64,
    win_rate: Option<f64>,
    prior: Option<f64>,
    centipawns: Option<i32>,
    mate: Option<i32>,
}

impl From<Line> for JsonLine {
    fn from(Line { moves, visits, win_rate, prior, score }: Line) -> Self {
        let (centipawns, mate) = match score {
            Some(Score::Centipawns(score)) => (Some(score), None),
            Some(Score::Mate(plies)) => (None, Some(plies)),
            None => (None, None),
        };
        Self { moves, visits, win_rate, prior, centipawns, mate }
    }
}

impl From<JsonLine> for Line {
    fn from(JsonLine { moves, visits, win_rate, prior, centipawns, mate }: JsonLine) -> Self {
        let [win_rate, prior] = [win_rate, prior].map(|rate| rate.map(|it| it.clamp(0.0, 1.0)));
        let score = mate.map(Score::Mate).or(centipawns.map(Score::Centipawns));
        Self { moves, visits, win_rate, prior, score }
    }
}
