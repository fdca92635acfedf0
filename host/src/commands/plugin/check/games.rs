//! The positions on which plugins are tested.

use kiban_base::games::{GameKind, referee};
use kiban_game::{Player, Rng};
use kiban_sdk::{Batch, Position};

const SHEET: &str = include_str!("../../../../../games/gdl/sheets/breakthrough5x5.kif");

/// Every position of a short random game, but for a last one without moves.
pub fn positions(game: GameKind) -> Result<Vec<Position>, String> {
    const PLIES: usize = 24;
    let setup = match game {
        GameKind::Shogi => kiban_shogi::setup::START,
        GameKind::Go => "size=9x9 komi=7.5 handicap=0 turn=b",
        GameKind::Renju => "size=15x15 rule=renju turn=b",
        GameKind::Gdl => SHEET,
    };
    let mut position = game.position(setup.into(), Vec::new(), Player::BLACK);
    let (mut now, mut rng, mut positions) =
        (referee(&position).map_err(|error| error.0)?, Rng::new(1), Vec::new());
    while positions.len() < PLIES && now.reward(Player::BLACK).is_none() {
        position.role = Player((positions.len() % 2) as u8);
        positions.push(position.clone());
        let mut draw = || {
            let moves = now.moves();
            let text = moves.get(rng.below(moves.len())).ok_or("the test's game has no move")?;
            now = now.after(text).ok_or("the test's move is illegal")?;
            Ok::<_, String>(text.clone())
        };
        let is_joint = game == GameKind::Gdl;
        position.moves.push(if is_joint { format!("({} {})", draw()?, draw()?) } else { draw()? });
    }
    Ok(positions)
}

/// A problem that is soon solved, if the game has problems.
pub fn problem(game: GameKind) -> Option<Position> {
    let setup = match game {
        GameKind::Shogi => "4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1",
        GameKind::Renju => {
            "size=15x15 rule=renju turn=b black=h8,i8,j8,k9,k10 white=g8,a1,a3,a5,a7"
        }
        GameKind::Go | GameKind::Gdl => return None,
    };
    Some(game.position(setup.into(), Vec::new(), Player::BLACK))
}

/// The positions as an evaluator gets them.
pub fn batch(positions: &[Position]) -> Result<Batch, String> {
    let mut batch = Batch { encoding: kiban_encoding::VERSION, ..Batch::default() };
    for Position { game, setup, moves, role } in positions {
        let mut game = kiban_encoding::open(game, setup, moves).map_err(|error| error.0)?;
        game.give_turn(*role);
        let (shape, start) = (game.shape(), batch.planes.len());
        (batch.shape, batch.moves) = ([shape.planes, shape.height, shape.width], shape.moves);
        batch.planes.resize(start + shape.bytes(), 0);
        game.write_planes(&mut batch.planes[start..]);
    }
    Ok(batch)
}
