use crate::{
    Batch, Choice, Command, Evaluations, Options, Position, Problem, Result, Search, Solution,
    Task, Training,
};

/// An algorithm's state for one game.
pub trait Instance: Send + 'static {
    /// Takes the options, before any other use and after every change. Load models here.
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()>;
}

/// Chooses moves.
pub trait Play: Instance {
    /// Whether the lines that `search` reports are worth showing as analysis.
    const ANALYSES: bool = false;

    /// Whether its text option `evaluator` names an algorithm for [`Task::evaluate`] to ask.
    const BORROWS: bool = false;

    /// Thinks until it has a move, or until [`Task::should_stop`].
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice>;

    /// The next position belongs to another game.
    fn new_game(&mut self, _task: &Task) -> Result<()> {
        Ok(())
    }

    /// The game as far as the host saw it, and what its role got (1, 0.5 or 0) if the GUI said.
    fn game_over(&mut self, _game: &Position, _reward: Option<f64>, _task: &Task) -> Result<()> {
        Ok(())
    }
}

/// Looks for a forced win.
pub trait Solve: Instance {
    /// Works until the problem is settled, or until [`Task::should_stop`].
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution>;
}

/// Learns a model.
pub trait Train: Instance {
    /// Learns for the game that begins at `start`, and returns a summary.
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String>;
}

/// Offers commands of its own, such as teaching.
pub trait Commands: Instance {
    /// The commands.
    fn commands() -> Vec<Command>;

    /// Runs one of them and returns its text.
    fn run(
        &mut self,
        position: &Position,
        name: &str,
        args: &[String],
        task: &Task,
    ) -> Result<String>;
}

/// Judges life and death in Go.
pub trait Ownership: Instance {
    /// Fills in the expected owner of every point, row by row from A1: 1 Black to -1 White.
    fn estimate(&mut self, position: &Position, owners: &mut [f32], task: &Task) -> Result<()>;
}

/// Judges positions for another algorithm's search, as a network does.
pub trait Evaluate: Instance {
    /// The priors and the value of each position.
    fn evaluate(&mut self, batch: &Batch, task: &Task) -> Result<Evaluations>;
}
