//! The solver as the host sees it: runs until one ends in a proof, and the account of that run.

use std::path::PathBuf;

use kiban_game::{Rng, output};
use kiban_mate::setup;
use kiban_pages::solution::{line_scenes, page};
use kiban_sdk::{Instance, Options, Position, Problem, Result, Solution, Solve, Task, Verdict};
use kiban_shogi::mate::{Board, Frame};
use serde_json::{Value, json};

use crate::evolution::Settings;
use crate::paper::Course;
use crate::reactive::Race;
use crate::run::Run;
use crate::shogi::replay::{Replay, Win};
use crate::shogi::{Rates, Tsume};

#[derive(Default)]
pub struct Solver {
    settings: Settings,
    is_reactive: bool,
    rates: Rates,
    seed: u64,
    plies: usize,
    runs: u64,
    generations: usize,
    plot: Option<PathBuf>,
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
        let swaps_once = options.get::<String>("mutation")? == "swap";
        *self = Self {
            settings,
            is_reactive: settings.packaging && options.get::<String>("variant")? == "reactive",
            rates: Rates { crossover: options.get("crossover")?, mutations, swaps_once },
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
        setup::refuse_screen_shogi(problem)?;
        let Some((frame, board)) = setup::attackers_problem(position, problem)? else {
            return Ok(Solution::default());
        };
        let mut solution = Solution::default();
        self.plot.as_deref().map_or(Ok(()), |path| output::check(path, output::is_signed))?;

        let (run, runs, games) = match self.is_reactive {
            true => self.run_reactive(&board, task),
            false => self.run_paper(&board, task),
        };
        solution.nodes = games;

        let replay = &run.best;
        let main_line =
            replay.wins.iter().filter(|_| replay.is_proof).max_by_key(|win| win.moves.len());
        let moves = main_line.map_or(&[][..], |win| &win.moves);
        if replay.is_proof {
            (solution.verdict, solution.line) = (Verdict::Mate, frame.usi_line(moves));
        } else if !task.should_stop() {
            solution.ran_out = Some("runs".into());
        }
        let svg = run.svg();
        if let Some(Err(error)) = self.plot.as_ref().map(|path| output::write_signed(path, &svg)) {
            task.warn(&error.to_string());
        }
        let text = package_text(frame, &board, replay, runs);
        let details =
            json!({"runs": runs, "package": package_json(frame, replay), "history": run.shares});
        solution.details = problem.details.then(|| details.to_string());
        solution.html = (problem.html && replay.is_proof)
            .then(|| page(&problem.name, &text, &line_scenes(frame, &board, moves), &svg));
        solution.text = problem.text.then_some(text);
        Ok(solution)
    }
}

impl Solver {
    /// The length of a game, if it is set. It is odd.
    fn set_plies(&self) -> Option<usize> {
        self.plies.checked_sub(1).map(|fewer| fewer | 1)
    }

    /// Starts `run` until it gives a proof. Returns the last one's result, and the number of runs.
    fn repeat<R>(&self, task: &Task, mut run: impl FnMut(u64, Rng) -> (R, bool)) -> (R, u64) {
        let (mut rng, mut runs, mut seconds_shown) = (Rng::from_option(self.seed), 0, 0);
        loop {
            runs += 1;
            let (result, is_proof) = run(runs, Rng::new(rng.bits()));
            if is_proof || runs == self.runs || task.should_stop() {
                return (result, runs);
            }
            if std::mem::replace(&mut seconds_shown, task.time().elapsed.as_secs()) < seconds_shown
            {
                task.progress("runs", runs, Some(self.runs).filter(|&most| most > 0));
            }
        }
    }

    /// The last run, the number of runs, and the games of them all.
    fn run_reactive(&self, board: &Board, task: &Task) -> (Run, u64, u64) {
        // It gains nothing from starting again, so only a set number of runs ends one.
        let (generations, mut games) =
            (if self.runs > 0 { self.generations } else { usize::MAX }, 0);
        let (run, runs) = self.repeat(task, |_, rng| {
            let mut race = Race::new(board.clone(), self.set_plies(), self.settings, rng);
            let run = race.run(generations, &|| task.should_stop());
            games += race.games;
            let is_proof = run.best.is_proof;
            (run, is_proof)
        });
        (run, runs, games)
    }

    fn run_paper(&self, board: &Board, task: &Task) -> (Run, u64, u64) {
        let (mut tsume, stop) = (Tsume::new(board.clone(), self.rates), || task.should_stop());
        let (course, runs) = self.repeat(task, |number, rng| {
            // Without a set length, half the runs play 3 plies, a quarter 5, an eighth 7, and so on.
            tsume.plies = self.set_plies().unwrap_or(3 + 2 * number.trailing_zeros() as usize);
            let course = Course::evolve(&mut tsume, self.settings, self.generations, rng, &stop);
            let is_proof = course.is_proof();
            (course, is_proof)
        });
        let games = tsume.games;
        (course.into_run(&mut tsume, self.settings.packaging), runs, games)
    }
}

fn package_json(frame: Frame, replay: &Replay) -> Value {
    let line = |win: &Win| frame.usi_line(&win.moves);
    let strategy = |wins: Vec<&Win>| json!({"wins": Vec::from_iter(wins.into_iter().map(line))});
    replay.by_member().into_iter().map(strategy).collect()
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
    for (wins, number) in replay.by_member().into_iter().zip(1..) {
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
