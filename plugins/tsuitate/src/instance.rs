//! The solver as the host sees it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::memory;
use kiban_mate::findings::{self, Findings};
use kiban_mate::intended::Intended;
use kiban_mate::setup::{self, Settings};
use kiban_sdk::{Instance, Options, Position, Problem, Result, Solution, Solve, Task, Verdict};
use kiban_shogi::mate::Move;
use serde_json::json;

use crate::graph::{Graph, Halt};
use crate::meta_position::Rules;
use crate::report::Report;
use crate::review::Review;
use crate::search::{Gammas, Method, Search};
use crate::solver::{self, Answer};
use crate::table::Table;

const BOARDS_ON_A_PAGE: usize = 200;
/// The boards on the search's path get one part in this many of `hash_mb`, and the table the rest.
const PATH_SHARE: usize = 8;

#[derive(Default)]
pub struct Solver {
    search: Search,
    settings: Settings,
    fouls: u8,
    threads: usize,
    bytes: usize,
    table: Option<Table>,
}

impl Solver {
    pub fn new(method: Method) -> Self {
        Self { search: Search { method, gammas: Gammas::default() }, ..Self::default() }
    }
}

impl Instance for Solver {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        (self.settings, self.fouls) = (Settings::read(options)?, options.get("fouls")?);

        let Search { method, gammas } = &mut self.search;
        if matches!(method, Method::Upds | Method::UidUpds) {
            (gammas.proof, gammas.disproof) = (options.get("gamma_p")?, options.get("gamma_d")?);
        }
        if matches!(method, Method::Upds | Method::UidUpds | Method::DpUpds) {
            gammas.divisor = options.get("D")?;
        }
        self.threads = if *method == Method::Tsuitate { options.get("threads")? } else { 1 };
        self.bytes = setup::resize(&mut self.table, options, |bytes| {
            let table = Table::new(bytes - bytes / PATH_SHARE, self.threads)?;
            // The path's lists grow during the search, and may hold twice what they use.
            let path_bytes = 2 * self.threads * (bytes / PATH_SHARE);
            memory::require(path_bytes, "the boards on the search's path")?;
            Ok(table)
        })?;

        Ok(())
    }
}

impl Solve for Solver {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let Some((frame, board)) = setup::attackers_problem(position, problem)? else {
            return Ok(setup::no_mate());
        };
        let mut solution = Solution::default();
        let rules = Rules { ignore_futile: self.settings.ignore_futile };
        let seconds_shown = AtomicU64::new(0);
        let should_stop = |stage: &str, nodes| {
            let seconds = task.time().elapsed.as_secs();
            if seconds_shown.fetch_max(seconds, Relaxed) < seconds {
                task.progress(stage, nodes, None);
            }
            nodes >= self.settings.node_limit || task.should_stop()
        };
        let table = self.table.as_mut().ok_or("solve before configure")?;
        table.clear();
        let mut graph = Graph::new(rules, table, self.bytes / PATH_SHARE, &should_stop);
        graph.threads = self.threads;
        if problem.html {
            graph.boards_to_show = BOARDS_ON_A_PAGE;
        }
        let answer =
            solver::solve(self.search, &mut graph, &board, self.fouls, self.settings.shortest);
        let findings = match &answer {
            Answer::Mate { proof, optimal, .. } if self.settings.cooks => {
                let review = Review::new(frame, proof, &board, rules);
                let findings = review.findings(self.search, &mut graph, self.fouls);
                Some(Findings { variations_complete: *optimal, ..findings })
            }
            _ => None,
        };
        if graph.halt == Some(Halt::Memory) {
            task.warn("the search ran out of memory: raise hash_mb");
            solution.ran_out = matches!(answer, Answer::Unknown).then(|| "memory".into());
        }
        let statistics = graph.statistics;
        if matches!(answer, Answer::Unknown) && statistics.nodes >= self.settings.node_limit {
            solution.ran_out = Some("nodes".into());
        }
        solution.nodes = statistics.nodes;
        let mean =
            (100.0 * statistics.boards as f64 / statistics.nodes.max(1) as f64).round() / 100.0;
        let mut details = json!({
            "mean_uncertainty": mean,
            "max_uncertainty": statistics.largest,
            "condition": kiban_sdk::Composition::SCREEN,
        });
        if let Answer::Mate { proof, shortest, optimal } = &answer {
            let (report, end) =
                (Report { proof, frame, rules }, proof.main_line(&board, rules).end);
            (solution.verdict, solution.optimal) = (Verdict::Mate, *optimal);
            solution.line = frame.usi_line(&end.moves);
            if problem.details {
                details["shortest"] = (*shortest).into();
                report.add_to(&mut details);
            }
            let (mut remarks, mut is_proved) = (String::new(), *optimal);
            if rules.ignore_futile && !end.board.is_mated_by_the_checker_alone() {
                details["disputed"] = json!([findings::TAKEN_BY_ANOTHER]);
                remarks += &format!("Disputed: {}\n", findings::TAKEN_BY_ANOTHER);
            }
            if *shortest && !rules.ignore_futile && (problem.details || problem.text) {
                let (rules, plies) = (Rules { ignore_futile: true }, proof.root().cost.plies());
                let mut graph = match graph.by_composers_rules() {
                    Some(graph) => graph,
                    None => {
                        table.clear();
                        Graph::new(rules, table, self.bytes / PATH_SHARE, &should_stop)
                    }
                };
                graph.threads = self.threads;
                let least =
                    solver::least_plies(&mut graph, &board, self.fouls, plies, statistics.boards);
                if least != Some(plies) {
                    (details["composers_length"], is_proved) = (least.into(), false);
                    let length =
                        least.map_or("not settled".into(), |plies| format!("mate in {plies}"));
                    remarks += &format!(
                        "As composers count, with futile_interpositions=ignore: {length}.\n"
                    );
                }
            }
            if let Some(findings) = &findings {
                let (main, pieces_left) = (&end.moves[..], proof.root().cost.pieces_left());
                // The attacker's moves are the solution. It never sees which defence was played.
                let checks = |line: &[Move]| Vec::from_iter(line.iter().copied().step_by(2));
                let intended = &match Intended::play(frame, &board, &problem.composition) {
                    Intended::Mates(line) if checks(&line) != checks(main) => Intended::Unproved,
                    other => other,
                };
                let report = kiban_mate::report::Report {
                    frame,
                    start: &board,
                    main,
                    pieces_left,
                    is_proved,
                    findings,
                    intended,
                };
                report.add_to(&mut details);
                remarks += &report.text();
            }
            solution.text = (problem.text || problem.html).then(|| report.text() + &remarks);
            let text = solution.text.as_deref().unwrap_or_default();
            solution.html = problem
                .html
                .then(|| kiban_pages::solution::page(&problem.name, text, &report.scenes(), ""));
        } else if let Answer::NoMate = answer {
            solution.verdict = Verdict::NoMate;
        }
        solution.details = problem.details.then(|| details.to_string());
        Ok(solution)
    }
}
