//! How the plugins that look for wins in renju answer the host.

use kiban_game::Game;
use kiban_pages::solution::stone_page;
use kiban_renju::{Point, Renju, diagram};
use kiban_sdk::{Line, OptionSpec, Problem, Report, Score, Solution, Verdict};

/// The option `mode`, which reads as a [`Mode`](kiban_renju::threats::Mode).
pub fn mode_option() -> OptionSpec {
    let help = "Whether threes and other threats may be used, or only fours";
    OptionSpec::choice("mode", &["vct", "vcf"], help)
}

/// The solution with this `line`. Without one, its diagram shows how the problem was read.
pub fn solution(verdict: Verdict, game: &Renju, line: &[Point], problem: &Problem) -> Solution {
    let mut solution = Solution::default();
    (solution.verdict, solution.line) = (verdict, line.iter().map(Point::to_string).collect());
    solution.text = problem.text.then(|| diagram::text(game, line));
    solution.html = problem.html.then(|| {
        let (start, prompt) = (game.setup().to_string(), format!("{} wins.", game.to_move()));
        stone_page(&problem.name, (Renju::NAME, &start), line, &prompt)
    });
    solution
}

/// The report of a search that has proved a win by `line`.
pub fn report(line: &[Point], nodes: u64) -> Report {
    let score = Some(Score::Mate(line.len() as i32));
    let line =
        Line { moves: line.iter().map(Point::to_string).collect(), score, ..Line::default() };
    Report { nodes, lines: vec![line], ..Report::default() }
}
