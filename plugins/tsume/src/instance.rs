//! The solver as the host sees it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use kiban_sdk::{
    Instance, Options, Position, Problem, Report, Result, Score, Solution, Solve, Task, Verdict,
};
use kiban_shogi::mate::{Board, Cooks, Frame, Kind};
use kiban_shogi::viewer;
use serde_json::json;

use crate::cooks;
use crate::line::Line;
use crate::parallel::ParallelSearch;
use crate::setup::{self, Settings};
use crate::solver::{self, Answer};
use crate::table::Table;

#[derive(Default)]
pub struct Solver {
    threads: usize,
    settings: Settings,
    table: Option<Table>,
}

impl Instance for Solver {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        (self.threads, self.settings) = (options.get("threads")?, Settings::read(options)?);

        setup::resize(&mut self.table, options, |bytes| Ok(Table::new(bytes)?))?;

        Ok(())
    }
}

impl Solve for Solver {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let Some((frame, board)) = setup::problem(position)? else { return Ok(setup::no_mate()) };
        let mut solution = Solution::default();

        let (nodes, seconds_shown) = (AtomicU64::new(0), AtomicU64::new(0));
        let should_stop = |more| {
            let (nodes, seconds) =
                (nodes.fetch_add(more, Relaxed) + more, task.time().elapsed.as_secs());
            if seconds_shown.fetch_max(seconds, Relaxed) < seconds {
                task.report(&Report { nodes, ..Report::default() });
            }
            task.should_stop()
        };

        let mut improved = |line: &Line| {
            let score = Some(Score::Mate(line.plies() as i32));
            let lines = vec![kiban_sdk::Line {
                moves: frame.usi_line(&line.moves()),
                score,
                ..Default::default()
            }];
            task.report(&Report { nodes: nodes.load(Relaxed), lines, ..Report::default() });
        };
        let table = self.table.as_mut().ok_or("solve before configure")?;
        let (threads, ignore_futile) = (self.threads, self.settings.ignore_futile);
        let mut parallel = ParallelSearch {
            table,
            threads,
            ignore_futile,
            should_stop: &should_stop,
            nodes: 0,
            too_deep: false,
            timed_out: false,
        };
        match solver::solve(
            &mut parallel,
            &crate::node::Node::root(board.clone(), 0),
            self.settings.shortest,
            &mut improved,
        ) {
            Answer::Unknown => {}
            Answer::NoMate => solution.verdict = Verdict::NoMate,
            Answer::Mate(mate) => {
                let (line, optimal) = (mate.main_line().clone(), mate.optimal);
                (solution.verdict, solution.optimal, solution.line) =
                    (Verdict::Mate, optimal, frame.usi_line(&line.moves()));
                let cooks = self.settings.cooks.then(|| {
                    parallel.single_threaded(|search| cooks::find(search, &board, &line.moves()))
                });
                describe(frame, &board, &line, cooks, problem, &mut solution);
            }
        }
        solution.nodes = parallel.nodes;
        Ok(solution)
    }
}

fn describe(
    frame: Frame,
    board: &Board,
    line: &Line,
    cooks: Option<Cooks>,
    problem: &Problem,
    solution: &mut Solution,
) {
    let mut details = json!({"pieces_left": line.leftover.total(), "leftover": line.leftover.spelled(Kind::letter)});
    let mut remarks = String::new();
    if line.leftover.total() > 0 {
        remarks += &format!("Pieces left over: {}\n", line.leftover.spelled(Kind::kanji));
    }
    if let Some(cooks) = cooks {
        cooks.add_to(&mut details, frame);
        remarks += &cooks.text(frame);
    }
    solution.details = problem.details.then(|| details.to_string());
    if problem.text || problem.html {
        let moves = line.moves();
        let text = format!(
            "{} まで{}手詰\n{remarks}",
            frame.line_notation(board, &moves).join(" "),
            moves.len()
        );
        solution.html = problem.html.then(|| {
            viewer::page(&problem.name, &text, &viewer::line_scenes(frame, board, &moves), "")
        });
        solution.text = Some(text);
    }
}
