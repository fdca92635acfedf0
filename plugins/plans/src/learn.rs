//! Learns from games: plans from the winner's moves, and constraints from the loser's.

mod analysis;
pub(crate) mod bulk;
mod failure;

use std::cell::Cell;
use std::fmt;

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::records::{Ending, Record};
use kiban_renju::threats::{Mode, Solver, Threat, ThreatBoard, Unguided, completed};

pub(crate) use self::analysis::analyse;
pub use self::failure::Failure;
use crate::{Knowledge, Matcher};

/// The work that matching may spend on one question about a game.
const MAX_WORK: u64 = 20_000;
/// How often the solver may ask whether to stop, which bounds it alike on every machine.
const SOLVER_POLLS: u32 = 3;

/// What learning has come to so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LearningStats {
    /// The games that were played to a five or a forced foul.
    pub played_out: usize,
    /// Those that the solver finished.
    pub finished: usize,
    /// Those without a winner, or with no win in sight.
    pub unused: usize,
    /// The losses by each kind of [`Failure`], in its order.
    pub failures: [usize; 3],
}

/// Learns game by game.
pub struct Learner {
    matcher: Matcher<'static>,
    /// What finishes resigned games, if anything does.
    solver: Option<(Solver, Mode)>,
    /// So far.
    pub stats: LearningStats,
}

impl Learner {
    /// With a mode, the threat solver finishes the games that ended before a five.
    pub fn new(finish: Option<Mode>) -> Self {
        Self {
            matcher: Matcher::new(&|work| work > MAX_WORK),
            solver: finish.map(|mode| (Solver::new(64), mode)),
            stats: LearningStats::default(),
        }
    }

    /// Adds what `game` teaches, and says how its loser failed, if it was following a plan. A game
    /// of unknown result is tried as a win for the side to move, and then for the other: a GUI
    /// does not tell the loser of the winning move.
    pub fn learn(&mut self, knowledge: &mut Knowledge, game: &Record) -> Option<Failure> {
        let Some((winner, moves)) = self.played_out(game) else {
            self.stats.unused += 1;
            return None;
        };
        knowledge.games += 1;
        let mut board = replayed(game, &moves)?;
        self.matcher.restart();
        let stages = analyse(knowledge, &mut self.matcher, &mut board.clone(), &moves, winner);
        let loser = winner.opponent();
        let failure =
            failure::learn(knowledge, &mut self.matcher, &mut board, &moves, loser, &stages)?;
        self.stats.failures[failure as usize] += 1;
        Some(failure)
    }

    fn played_out(&mut self, game: &Record) -> Option<(Player, Vec<Point>)> {
        let last = Player(game.setup.turn.0 ^ ((game.moves.len() + 1) % 2) as u8);
        match (game.ending, game.winner) {
            (Ending::Five, _) => {
                self.stats.played_out += 1;
                Some((last, game.moves.clone()))
            }
            (Ending::Draw, _) => None,
            (_, Some(winner)) => self.finish(game, winner, last),
            (_, None) => {
                self.finish(game, last.opponent(), last).or_else(|| self.finish(game, last, last))
            }
        }
    }

    /// Goes on from the winner's last turn.
    fn finish(
        &mut self,
        game: &Record,
        winner: Player,
        last: Player,
    ) -> Option<(Player, Vec<Point>)> {
        let (moves, last_move) =
            game.moves.split_at(game.moves.len().checked_sub((winner == last).into())?);
        let mut board = replayed(game, moves)?;
        let end = if !board.points(winner, Threat::Five).is_empty()
            || kiban_renju::threats::wins(&mut board, winner, last_move)
        {
            self.stats.played_out += 1;
            completed(board.board(), winner, last_move)
        } else {
            let ((solver, mode), polls) = (self.solver.as_mut()?, Cell::new(0));
            let should_stop = || polls.replace(polls.get() + 1) >= SOLVER_POLLS;
            let line = solver.solve(&mut Unguided, &board, winner, *mode, &should_stop).line?;
            self.stats.finished += 1;
            line
        };
        Some((winner, [moves, &end].concat()))
    }
}

fn replayed(game: &Record, moves: &[Point]) -> Option<ThreatBoard> {
    let mut board = ThreatBoard::new(&game.setup.board().ok()?);
    let turns = [game.setup.turn, game.setup.turn.opponent()].into_iter().cycle();
    moves.iter().zip(turns).for_each(|(&point, player)| board.place(player, point));
    Some(board)
}

impl fmt::Display for LearningStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { played_out, finished, unused, failures: [a, composed, b] } = self;
        writeln!(
            f,
            "{played_out} were played out, {finished} finished by the solver, and {unused} had no win to analyse"
        )?;
        write!(f, "Failures: {a} of type A, {b} of type B, and {composed} of a substitute")
    }
}
