//! The fields of a solution's `details` that `kiban.h` gives a meaning.

use kiban_sdk::Solution;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub struct Details {
    pub title: Option<String>,
    /// As in a [`Composition`](kiban_sdk::Composition).
    pub condition: String,
    pub verdict: Option<String>,
    pub disputed: Vec<String>,
    pub composers_length: Option<u64>,
    pub variations: Vec<Branch>,
    pub cooks: Vec<Branch>,
    pub other_last_moves: Vec<Branch>,
}

#[derive(Deserialize)]
pub struct Branch {
    /// From the start of the problem.
    pub line: Vec<String>,
    /// What kind of flaw it is, if it is one.
    pub kind: Option<String>,
    /// The move at which it leaves the main line.
    pub ply: Option<u64>,
}

impl Details {
    /// A field of another type is the solver's own, and counts as absent.
    pub fn of(solution: &Solution) -> Self {
        fn field<T: DeserializeOwned + Default>(value: &Value) -> T {
            T::deserialize(value).unwrap_or_default()
        }
        let all: Value =
            solution.details.as_deref().and_then(|text| text.parse().ok()).unwrap_or_default();
        Self {
            title: field(&all["title"]),
            condition: field(&all["condition"]),
            verdict: field(&all["verdict"]),
            disputed: field(&all["disputed"]),
            composers_length: field(&all["composers_length"]),
            variations: field(&all["variations"]),
            cooks: field(&all["cooks"]),
            other_last_moves: field(&all["other_last_moves"]),
        }
    }
}
