/// A line's value in the protocol's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Score {
    /// Hundredths of a pawn.
    Centipawns(i32),
    /// The plies to a proved win; negative for a loss.
    Mate(i32),
}

/// A candidate move and its continuation, valued for the side to move.
#[derive(Clone, Debug, Default, PartialEq)]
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
#[derive(Clone, Debug, Default, PartialEq)]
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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GoEstimate {
    /// Candidate moves, each with the points by which the side to move leads after it.
    pub leads: Vec<(String, f32)>,
    /// The expected owner of every point, row by row from A1: 1 Black to -1 White. It may be empty.
    pub owners: Vec<f32>,
}
