//! What an algorithm can be asked to do.

use kiban_sdk::{Batch, Problem, Search, Training};

#[derive(Clone, Debug)]
pub enum Work {
    /// Only create and configure. It answers `file` for each file that the algorithms say they use.
    Prepare,
    NewGame,
    /// With the reward, if it is known.
    GameOver(Option<f64>),
    Search(Search),
    Solve(Problem),
    Train(Training),
    /// With the command's name and arguments.
    Command(String, Vec<String>),
    /// With the number of points.
    Ownership(u32),
    Evaluate(Batch),
}
