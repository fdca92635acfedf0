//! Trains the network that gives the search its first proof and disproof numbers.
//!
//! The labels come from brief searches, which the present network steers. So a second round, with
//! the first one's network built in, learns from better labels.

mod fit;
pub mod samples;

use std::path::Path;

use kiban_game::Rng;
use kiban_shogi::mate::Board;

use crate::estimate::network::FORMAT;

/// Labels about this many `positions` near each set of problems, and saves a network fitted to them.
/// Each problem has the attacker to move. It returns a line on how well the network does.
pub fn train(sets: &[Vec<Board>], positions: usize, out: &Path) -> Result<String, String> {
    FORMAT.check_replaceable(out)?;
    let (mut rng, mut all) = (Rng::new(1), Vec::new());
    for problems in sets {
        all.extend(samples::near(problems, positions, &mut rng)?);
    }
    if all.is_empty() {
        return Err("there is no position to learn from".into());
    }
    let (network, summary) = fit::network(&all, &mut rng);
    FORMAT.save(out, &network)?;
    Ok(summary)
}
