//! The messages from the host to a plugin's process.

use std::collections::BTreeMap;
use std::path::PathBuf;

use kiban_abi::{NO_LIMIT, Time};
use kiban_game::Player;
use kiban_sdk::{Batch, Evaluations, Position, Problem, Search, Training};
use serde::{Deserialize, Serialize};

use super::numbers::{WireBatch, WireEvaluations};
use crate::plugins::work::Work;

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Call {
    /// It comes before each call, and during one whenever the limits change. It gets no reply.
    Time {
        elapsed_us: u64,
        target_us: Option<u64>,
        limit_us: Option<u64>,
    },
    Create {
        algorithm: String,
        game: String,
        data_dir: PathBuf,
    },
    Configure {
        options: BTreeMap<String, String>,
    },
    NewGame,
    GameOver {
        position: Position,
        reward: Option<f64>,
    },
    Search {
        position: Position,
        #[serde(flatten)]
        request: Search,
    },
    Solve {
        position: Position,
        #[serde(flatten)]
        problem: Problem,
    },
    Train {
        position: Position,
        #[serde(flatten)]
        training: Training,
    },
    Command {
        position: Position,
        name: String,
        arguments: Vec<String>,
    },
    Ownership {
        position: Position,
        count: u32,
    },
    Evaluate(#[serde(with = "WireBatch")] Batch),
    /// The answer to a search that has asked its evaluator, and what comes in its place if that
    /// fails. They get no reply.
    Evaluated(#[serde(with = "WireEvaluations")] Evaluations),
    Unevaluated {
        cause: String,
    },
    /// The answer to a question about the rules. It gets no reply.
    Board {
        turn: u8,
        moves: Vec<String>,
        rewards: Option<Vec<f64>>,
    },
    Illegal {
        cause: String,
    },
}

impl Call {
    pub fn time(&Time { elapsed, target, limit }: &Time) -> Self {
        let [target_us, limit_us] =
            [target, limit].map(|time| Some(time).filter(|&it| it != NO_LIMIT));
        Self::Time { elapsed_us: elapsed, target_us, limit_us }
    }

    /// `None` for work that needs no call.
    pub fn of(position: &Position, work: Work) -> Option<Self> {
        let position = position.clone();
        Some(match work {
            Work::Prepare => return None,
            Work::NewGame => Self::NewGame,
            Work::GameOver(reward) => Self::GameOver { position, reward },
            Work::Search(request) => Self::Search { position, request },
            Work::Solve(problem) => Self::Solve { position, problem },
            Work::Train(training) => Self::Train { position, training },
            Work::Command(name, arguments) => Self::Command { position, name, arguments },
            Work::Ownership(count) => Self::Ownership { position, count },
            Work::Evaluate(batch) => Self::Evaluate(batch),
        })
    }

    /// The inverse of [`Self::of`].
    pub fn into_work(self) -> Option<(Position, Work)> {
        let (game, setup, moves) = Default::default();
        let unused = Position { game, setup, moves, role: Player::BLACK };
        Some(match self {
            Self::NewGame => (unused, Work::NewGame),
            Self::GameOver { position, reward } => (position, Work::GameOver(reward)),
            Self::Search { position, request } => (position, Work::Search(request)),
            Self::Solve { position, problem } => (position, Work::Solve(problem)),
            Self::Train { position, training } => (position, Work::Train(training)),
            Self::Command { position, name, arguments } => {
                (position, Work::Command(name, arguments))
            }
            Self::Ownership { position, count } => (position, Work::Ownership(count)),
            Self::Evaluate(batch) => (unused, Work::Evaluate(batch)),
            _ => return None,
        })
    }
}
