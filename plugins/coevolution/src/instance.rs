//! The solver as the host sees it: runs until one ends in a proof, and the account of that run.

use std::path::PathBuf;
use std::rc::Rc;

use kiban_game::Rng;
use kiban_sdk::{Instance, Options, Position, Problem, Result, Solution, Solve, Task, Verdict};
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Frame};
use kiban_shogi::viewer;
use kiban_tsume::setup;
use serde_json::{Value, json};

use crate::evolution::{Contest, Evolution, Packages, Settings};
use crate::plot::{self, Panel};
use crate::shogi::replay::{Replay, Win};
use crate::shogi::{Rates, Strategy, Tsume};

#[derive(Default)]
pub struct Solver {
    settings: Settings,
    rates: Rates,
    seed: u64,
    plies: usize,
    runs: u64,
    generations: usize,
    plot: Option<PathBuf>,
}

/// What one run went through.
#[derive(Default)]
struct Run {
    /// For each generation: the attacking packages' shares of the defences and their sizes, and
    /// the defending packages.
    shares: Vec<Vec<f64>>,
    sizes: Vec<Vec<f64>>,
    defenders: Vec<Packages<Strategy>>,
    /// The best attacking package of any generation.
    best: (Replay, Vec<Rc<Strategy>>),
}

impl Instance for Solver {
    fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
        let settings = Settings {
            packaging: options.get("packaging")?,
            sample: options.get("sample")?,
            packages: options.get("packages")?,
            initial_members: options.get("initial_members")?,
            max_members: options.get("max_members")?,
            population: options.get("population")?,
            lifetime: options.get("lifetime")?,
            alpha: options.get("alpha")?,
            beta: options.get("beta")?,
            breedings: options.get("breedings")?,
        };
        let mutations =
            [options.get("mutation_1")?, options.get("mutation_2")?, options.get("mutation_3")?];
        *self = Self {
            settings,
            rates: Rates { crossover: options.get("crossover")?, mutations },
            seed: options.get("seed")?,
            plies: options.get("plies")?,
            runs: options.get("runs")?,
            generations: options.get("generations")?,
            plot: options.path("plot")?,
        };
        Ok(())
    }
}

impl Solve for Solver {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let Some((frame, board)) = setup::problem(position)? else {
            return Ok(Solution::default());
        };
        let mut solution = Solution::default();

        let (mut tsume, mut rng) =
            (Tsume::new(board.clone(), self.rates), Rng::from_option(self.seed));
        let (mut runs, mut seconds_shown) = (0_u64, 0);
        let run = loop {
            runs += 1;
            // Without a set length, half the runs play 3 plies, a quarter 5, an eighth 7, and so on.
            tsume.plies = if self.plies > 0 {
                (self.plies - 1) | 1
            } else {
                3 + 2 * runs.trailing_zeros() as usize
            };
            let run = self.run(&mut tsume, Rng::new(rng.bits()), task);
            if run.best.0.is_proof || runs == self.runs || task.should_stop() {
                break run;
            }
            if std::mem::replace(&mut seconds_shown, task.time().elapsed.as_secs()) < seconds_shown
            {
                task.progress("runs", runs, Some(self.runs).filter(|&most| most > 0));
            }
        };
        solution.nodes = tsume.games;

        let replay = &run.best.0;
        let main_line =
            replay.wins.iter().filter(|_| replay.is_proof).max_by_key(|win| win.moves.len());
        let moves = main_line.map_or(&[][..], |win| &win.moves);
        if replay.is_proof {
            (solution.verdict, solution.line) = (Verdict::Mate, frame.usi_line(moves));
        }
        let panels = self.panels(&mut tsume, &run);
        let svg = plot::svg(&panels);
        if let Some(Err(error)) = self.plot.as_ref().map(|path| std::fs::write(path, &svg)) {
            task.warn(&format!("cannot write the plot: {error}"));
        }
        let text = package_text(frame, &board, replay, runs);
        let details =
            json!({"runs": runs, "package": package_json(frame, replay), "history": run.shares});
        solution.details = problem.details.then(|| details.to_string());
        solution.html = (problem.html && replay.is_proof).then(|| {
            viewer::page(&problem.name, &text, &viewer::line_scenes(frame, &board, moves), &svg)
        });
        solution.text = problem.text.then_some(text);
        Ok(solution)
    }
}

