//! The games in which a teacher labels positions.

use std::path::PathBuf;

use anyhow::ensure;
use kiban_base::games::{GameKind, referee};
use kiban_base::records;
use kiban_game::Rng;
use kiban_records::Skipped;
use kiban_sdk::Position;

/// The moves of a game that stands in for records.
const RANDOM_GAME_MOVES: usize = 60;

/// A start, and moves in which the players take turns. There is at least one.
pub type GameMoves = (String, Vec<String>);

/// The games in the records under `inputs`, and an account of those that cannot be used.
pub fn read(inputs: &[PathBuf], start: &Position) -> anyhow::Result<(Vec<GameMoves>, Skipped)> {
    let game = GameKind::parse(&start.game).map_err(anyhow::Error::msg)?;
    let (mut games, extensions) = (Vec::new(), [&records::extensions(game)[..], &["txt"]].concat());
    let read = |bytes: &[u8]| records::read(game, bytes, &start.setup, None);
    let skipped = kiban_records::read_games((inputs, &extensions), read, |tree| {
        let in_turn = tree.moves().into_iter().take_while(|text| !text.contains(':'));
        games.push((tree.setup, Vec::from_iter(in_turn)));
        Ok(())
    });
    games.retain(|(_, moves)| !moves.is_empty());
    ensure!(!games.is_empty(), "there is no usable game of {} in the data; {skipped}", start.game);
    Ok((games, skipped))
}

/// A game of random moves from `start`.
pub fn random(start: &Position, rng: &mut Rng) -> anyhow::Result<GameMoves> {
    let (mut game, mut moves) = (referee(start)?, Vec::new());
    while moves.len() < RANDOM_GAME_MOVES && game.result().is_none() {
        let legal = game.moves();
        let Some(text) = legal.get(rng.below(legal.len())) else { break };
        moves.push(game.make(text)?);
    }
    ensure!(!moves.is_empty(), "the game is over at its start");
    Ok((start.setup.clone(), moves))
}
