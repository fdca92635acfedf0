//! The messages from a plugin's process to the host.

use std::collections::BTreeMap;

use kiban_base::stray;
use kiban_sdk::{Batch, Evaluations, GoEstimate, Line, Report, Score};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::calls::WirePosition;
use super::hello::Hello;
use super::numbers::{WireBatch, WireEvaluations};
use crate::plugins::observer::Answers;

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Reply {
    Hello(Hello),
    Done {
        #[serde(default)]
        answers: BTreeMap<String, Vec<String>>,
    },
    /// It ends a call to evaluate.
    Evaluated(#[serde(with = "WireEvaluations")] Evaluations),
    Failed {
        cause: String,
        #[serde(default)]
        broken: bool,
    },
    Report(WireReport),
    Details(Box<kiban_sdk::GoDetails>),
    Estimate {
        #[serde(default)]
        leads: Vec<(String, f32)>,
        #[serde(default)]
        owners: Vec<f32>,
    },
    Progress {
        stage: String,
        done: u64,
        total: Option<u64>,
    },
    Info {
        text: String,
    },
    Warning {
        text: String,
    },
    Rules(RulesQuery),
    /// A search asks the evaluator that it borrows.
    Evaluate(#[serde(with = "WireBatch")] Batch),
    #[serde(other)]
    Unknown,
}

/// Changes the board numbered `board`, and asks how it then stands.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RulesQuery {
    pub board: u32,
    pub open: Option<WirePosition>,
    pub take_back: usize,
    pub play: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct WireReport {
    depth: u32,
    selective_depth: u32,
    memory_permille: u32,
    nodes: u64,
    lines: Vec<WireLine>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct WireLine {
    moves: Vec<String>,
    visits: u64,
    win_rate: Option<f64>,
    prior: Option<f64>,
    centipawns: Option<i32>,
    mate: Option<i32>,
}

impl Reply {
    /// A line that is not meant as a message is a stray print, and is passed on as such.
    pub fn read(line: &str) -> Result<Self, String> {
        serde_json::from_str(line).or_else(|error| {
            if let Ok(Value::Object(fields)) = serde_json::from_str(line)
                && let Some(Value::String(kind)) = fields.get("type")
            {
                return Err(format!("its message '{kind}' breaks the pipe protocol: {error}"));
            } else if !line.is_empty() {
                stray::show(format!("{line}\n").as_bytes());
            }
            Ok(Self::Unknown)
        })
    }

    pub fn done(Answers { pairs, evaluations }: Answers) -> Self {
        if !evaluations.values.is_empty() {
            return Self::Evaluated(evaluations);
        }
        let mut answers = BTreeMap::<String, Vec<String>>::new();
        pairs.into_iter().for_each(|(key, value)| answers.entry(key).or_default().push(value));
        Self::Done { answers }
    }

    /// JSON has no numbers but the finite ones.
    pub fn estimate(GoEstimate { leads, owners }: GoEstimate) -> Self {
        let is_whole = owners.iter().all(|owner| owner.is_finite());
        Self::Estimate { leads, owners: if is_whole { owners } else { Vec::new() } }
    }
}

impl From<Report> for WireReport {
    fn from(Report { depth, selective_depth, memory_permille, nodes, lines }: Report) -> Self {
        let line = |Line { moves, visits, win_rate, prior, score }| {
            let (centipawns, mate) = match score {
                Some(Score::Centipawns(score)) => (Some(score), None),
                Some(Score::Mate(plies)) => (None, Some(plies)),
                None => (None, None),
            };
            WireLine { moves, visits, win_rate, prior, centipawns, mate }
        };
        Self {
            depth,
            selective_depth,
            memory_permille,
            nodes,
            lines: lines.into_iter().map(line).collect(),
        }
    }
}

impl From<WireReport> for Report {
    fn from(
        WireReport { depth, selective_depth, memory_permille, nodes, lines }: WireReport,
    ) -> Self {
        let line = |WireLine { moves, visits, win_rate, prior, centipawns, mate }| {
            let [win_rate, prior] = [win_rate, prior].map(|rate| rate.map(|it| it.clamp(0.0, 1.0)));
            let score = mate.map(Score::Mate).or(centipawns.map(Score::Centipawns));
            Line { moves, visits, win_rate, prior, score }
        };
        Self {
            depth,
            selective_depth,
            memory_permille,
            nodes,
            lines: lines.into_iter().map(line).collect(),
        }
    }
}
