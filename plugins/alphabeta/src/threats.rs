//! `threats` as the host sees it.

use kiban_game::{Game, memory};
use kiban_renju::threats::{Answer, Mode, Solver, ThreatBoard};
use kiban_renju::{Renju, diagram};
use kiban_sdk::{
    Algorithm, Choice, Instance, Line, OptionSpec, Options, Play, Position, Problem, Report,
    Result, Score, Search, Solution, Solve, Task, Verdict,
};

use kiban_network::renju::LearnedGuide;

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
    .option(OptionSpec::choice(
        "mode",
        &["vct", "vcf"],
        "Whether threes and other threats may be used, or only fours",
    ))
    .option(OptionSpec::hash_mb())
    .solves()
    .plays()
}

impl Threats {
    fn answer(&mut self, position: &Position, should_stop: &dyn Fn() -> bool) -> Result<Answer> {
        let game: Renju = position.game()?;
        if let Some(winner) = game.winner() {
            return Err(format!("{winner} already has five").into());
        }
        Ok(self.solver.solve_with(
            &mut self.guide,
            &ThreatBoard::new(game.board()),
            game.to_move(),
            self.mode,
            should_stop,
        ))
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
        let mut solution = Solution::default();
        solution.verdict = match line {
            Some(_) => Verdict::Mate,
            None if is_final => Verdict::NoMate,
            None => Verdict::Unknown,
        };
        (solution.optimal, solution.nodes) = (is_final && line.is_some(), nodes);
        solution.ran_out =
            (solution.verdict == Verdict::Unknown && !task.should_stop()).then(|| "memory".into());
        solution.line = line.iter().flatten().map(ToString::to_string).collect();
        // Without a win, the diagram shows how the problem was read.
        if let Some(line) = line.or(is_final.then(Vec::new)) {
            let game = position.game()?;
            solution.text = problem.text.then(|| diagram::text(&game, &line));
            solution.html = problem.html.then(|| {
                let (start, prompt) =
                    (game.setup().to_string(), format!("{} wins.", game.to_move()));
                kiban_pages::solution::stone_page(
                    &problem.name,
                    (Renju::NAME, &start),
                    &line,
                    &prompt,
                )
            });
        }
        Ok(solution)
    }
}

impl Play for Threats {
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        // Where no clock runs, there is nothing to take a share of.
        let most = task
            .time()
            .target
            .map_or(std::time::Duration::from_millis(100), |target| target / TIME_SHARE);
        let Ok(Answer { line: Some(line), nodes, .. }) =
            self.answer(position, &|| task.time().elapsed >= most || task.should_stop())
        else {
            return Ok(Choice::Decline);
        };
        let moves: Vec<String> = line.iter().map(ToString::to_string).collect();
        let choice = moves
            .first()
            .filter(|&first| !request.excluded.contains(first))
            .map_or(Choice::Decline, Choice::play);
        let line = Line { score: Some(Score::Mate(moves.len() as i32)), moves, ..Line::default() };
        task.report(&Report { nodes, lines: vec![line], ..Report::default() });
        Ok(choice)
    }
}
