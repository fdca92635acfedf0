//! Records as the trainer needs them.

use kiban_game::{Game, MoveCode, Rng};
use kiban_renju::records::{Corpus, Ending};
use kiban_renju::{Point, Renju, Rule, Setup};
use kiban_sdk::{Position, Result, Task, Training};

use crate::data::{TrainingData, TrainingGame};

/// Self-play starts within this many plies of a record's start.
const OPENING_PLIES: usize = 16;
/// Of every sixteen starts, these are played under the other rules, so that one model serves all.
const OTHER_RULES: [Rule; 3] = [Rule::Freestyle, Rule::Freestyle, Rule::ExactFive];

/// One start in this many is moved, since records seldom go near an edge.
const SHIFTED: usize = 3;
/// The most points by which it is moved along a row, and along a column.
const MAX_SHIFT: usize = 4;

/// The moves of a start, which are now and then shifted. They may then leave the board.
pub fn vary(moves: &[String], rng: &mut Rng) -> Vec<String> {
    if rng.below(SHIFTED) > 0 {
        return moves.into();
    }
    let [across, down] = [(); 2].map(|()| rng.below(2 * MAX_SHIFT + 1) as i8 - MAX_SHIFT as i8);
    let points = moves.iter().map_while(|text| Point::parse(text));
    points.map(|point| point.along(0, across).along(1, down).to_string()).collect()
}

pub fn read(start: &Position, training: &Training, task: &Task) -> Result<TrainingData> {
    let corpus = Corpus::load(&training.inputs, &Setup::parse(&start.setup)?, |games| {
        task.progress("reading games", games as u64, None)
    });
    let mut data = TrainingData { skipped: corpus.skipped, ..TrainingData::default() };
    if training.inputs.is_empty() {
        data.starts.push(start.clone());
    }
    for (number, game) in corpus.games.into_iter().enumerate() {
        let rule = OTHER_RULES.get(15 - number % 16).copied().unwrap_or(game.setup.rule);
        data.starts.push(Position {
            game: Renju::NAME.into(),
            setup: Setup { rule, ..game.setup.clone() }.to_string(),
            moves: game.moves.iter().take(OPENING_PLIES).map(ToString::to_string).collect(),
            role: game.setup.turn,
        });
        if game.ending != Ending::Unknown {
            data.records.push(TrainingGame {
                setup: game.setup.to_string(),
                moves: game.moves.iter().map(|point| point.code() as u16).collect(),
                result: game.winner.map_or(0, |winner| [1, -1][winner.side()]),
                ..TrainingGame::default()
            });
        }
    }
    Ok(data)
}
