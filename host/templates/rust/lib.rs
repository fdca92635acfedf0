//! A Kiban plugin that plays every game by flat Monte Carlo: it tries each move in many random
//! games, and takes the one that did best. `cargo doc -p kiban-sdk --open` is the reference.

use kiban_sdk::game::{Player, Rng};
use kiban_sdk::{Algorithm, Board, Choice, Instance, OptionSpec, Options, Play, Plugin};
use kiban_sdk::{Position, Result, Search, Task};

/// A random game that is not over after this many moves counts as a draw.
const HORIZON: usize = 200;

struct MonteCarlo {
    playouts: u64,
    rng: Rng,
}

impl MonteCarlo {
    /// What `role` gets from one random game that begins with `first`. The board is left as it was.
    fn playout(&mut self, board: &mut Board, role: Player, first: &str, task: &Task) -> f64 {
        let mut made = usize::from(board.make(first));
        while made < HORIZON && !task.should_stop() {
            let moves = board.moves();
            if moves.is_empty() || !board.make(&moves[self.rng.below(moves.len())]) {
                break;
            }
            made += 1;
        }
        let reward = board.result(role).unwrap_or(0.5);
        for _ in 0..made {
            board.unmake();
        }
        reward
    }
}

fn is_due(task: &Task) -> bool {
    let time = task.time();
    time.target.is_some_and(|target| time.elapsed >= target) || task.should_stop()
}

impl Instance for MonteCarlo {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        self.playouts = options.get("playouts")?;
        self.rng = Rng::from_option(options.get("seed")?);
        Ok(())
    }
}

impl Play for MonteCarlo {
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let mut board = task.board(position)?;
        let mut moves = board.moves();
        moves.retain(|text| !request.excluded.contains(text));

        // Each move starts with one drawn game.
        let mut scores = vec![(0.5, 1.0); moves.len()];
        let asked = request.playouts(task.time().limit.is_some());
        let most = asked.or(Some(self.playouts).filter(|&playouts| playouts > 0));
        for _ in (0..most.unwrap_or(u64::MAX)).take_while(|_| moves.len() > 1 && !is_due(task)) {
            let place = self.rng.below(moves.len());
            scores[place].0 += self.playout(&mut board, position.role, &moves[place], task);
            scores[place].1 += 1.0;
        }
        let rate = |&place: &usize| scores[place].0 / scores[place].1;
        let best = (0..moves.len()).max_by(|one, other| rate(one).total_cmp(&rate(other)));
        // When it declines, the host asks its next algorithm.
        Ok(best.map_or(Choice::Decline, |place| Choice::play(&moves[place])))
    }
}

fn plugin() -> Plugin {
    let games = ["shogi", "go", "renju", "gdl"];
    let create = |_: &_| Ok(MonteCarlo { playouts: 0, rng: Rng::new(0) });
    let help = "Random games a move; 0 follows the clock";
    let algorithm = Algorithm::new("@NAME@", "Flat Monte Carlo", &games, create)
        .option(OptionSpec::int("playouts", 0, 0..=1_000_000_000, help))
        .option(OptionSpec::seed())
        .plays();
    Plugin::new("@NAME@", env!("CARGO_PKG_VERSION")).with(algorithm)
}

kiban_sdk::export!(plugin);
