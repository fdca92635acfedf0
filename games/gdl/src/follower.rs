use crate::{Gdl, Result, Rules};

/// Keeps up with a game that is given afresh each move, as a sheet and the joint moves so far.
#[derive(Debug, Default)]
pub struct Follower {
    sheet: String,
    moves: Vec<String>,
    game: Option<Gdl>,
}

impl Follower {
    /// The game after `moves`. Only what is new since the last call is worked out.
    pub fn at(&mut self, sheet: &str, moves: &[String]) -> Result<&mut Gdl> {
        let mut game = match self.game.take().filter(|_| self.sheet == sheet) {
            Some(game) if moves.starts_with(&self.moves) => game,
            known => {
                let rules =
                    known.map_or_else(|| Rules::parse(sheet), |it| Ok(it.rules().clone()))?;
                (self.sheet, self.moves) = (sheet.into(), Vec::new());
                Gdl::new(&rules)?
            }
        };
        for text in &moves[self.moves.len()..] {
            game.replay(text)?;
            self.moves.push(text.clone());
        }
        Ok(self.game.insert(game))
    }
}
