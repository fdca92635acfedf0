//! The messages from the host to a plugin's process.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use kiban_abi::{NO_LIMIT, Time};
use kiban_game::Player;
use kiban_sdk::{Batch, Composition, Evaluations, Mode, Position, Problem, Search, Training};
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
        position: WirePosition,
        reward: Option<f64>,
    },
    Search {
        position: WirePosition,
        mode: String,
        may_resign: bool,
        cleanup: bool,
        lines: u32,
        report_ms: u64,
        depth: Option<u32>,
        nodes: Option<u64>,
        excluded: Vec<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        go: Option<kiban_sdk::GoQuery>,
    },
    Solve {
        position: WirePosition,
        name: String,
        details: bool,
        text: bool,
        html: bool,
        alternatives: bool,
        either_side: bool,
        in_game: bool,
        #[serde(with = "WireComposition")]
        composition: Composition,
    },
    Train {
        position: WirePosition,
        inputs: Vec<PathBuf>,
        output: PathBuf,
    },
    Command {
        position: WirePosition,
        name: String,
        arguments: Vec<String>,
    },
    Ownership {
        position: WirePosition,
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

#[derive(Serialize, Deserialize)]
#[serde(remote = "Composition")]
struct WireComposition {
    condition: String,
    line: Vec<String>,
    line_error: String,
}

/// A [`Position`] on the wire.
#[derive(Default, Serialize, Deserialize)]
pub struct WirePosition {
    game: String,
    setup: String,
    moves: Vec<String>,
    role: u8,
}

impl From<Position> for WirePosition {
    fn from(Position { game, setup, moves, role }: Position) -> Self {
        Self { game, setup, moves, role: role.0 }
    }
}

impl From<WirePosition> for Position {
    fn from(WirePosition { game, setup, moves, role }: WirePosition) -> Self {
        Self { game, setup, moves, role: Player(role) }
    }
}

const MODES: [(Mode, &str); 3] =
    [(Mode::Play, "play"), (Mode::Ponder, "ponder"), (Mode::Analyse, "analyse")];

impl Call {
    pub fn time(&Time { elapsed, target, limit }: &Time) -> Self {
        let [target_us, limit_us] =
            [target, limit].map(|time| Some(time).filter(|&it| it != NO_LIMIT));
        Self::Time { elapsed_us: elapsed, target_us, limit_us }
    }

    /// `None` for work that needs no call.
    pub fn of(position: &Position, work: Work) -> Option<Self> {
        let position = position.clone().into();
        Some(match work {
            Work::Prepare => return None,
            Work::NewGame => Self::NewGame,
            Work::GameOver(reward) => Self::GameOver { position, reward },
            Work::Search(request) => Self::Search {
                position,
                mode: MODES.iter().find(|it| it.0 == request.mode).unwrap_or(&MODES[0]).1.into(),
                may_resign: request.may_resign,
                cleanup: request.cleanup,
                lines: request.lines,
                report_ms: request.report_every.as_millis().min(u32::MAX.into()) as u64,
                depth: request.depth,
                nodes: request.nodes,
                excluded: request.excluded,
                go: request.go,
            },
            Work::Solve(Problem {
                name,
                details,
                text,
                html,
                alternatives,
                either_side,
                in_game,
                composition,
                ..
            }) => Self::Solve {
                position,
                name,
                details,
                text,
                html,
                alternatives,
                either_side,
                in_game,
                composition,
            },
            Work::Train(Training { inputs, output, .. }) => {
                Self::Train { position, inputs, output }
            }
            Work::Command(name, arguments) => Self::Command { position, name, arguments },
            Work::Ownership(count) => Self::Ownership { position, count },
            Work::Evaluate(batch) => Self::Evaluate(batch),
        })
    }

    /// The inverse of [`Self::of`].
    pub fn into_work(self) -> Option<(Position, Work)> {
        let (position, work) = match self {
            Self::NewGame => (WirePosition::default(), Work::NewGame),
            Self::Evaluate(batch) => (WirePosition::default(), Work::Evaluate(batch)),
            Self::GameOver { position, reward } => (position, Work::GameOver(reward)),
            Self::Search {
                position,
                mode,
                may_resign,
                cleanup,
                lines,
                report_ms,
                depth,
                nodes,
                excluded,
                go,
            } => {
                let mut request = Search::default();
                request.mode = MODES.iter().find(|it| it.1 == mode)?.0;
                (request.may_resign, request.cleanup, request.lines) = (may_resign, cleanup, lines);
                (request.depth, request.nodes, request.excluded) = (depth, nodes, excluded);
                (request.report_every, request.go) = (Duration::from_millis(report_ms), go);
                (position, Work::Search(request))
            }
            Self::Solve {
                position,
                name,
                details,
                text,
                html,
                alternatives,
                either_side,
                in_game,
                composition,
            } => {
                let mut problem = Problem::default();
                (problem.name, problem.details, problem.text, problem.html) =
                    (name, details, text, html);
                (problem.alternatives, problem.either_side) = (alternatives, either_side);
                (problem.in_game, problem.composition) = (in_game, composition);
                (position, Work::Solve(problem))
            }
            Self::Train { position, inputs, output } => {
                let mut training = Training::default();
                (training.inputs, training.output) = (inputs, output);
                (position, Work::Train(training))
            }
            Self::Command { position, name, arguments } => {
                (position, Work::Command(name, arguments))
            }
            Self::Ownership { position, count } => (position, Work::Ownership(count)),
            _ => return None,
        };
        Some((position.into(), work))
    }
}
