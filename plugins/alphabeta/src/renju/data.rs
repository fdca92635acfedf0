//! Records as the trainer needs them.

use kiban_game::{Game, MoveCode, Player};
use kiban_renju::records::{Corpus, Ending};
use kiban_renju::{Renju, Rule, Setup};
use kiban_sdk::{Position, Result, Task, Training};

use crate::data::{TrainingData, TrainingGame};

/// Self-play starts within this many plies of a record's start.
const OPENING_PLIES: usize = 16;
/// Of every sixteen starts, these are played under the other rules, so that one model serves all.
const OTHER_RULES: [Rule; 3] = [Rule::Freestyle, Rule::Freestyle, Rule::ExactFive];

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
                opening: 0,
                scores: Vec::new(),
                result: game
                    .winner
                    .map_or(0, |winner| if winner == Player::BLACK { 1 } else { -1 }),
            });
        }
    }
    Ok(data)
}
