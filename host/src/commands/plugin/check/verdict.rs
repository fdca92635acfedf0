//! What a child process tells the check.

use serde::{Deserialize, Serialize};

/// Starts each line by which a child speaks on its standard error.
pub const MARK: &str = "kiban-trial: ";

#[derive(Debug, Serialize, Deserialize)]
pub struct DeclaredPlugin {
    pub name: String,
    pub version: String,
    pub algorithms: Vec<Declared>,
}

/// An algorithm, as far as the choice of tests goes.
#[derive(Debug, Serialize, Deserialize)]
pub struct Declared {
    pub name: String,
    pub games: Vec<String>,
    pub plays: bool,
    pub solves: bool,
    pub evaluates: bool,
    pub has_commands: bool,
}

/// A child's verdict: what it measured, or its finding.
pub type Verdict = Result<String, String>;
