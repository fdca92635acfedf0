//! What a Go GUI may ask of a search beyond its limits, and see of it beyond its lines. Both cross
//! the ABI as JSON, through the extension `kiban.go-analysis/1`.

use serde::{Deserialize, Serialize};

/// How to search, and which [`GoDetails`] to give. A default value changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct GoQuery {
    /// The most threads to use, while other searches have the rest of the cores.
    pub threads: Option<usize>,
    /// KataGo's `wideRootNoise`: the higher, the more moves of the root are looked at.
    pub root_noise: f32,
    /// The root's priors are raised to the inverse of this.
    pub root_temperature: Option<f32>,
    /// How many times White is taken to have doubled Black's playouts.
    pub white_advantage: Option<f32>,
    /// Whether the network is not told of the moves before the position.
    pub forgets_history: bool,
    /// The longest line to report.
    pub line_length: Option<usize>,
    /// Moves that may not be made in the first plies.
    pub bans: Vec<Ban>,
    /// Whether each candidate needs its own owners.
    pub wants_move_owners: bool,
    /// The people to imitate, as KataGo names them: `rank_5k`, for example.
    pub human_profile: Option<String>,
    /// The chance that the move is drawn from their policy, in place of the search's.
    pub human_share: f32,
}

/// Moves that one player may not make for a while.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ban {
    /// 0 Black, 1 White.
    pub role: u8,
    /// Vertices, or `pass`.
    pub moves: Vec<String>,
    /// It holds for so many plies from the position on.
    pub plies: usize,
}

/// What a search expects of a position, for the side that is to move at the root.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GoValues {
    /// From 0 to 1.
    pub win_rate: f32,
    /// In points.
    pub lead: f32,
    /// The final score's standard deviation.
    pub score_stdev: f32,
    /// What the search maximises: -1 to 1 for the result, and a little for the score.
    pub utility: f32,
}

/// One candidate move.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GoCandidate {
    /// After the move.
    pub values: GoValues,
    /// How far below its value the lower confidence bound of the utility lies.
    pub utility_radius: f32,
    /// The visits of each move of its line.
    pub line_visits: Vec<u64>,
    /// As in [`GoEstimate`](crate::GoEstimate), if they were asked for.
    pub owners: Vec<f32>,
}

/// What goes with the next report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GoDetails {
    /// The mean over the whole search.
    pub root: GoValues,
    /// What the network says before any search.
    pub raw: GoValues,
    /// One for each line of the report.
    pub candidates: Vec<GoCandidate>,
    /// The prior of each point from A1 and then the pass's, or -1 for an illegal move.
    pub policy: Vec<f32>,
    /// The standard deviation of each point's owner.
    pub owners_stdev: Vec<f32>,
    /// What the people of [`GoQuery::human_profile`] may expect.
    pub human: Option<GoValues>,
    /// What they would play, in the order of `policy`.
    pub human_policy: Vec<f32>,
}
