//! A problem as it was written, and the position that it stands for.

use kiban_game::{Game, Player};
use kiban_renju::{Point, Renju, Setup};
use kiban_sdk::Position;
use kiban_shogi::Shogi;
use kiban_shogi::mate::{DEFENDER, Frame};

use crate::games::GameKind;

/// A problem, or why it cannot be worked on.
pub struct Posed {
    pub id: String,
    /// Where it stands, for messages.
    pub place: String,
    pub game: GameKind,
    /// In its usual spelling if it is valid, or else as written, if it could be read at all.
    pub text: Option<String>,
    pub position: Result<Position, String>,
}

impl Posed {
    /// The problem that `written` sets, in the game that it looks like, or else in `game`.
    pub fn new(id: String, place: String, written: &str, game: GameKind) -> Self {
        let game = game_of(written).unwrap_or(game);
        let position = if game == GameKind::Renju { renju(written) } else { shogi(written) };
        let text = Some(position.as_ref().map_or(written, |position| &position.setup).to_owned());
        Self { id, place, game, text, position }
    }

    pub fn unreadable(id: String, place: String, cause: impl ToString) -> Self {
        Self { id, place, game: GameKind::Shogi, text: None, position: Err(cause.to_string()) }
    }
}

/// The game that `text` looks like a position of.
pub fn game_of(text: &str) -> Option<GameKind> {
    let first = text.split_whitespace().next()?;
    let is_field = |key: &str| first.split_once('=').is_some_and(|(name, _)| name == key);
    if ["sfen", "position", "startpos"].contains(&first)
        || (first.matches('/').count() >= 6 && text.trim().contains(' '))
    {
        Some(GameKind::Shogi)
    } else if ["size", "rule", "turn", "black", "white"].into_iter().any(is_field)
        || (Point::split_list(text).nth(1).is_some()
            && Point::split_list(text).all(|word| Point::parse(word).is_some()))
    {
        Some(GameKind::Renju)
    } else {
        None
    }
}

/// An SFEN, perhaps as USI's `position` gives it, with moves.
fn shogi(written: &str) -> Result<Position, String> {
    let (start, moves) = kiban_shogi::setup::split_position(written);
    if start.is_empty() {
        return Err("the position is empty".into());
    }
    let game = Shogi::from_history(start, &moves).map_err(|error| error.0)?;
    if Frame::of(game.position()).1.king(DEFENDER).is_none() {
        return Err("impossible position: the defender has no king".into());
    }
    Ok(GameKind::Shogi.position(game.sfen(), Vec::new(), game.to_move()))
}

/// A setup, moves, or a setup and then moves. Without `turn`, the side with fewer stones moves.
fn renju(written: &str) -> Result<Position, String> {
    if written.trim().is_empty() {
        return Err("the position is empty".into());
    }
    let (fields, moves): (Vec<&str>, Vec<&str>) =
        written.split_whitespace().partition(|word| word.contains('='));
    let keys = fields.iter().filter_map(|field| Some(field.split_once('=')?.0));
    let known = ["size", "rule", "turn", "black", "white", "blocked"];
    if let Some(key) = keys.clone().find(|key| !known.contains(key)) {
        return Err(crate::suggest::unknown("field", key, known));
    }
    let mut setup = Setup::parse(&fields.join(" ")).map_err(|error| error.0)?;
    if !keys.into_iter().any(|key| key == "turn") {
        let black = setup.stones.iter().filter(|(player, _)| *player == Player::BLACK).count();
        setup.turn = Player((2 * black > setup.stones.len()).into());
    }
    let mut game = Renju::new(&setup).map_err(|error| error.0)?;
    for (text, number) in Point::split_list(&moves.join(" ")).zip(1..) {
        let point = game.parse_move(text).map_err(|error| format!("move {number}: {error}"))?;
        setup.stones.push((game.to_move(), point));
        game.play(point);
    }
    setup.turn = game.to_move();
    match game.winner() {
        Some(winner) => Err(format!("impossible problem: {winner} already has five")),
        None => Ok(GameKind::Renju.position(setup.to_string(), Vec::new(), setup.turn)),
    }
}
