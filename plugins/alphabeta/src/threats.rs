//! `threats` as the host sees it.

use std::time::Duration;

use kiban_game::{Game, memory};
use kiban_network::renju::{LearnedGuide, solving};
use kiban_renju::Renju;
use kiban_renju::threats::{Answer, Mode, Solver, ThreatBoard};
use kiban_sdk::{
    Algorithm, Choice, Instance, OptionSpec, Options, Play, Position, Problem, Result, Search,
    Solution, Solve, Task, Verdict,
};

/// As a player it may use this part of the move's time, and leaves the rest to the next algorithm.
const TIME_SHARE: u32 = 4;

pub struct Threats {
    solver: Solver,
    mode: Mode,
    guide: LearnedGuide,
}

pub fn algorithm() -> Algorithm<Threats> {
    let about = "Wins by continuous fours (VCF) or by threats (VCT)";
    Algorithm::new("threats", about, &[Renju::NAME], |_| {
        Ok(Threats { solver: Solver::new(1), mode: Mode::Vct, guide: LearnedGuide::built_in()? })
    })
    .options([solving::mode_option(), OptionSpec::hash_mb()])
    .solves()
    .plays()
}

impl Threats {
    fn answer(&mut self, position: &Position, should_stop: &dyn Fn() -> bool) -> Result<Answer> {
        let game: Renju = position.game()?;
        if let Some(winner) = game.winner() {
            return Err(format!("{winner} already has five").into());
        }
        let board = ThreatBoard::new(game.board());
        Ok(self.solver.solve(&mut self.guide, &board, game.to_move(), self.mode, should_stop))
    }
}

impl Instance for Threats {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        let megabytes: usize = options.get("hash_mb")?;
        // The solver takes its memory only as it goes.
        memory::require(megabytes.saturating_mul(1 << 20), "hash_mb")?;
        (self.solver, self.mode) = (Solver::new(megabytes), options.get("mode")?);
        Ok(())
    }
}

impl Solve for Threats {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let Answer { line, is_final, nodes } = self.answer(position, &|| task.should_stop())?;
        let mut solution = match &line {
            Some(line) => solving::solution(Verdict::Mate, &position.game()?, line, problem),
            None if is_final => solving::solution(Verdict::NoMate, &position.game()?, &[], problem),
            None => Solution::default(),
        };
        (solution.optimal, solution.nodes) = (is_final && line.is_some(), nodes);
        solution.ran_out =
            (solution.verdict == Verdict::Unknown && !task.should_stop()).then(|| "memory".into());
        Ok(solution)
    }
}

impl Play for Threats {
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        // Where no clock runs, there is nothing to take a share of.
        let most = task.time().target.map_or(Duration::from_millis(100), |it| it / TIME_SHARE);
        let Ok(Answer { line: Some(line), nodes, .. }) =
            self.answer(position, &|| task.time().elapsed >= most || task.should_stop())
        else {
            return Ok(Choice::Decline);
        };
        task.report(&solving::report(&line, nodes));
        let first = line.first().map(ToString::to_string);
        Ok(first.filter(|it| !request.excluded.contains(it)).map_or(Choice::Decline, Choice::play))
    }
}
