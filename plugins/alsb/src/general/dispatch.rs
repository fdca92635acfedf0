//! Runs the kind of search that the settings ask for.

use kiban_game::Rng;
use kiban_gdl::{Runner, State};

use super::{GdlSearch, MoveStats, flat, uct};
use crate::SearchStyle;

impl GdlSearch<'_> {
    /// The statistics of each of the `count` moves that `role` has in `state`.
    pub fn evaluate_moves(
        &self,
        runner: &mut Runner,
        state: &State,
        (role, count): (usize, usize),
        rng: &mut Rng,
    ) -> kiban_gdl::Result<Vec<MoveStats>> {
        let mut move_stats = match self.style {
            SearchStyle::Uct => uct::search(self, runner, state, rng)?.move_stats(role),
            SearchStyle::Direct | SearchStyle::SimpleMc => {
                flat::search(self, runner, state, (role, count), rng)?
            }
        };
        move_stats.resize(count, MoveStats::default());
        Ok(move_stats)
    }
}
