//! The solver as the host sees it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use kiban_sdk::{
    Instance, Options, Position, Problem, Report, Result, Score, Solution, Solve, Task, Verdict,
};
use kiban_shogi::mate::{ATTACKER, DEFENDER, Frame, Move};

use crate::aim::Aim;
use crate::answer;
use crate::intended::Intended;
use crate::line::Line;
use crate::node::Node;
use crate::review::Review;
use crate::search::Search;
use crate::setup::{self, Settings};
use crate::solver::{self, Answer};
use crate::table::{Table, TableAccess};

/// The solver as an algorithm of a plugin.
#[derive(Default)]
pub struct Solver {
    threads: usize,
    settings: Settings,
    table: Option<Table>,
}

impl Instance for Solver {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        (self.threads, self.settings) = (options.get("threads")?, Settings::read(options)?);
        setup::resize(&mut self.table, options, |bytes| Ok(Table::new(bytes, self.threads)?))?;
        Ok(())
    }
}

impl Solve for Solver {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        setup::refuse_screen_shogi(problem)?;
        let (mut solution, mut settings) = (setup::no_mate(), self.settings);
        settings.ignore_futile &= !problem.in_game;
        if let Some((frame, board)) = setup::problem(position)? {
            solution =
                self.solve_from((frame, &Node::root(board, ATTACKER)), settings, problem, task)?;
        }
        if problem.either_side
            && solution.verdict == Verdict::NoMate
            && let Some((frame, board)) = setup::defenders_problem(position)?
            && board.has_evasion()
        {
            // Where only futile drops are left, they are the line.
            settings.ignore_futile &= !board.is_mated_but_for_futile_drops();
            return self.solve_from((frame, &Node::root(board, DEFENDER)), settings, problem, task);
        }
        Ok(solution)
    }
}

impl Solver {
    fn solve_from(
        &mut self,
        (frame, root): (Frame, &Node),
        Settings { ignore_futile, shortest, cooks, node_limit }: Settings,
        problem: &Problem,
        task: &Task,
    ) -> Result<Solution> {
        let (nodes, seconds_shown) = (AtomicU64::new(0), AtomicU64::new(0));
        // Once there is a line, half of the time is kept for what is still to be looked for.
        let saves_time = AtomicBool::new(false);
        let should_stop = |more| {
            let (nodes, time) = (nodes.fetch_add(more, Relaxed) + more, task.time());
            if seconds_shown.fetch_max(time.elapsed.as_secs(), Relaxed) < time.elapsed.as_secs() {
                task.report(&Report { nodes, ..Report::default() });
            }
            let is_half_gone = || time.limit.is_some_and(|limit| time.elapsed > limit / 2);
            nodes >= node_limit
                || task.should_stop()
                || (saves_time.load(Relaxed) && is_half_gone())
        };
        let show = |lines: &[Vec<Move>]| {
            let sign = if root.side == ATTACKER { 1 } else { -1 };
            let line = |moves: &Vec<Move>| kiban_sdk::Line {
                moves: frame.usi_line(moves),
                score: Some(Score::Mate(sign * moves.len() as i32)),
                ..Default::default()
            };
            let lines = lines.iter().map(line).collect();
            task.report(&Report { nodes: nodes.load(Relaxed), lines, ..Report::default() });
        };
        let mut improved = |line: &Line| {
            saves_time.store(cooks || problem.alternatives, Relaxed);
            show(&[line.moves()]);
        };
        let table = self.table.as_mut().ok_or("solve before configure")?;
        let mut search = Search::new(TableAccess::Alone(table), ignore_futile, &should_stop);
        // Its first question has no bound, and most of those after it test a length.
        (search.threads, search.aim) = (self.threads, Aim::Disproof);
        let mut solution = match solver::solve(&mut search, root, shortest, &mut improved) {
            Answer::Unknown if nodes.load(Relaxed) >= node_limit => setup::unknown("nodes"),
            Answer::Unknown => setup::unknown(if task.should_stop() { "time" } else { "depth" }),
            Answer::NoMate => setup::no_mate(),
            Answer::Mate(mate) => {
                saves_time.store(false, Relaxed);
                search.timed_out = false;
                let moves = mate.main_line().moves();
                if problem.alternatives {
                    let (mut others, _) = Review::new(frame, root, &moves).cooks(&mut search, 1);
                    others.sort_by_key(|(_, other)| other.line.len());
                    let others = others.into_iter().map(|(_, other)| other.line);
                    show(&Vec::from_iter([moves.clone()].into_iter().chain(others)));
                }
                let checked = cooks.then(|| {
                    let intended = Intended::play(frame, &root.board, &problem.composition);
                    let intended = intended.proved(&mut search, frame, root);
                    let line = if let Intended::Mates(line) = &intended { line } else { &moves };
                    (Review::new(frame, root, line).findings(&mut search), intended)
                });
                answer::solution((frame, root), &mate, checked.as_ref(), ignore_futile, problem)
            }
        };
        solution.nodes = search.nodes;
        Ok(solution)
    }
}
