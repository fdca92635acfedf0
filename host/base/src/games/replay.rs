//! Plays a position's moves, and gives the referee that stands after them.

use kiban_game::SetupError;
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use super::kind::GameKind;
use super::referee::Referee;
use super::rulesheet::GdlReferee;

/// The referee for `position`.
pub fn referee(position: &Position) -> Result<Box<dyn Referee>, SetupError> {
    Ok(match GameKind::parse(&position.game).map_err(SetupError)? {
        GameKind::Shogi => Box::new(position.game::<Shogi>()?),
        GameKind::Go => Box::new(position.game::<Go>()?),
        GameKind::Renju => Box::new(position.game::<Renju>()?),
        GameKind::Gdl => Box::new(GdlReferee::new(position)?),
    })
}

/// The referee after the moves of `position`, whoever its `role` is.
pub fn replayed(position: &Position) -> anyhow::Result<Box<dyn Referee>> {
    let mut role = position.role;
    if position.game == GameKind::Go.name() {
        let first = kiban_go::Setup::parse(&position.setup)?.turn;
        role = if position.moves.len().is_multiple_of(2) { first } else { first.opponent() };
    }
    Ok(referee(&Position { role, ..position.clone() })?)
}
