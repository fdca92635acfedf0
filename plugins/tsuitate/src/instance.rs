//! The solver as the host sees it.

use std::cell::Cell;
use std::time::Duration;

use kiban_game::memory;
use kiban_sdk::{Instance, Options, Position, Problem, Result, Solution, Solve, Task, Verdict};
use kiban_shogi::mate::Board;
use kiban_shogi::viewer;
use kiban_tsume::setup::{self, Settings};
use serde_json::{Value, json};

use crate::cooks;
use crate::graph::{Graph, Halt};
use crate::meta_position::Rules;
use crate::proof::Proof;
use crate::report::Report;
use crate::search::{Gammas, Method, Search};
use crate::solver::{self, Answer};
use crate::table::Table;

const BOARDS_ON_A_PAGE: usize = 200;
const PROGRESS_EVERY: Duration = Duration::from_secs(1);
/// The boards on the search's path get one part in this many of `hash_mb`, and the table the rest.
const PATH_SHARE: usize = 8;

pub struct Solver {
    search: Search,
    settings: Settings,
    fouls: u8,
    bytes: usize,
    table: Option<Table>,
}

impl Solver {
    pub fn new(method: Method) -> Self {
        let search = Search { method, gammas: Gammas::default() };

        Self { search, settings: Settings::default(), fouls: 0, bytes: 0, table: None }
    }
}

impl Instance for Solver {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        (self.settings, self.fouls) = (Settings::read(options)?, options.get("fouls")?);

        if matches!(self.search.method, Method::Upds | Method::UidUpds) {
            (self.search.gammas.proof, self.search.gammas.disproof) =
                (options.get("gamma_p")?, options.get("gamma_d")?);
        }
        if matches!(self.search.method, Method::Upds | Method::UidUpds | Method::DpUpds) {
            self.search.gammas.divisor = options.get("D")?;
        }
        self.bytes = setup::resize(&mut self.table, options, |bytes| {
            let table = Table::new(bytes - bytes / PATH_SHARE)?;
            // The path's lists grow during the search, and may hold twice what they use.
            memory::require(2 * (bytes / PATH_SHARE), "the boards on the search's path")?;
            Ok(table)
        })?;

        Ok(())
    }
}

impl Solve for Solver {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let Some((frame, board)) = setup::problem(position)? else { return Ok(setup::no_mate()) };
        let mut solution = Solution::default();

        let rules = Rules { ignore_futile: self.settings.ignore_futile };

        let next_progress = Cell::new(PROGRESS_EVERY);
        let should_stop = |stage: &str, nodes| {
            if task.time().elapsed >= next_progress.get() {
                next_progress.set(next_progress.get() + PROGRESS_EVERY);
                task.progress(stage, nodes, None);
            }
            task.should_stop()
        };
        let table = self.table.as_mut().ok_or("solve before configure")?;
        let mut graph = Graph::new(rules, table, self.bytes / PATH_SHARE, &should_stop);
        if problem.html {
            graph.boards_to_show = BOARDS_ON_A_PAGE;
        }
        let mut details = json!({});
        match solver::solve(self.search, &mut graph, &board, self.fouls, self.settings.shortest) {
            Answer::Unknown => {}
            Answer::NoMate => solution.verdict = Verdict::NoMate,
            Answer::Mate { proof, shortest, optimal } => {
                (solution.optimal, details["shortest"]) = (optimal, shortest.into());
                let report = Report { proof: &proof, frame, rules };
                describe(&report, &board, problem, &mut solution, &mut details);
                if self.settings.cooks {
                    let cooks = cooks::find(self.search, &mut graph, &proof, &board, self.fouls);
                    cooks.add_to(&mut details, frame);
                    solution.text = solution.text.map(|text| text + &cooks.text(frame));
                }
                solution.html = problem.html.then(|| {
                    viewer::page(
                        &problem.name,
                        solution.text.as_deref().unwrap_or_default(),
                        &report.scenes(),
                        "",
                    )
                });
            }
        }
        if graph.halt == Some(Halt::Memory) {
            task.warn("the search ran out of memory: raise hash_mb");
        }
        let statistics = graph.statistics;
        solution.nodes = statistics.nodes;
        details["mean_uncertainty"] =
            ((100.0 * statistics.boards as f64 / statistics.nodes.max(1) as f64).round() / 100.0)
                .into();
        details["max_uncertainty"] = statistics.largest.into();
        solution.details = problem.details.then(|| details.to_string());
        Ok(solution)
    }
}

fn describe(
    report: &Report,
    board: &Board,
    problem: &Problem,
    solution: &mut Solution,
    details: &mut Value,
) {
    let (proof, root): (&Proof, _) = (report.proof, report.proof.root());
    let (_, moves) = proof.follow(std::slice::from_ref(board), report.rules);
    solution.verdict = Verdict::Mate;
    solution.line = report.frame.usi_line(&moves);
    details["fouls"] = root.fouls.into();
    details["line_fouls"] = root.cost.fouls().into();
    details["pieces_left"] = root.cost.pieces_left().into();
    if problem.details {
        details["proof"] = report.proof_json();
    }
    if problem.text || problem.html {
        let most = proof.steps.iter().map(|step| step.uncertainty).max().unwrap_or(1);
        let (fouls, left) = (root.fouls, root.cost.pieces_left());
        let facts = format!(
            "Fouls needed: {fouls}. Pieces left: {left}. Most positions possible at once: {most}.\n"
        );
        solution.text = Some(report.text() + &facts);
    }
}
