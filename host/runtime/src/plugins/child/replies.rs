//! The messages from a plugin's process to the host.

use std::collections::BTreeMap;

use kiban_base::stray;
use kiban_sdk::{Batch, Evaluations, GoEstimate, Position, Report};
use serde::{Deserialize, Serialize};
use serde_json::Value;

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
    Report(Report),
    Details(Box<kiban_sdk::GoDetails>),
    Estimate(GoEstimate),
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
    pub open: Option<Position>,
    pub take_back: usize,
    pub play: Option<String>,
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
}
