use kiban_game::Player;

use crate::{Gdl, Result};

/// A game whose roles name their parts of each joint move one after another.
#[derive(Clone, Debug)]
pub struct Turns {
    /// It changes when the last role has named its move.
    pub game: Gdl,
    /// The role that names its move first.
    first: usize,
    /// The moves named so far, by their places among each role's.
    picks: Vec<usize>,
}

impl Turns {
    /// With the first role to name its move.
    pub fn new(game: Gdl) -> Self {
        Self { game, first: 0, picks: Vec::new() }
    }

    /// Begins the joint move afresh with `role`.
    pub fn give_turn(&mut self, role: Player) {
        (self.first, self.picks) = (usize::from(role.0) % self.game.roles(), Vec::new());
    }

    /// The role whose turn it is.
    pub fn role(&self) -> usize {
        (self.first + self.picks.len()) % self.game.roles()
    }

    /// Names that role's move, by its place among its legal ones.
    pub fn pick(&mut self, place: usize) -> Result<()> {
        self.picks.push(place);
        if self.picks.len() == self.game.roles() {
            self.picks.rotate_right(self.first);
            self.game.play(&std::mem::take(&mut self.picks))?;
        }
        Ok(())
    }

    /// Each role's goal, once the game is over. Goals that cannot be worked out are 0.
    pub fn final_goals(&mut self) -> Option<Vec<u8>> {
        let roles = self.game.roles();
        self.game.is_over().then(|| self.game.goals().unwrap_or_else(|_| vec![0; roles]))
    }
}
