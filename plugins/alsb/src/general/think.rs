//! Runs the kind of search that the settings ask for.

use kiban_game::Rng;
use kiban_gdl::{Runner, State};

use super::{Thinker, Verdict, flat, uct};
use crate::Style;

impl Thinker<'_> {
    /// A verdict on each of the `count` moves that `role` has in `state`.
    pub fn think(
        &self,
        runner: &mut Runner,
        state: &State,
        (role, count): (usize, usize),
        rng: &mut Rng,
    ) -> kiban_gdl::Result<Vec<Verdict>> {
        let mut verdicts = match self.style {
            Style::Uct => uct::search(self, runner, state, rng)?.verdicts(role),
            Style::Direct | Style::SimpleMc => {
                flat::search(self, runner, state, (role, count), rng)?
            }
        };
        verdicts.resize(count, Verdict::default());
        Ok(verdicts)
    }
}
