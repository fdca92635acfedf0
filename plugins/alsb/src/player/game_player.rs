//! What the players of all the games have in common.

use kiban_sdk::{Choice, Options, Position, Result, Search, Task, Training};

use crate::options::Setup;

/// A player of one game.
pub trait GamePlayer: Send {
    fn configure(&mut self, setup: Setup, options: &Options, task: &Task) -> Result<()>;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice>;

    /// Drops what it keeps from move to move.
    fn forget(&mut self) {}

    fn train(&mut self, _: &Position, _: &Training, _: &Task) -> Result<String> {
        Err("it does not learn".into())
    }

    fn teach(&mut self, _: &Position, _name: &str, _args: &[String]) -> Result<String> {
        Err("only Go can be taught".into())
    }
}

/// Whether the move has had the time that it deserves, or the host says to stop.
pub fn is_time_up(task: &Task) -> bool {
    let time = task.time();
    time.target.is_some_and(|target| time.elapsed >= target) || task.should_stop()
}