fn sizes(groups: &Packages<Strategy>) -> Vec<f64> {
    groups.iter().map(|package| package.len() as f64).collect()
}

impl Solver {
    fn run(&self, tsume: &mut Tsume, rng: Rng, task: &Task) -> Run {
        let mut evolution = Evolution::new(tsume, self.settings, rng);
        let mut run = Run::default();
        for _ in (0..self.generations).take_while(|_| !task.should_stop()) {
            evolution.generation(&|| task.should_stop());
            let attackers = evolution.solutions(ATTACKER);
            run.sizes.push(sizes(&attackers));
            run.defenders.push(evolution.solutions(DEFENDER));
            let shares = attackers.into_iter().map(|package| {
                let replay = evolution.contest.replay(&package);
                let share = replay.share;
                if (replay.is_proof, share) >= (run.best.0.is_proof, run.best.0.share) {
                    run.best = (replay, package);
                }
                share
            });
            let shares = shares.collect();
            run.shares.push(shares);
        }
        run
    }

    /// A defending package is rated by the share of the best package's strategies that it escapes.
    fn panels(&self, tsume: &mut Tsume, run: &Run) -> Vec<Panel> {
        if !self.settings.packaging {
            return vec![("Best attacker: share of the defences mated", run.shares.clone())];
        }
        let (replay, package) = &run.best;
        let needed: Vec<_> =
            by_member(replay).into_iter().map(|wins| &package[wins[0].member]).collect();
        let mut rate = |defenders: &Vec<Rc<Strategy>>| {
            let escaped = needed.iter().filter(|attacker| {
                defenders.iter().any(|own| tsume.fitness(DEFENDER, own, attacker) > 0.0)
            });
            escaped.count() as f64 / needed.len().max(1) as f64
        };
        vec![
            ("Attacking packages: share of the defences mated", run.shares.clone()),
            ("Attacking packages: members", run.sizes.clone()),
            (
                "Defending packages: share of the answers escaped",
                run.defenders.iter().map(|all| all.iter().map(&mut rate).collect()).collect(),
            ),
            ("Defending packages: members", run.defenders.iter().map(sizes).collect()),
        ]
    }
}

/// The games won by each strategy that wins any.
fn by_member(replay: &Replay) -> Vec<Vec<&Win>> {
    let mut wins: Vec<&Win> = replay.wins.iter().collect();
    wins.sort_by_key(|win| win.member);
    wins.chunk_by(|one, next| one.member == next.member).map(<[_]>::to_vec).collect()
}

fn package_json(frame: Frame, replay: &Replay) -> Value {
    let strategy = |wins: Vec<&Win>| json!({"wins": wins.iter().map(|win| frame.usi_line( &win.moves)).collect::<Vec<_>>()});
    by_member(replay).into_iter().map(strategy).collect()
}

fn package_text(frame: Frame, board: &Board, replay: &Replay, runs: u64) -> String {
    const MAX_LINES: usize = 20;
    let mut text = match replay.is_proof {
        true => format!("The package of run {runs} mates every defence.\n"),
        false => format!(
            "The best package of run {runs} mates {:.0}% of the defences.\n",
            (100.0 * replay.share).floor()
        ),
    };
    for (wins, number) in by_member(replay).into_iter().zip(1..) {
        text += &format!("Strategy {number}:\n");
        for win in wins.iter().take(MAX_LINES) {
            text += &format!("  {}\n", frame.line_notation(board, &win.moves).join(" "));
        }
        if wins.len() > MAX_LINES {
            text += &format!("  and {} more\n", wins.len() - MAX_LINES);
        }
    }
    text
}
