//! `plans` as the host sees it.

use std::path::PathBuf;
use std::time::Duration;

use kiban_game::Game;
use kiban_network::renju::solving;
use kiban_renju::records::Record;
use kiban_renju::threats::{Mode, ThreatBoard};
use kiban_renju::{Point, Renju, Setup};
use kiban_sdk::{
    Algorithm, Choice, Command, Commands, Instance, OptionSpec, Options, Play, Position, Problem,
    Result, Search, Solution, Solve, Task, Train, Training, Verdict,
};

use crate::knowledge_file::KnowledgeFile;
use crate::learn::bulk::{self, Settings};
use crate::{Checker, Constraints, Follower, PlanId, Proof, explain, show};

/// As a player it may use this part of the move's time, and leaves the rest to the next algorithm.
const TIME_SHARE: u32 = 20;
/// The sub-plans that it tries for a move when no clock runs.
const UNTIMED_WORK: u64 = 200_000;

#[derive(Default)]
pub struct Plans {
    data_dir: PathBuf,
    file: KnowledgeFile,
    follower: Follower,
    mode: Mode,
    checks: bool,
    is_weakened: bool,
    explain_time: Duration,
    training: Settings,
}

pub fn algorithm() -> Algorithm<Plans> {
    let about = "Wins by plans learned from games";
    let algorithm = Algorithm::new("plans", about, &[Renju::NAME], |context| {
        Ok(Plans { data_dir: context.data_dir.clone(), ..Plans::default() })
    });
    let leaves_moves = |option: OptionSpec| OptionSpec {
        help: format!("Below {} it leaves every move to the next player", option.default),
        ..option
    };
    let options = [
        OptionSpec::model("The knowledge to use, or to add to in training"),
        solving::mode_option(),
        OptionSpec::bool(
            "check",
            true,
            "Play only plans that hold against every defence; false is the paper's player",
        ),
        leaves_moves(OptionSpec::level()),
        leaves_moves(OptionSpec::strength()),
        OptionSpec::float(
            "explain_seconds",
            20.0,
            0.1..=86_400.0,
            "The most time for the proofs of explain",
        ),
        OptionSpec::bool("learn", false, "Learn from each game that is played"),
        OptionSpec::bool("constraints", true, "Without check: heed what lost games have taught"),
        OptionSpec::bool("sharing", true, "Share the matches of sub-plans among plans"),
    ];
    algorithm.options(options).options(Settings::options()).plays().solves().trains().has_commands()
}

impl Instance for Plans {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        self.file = KnowledgeFile::open(options, &self.data_dir, task)?;
        (self.mode, self.checks) = (options.get("mode")?, options.get("check")?);
        self.is_weakened = options.get::<usize>("level")? < OptionSpec::FULL_LEVEL
            || options.get::<usize>("strength")? < OptionSpec::FULL_STRENGTH;
        self.explain_time = Duration::from_secs_f64(options.get("explain_seconds")?);
        self.follower.ignores_constraints = !options.get::<bool>("constraints")?;
        self.training = Settings::read(options)?;
        Ok(())
    }
}

impl Play for Plans {
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let game: Renju = position.game()?;
        // Pondering is for the algorithm that searches.
        if game.winner().is_some() || self.is_weakened || request.mode == kiban_sdk::Mode::Ponder {
            return Ok(Choice::Decline);
        }
        let (board, player) = (&mut ThreatBoard::new(game.board()), game.to_move());
        let most = task.time().target.map(|target| target / TIME_SHARE);
        let is_counted = most.is_none() || request.nodes.is_some();
        let should_stop = |work| {
            task.should_stop()
                || if is_counted { work > UNTIMED_WORK } else { Some(task.time().elapsed) >= most }
        };
        let knowledge = &self.file.knowledge;
        let named = |plan, flow: &[Point]| {
            format!("{}: {}", show::heading(knowledge, plan), Point::list(flow))
        };
        let (point, message, report) = if self.checks {
            let mut checker = Checker::new(knowledge, player, &should_stop);
            let Some(proof) = checker.prove(board, self.mode) else { return Ok(Choice::Decline) };
            let report = solving::report(&proof.line, checker.work());
            (proof.line[0], named(proof.plan, &proof.instance.flow), Some(report))
        } else {
            let turn = (player, position.moves.last().and_then(|text| Point::parse(text)));
            let decision = self.follower.decide(knowledge, &should_stop, board, turn, self.mode);
            let Some(decision) = decision else { return Ok(Choice::Decline) };
            let obstacles = decision.detour.iter().flat_map(|detour| &detour.obstacles);
            let pause: String =
                obstacles.map(|id| format!("; first it blocks plan {}", id + 1)).collect();
            (decision.point, named(decision.plan, &decision.instance.flow) + &pause, None)
        };
        if request.excluded.contains(&point.to_string()) {
            return Ok(Choice::Decline);
        }
        task.info(&message);
        report.inspect(|report| task.report(report));
        Ok(Choice::play(point.to_string()))
    }

    fn new_game(&mut self, _: &Task) -> Result<()> {
        self.follower.forget();
        Ok(())
    }

    fn game_over(&mut self, game: &Position, _: Option<f64>, task: &Task) -> Result<()> {
        let moves = game.moves.iter().filter_map(|text| Point::parse(text)).collect();
        // A game that the GUI let go on after a five or a foul teaches nothing.
        let Ok(record) = Record::of_moves(Setup::parse(&game.setup)?, moves) else { return Ok(()) };
        self.file.learn(&record, self.mode)?.inspect(|lesson| task.info(lesson));
        Ok(())
    }
}

impl Solve for Plans {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let (game, knowledge, should_stop) =
            (position.game::<Renju>()?, &self.file.knowledge, |_| task.should_stop());
        let mut checker = Checker::new(knowledge, game.to_move(), &should_stop);
        let proof = checker.prove(&mut ThreatBoard::new(game.board()), self.mode);
        let mut solution = Solution::default();
        if let Some(Proof { plan, instance, line }) = proof.filter(|_| game.winner().is_none()) {
            solution = solving::solution(Verdict::Mate, &game, &line, problem);
            if let Some(text) = &mut solution.text {
                *text += &format!("\n\n{}", show::page(knowledge, plan, &instance));
            }
            solution.details = problem.details.then(|| {
                let title = show::outline(&knowledge[plan].plan);
                format!(r#"{{"plan": {0}, "title": "plan {0}: {title}"}}"#, plan + 1)
            });
        } else if !task.should_stop() {
            solution.ran_out = Some("plans".into());
        }
        solution.nodes = checker.work();
        Ok(solution)
    }
}

impl Train for Plans {
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        bulk::train(&self.file.knowledge, start, training, &self.training, task)
    }
}

impl Commands for Plans {
    fn commands() -> Vec<Command> {
        vec![
            Command::new("list", "List the plans", &[], "text"),
            Command::new("show", "Show plans by number", &["text"], "text"),
            Command::new("constraints", "List the constraints", &[], "text"),
            Command::new("explain", "Explain where a game was lost", &["path"], "text"),
        ]
    }

    fn run(
        &mut self,
        start: &Position,
        name: &str,
        args: &[String],
        task: &Task,
    ) -> Result<String> {
        let knowledge = &self.file.knowledge;
        let count = knowledge.entries().len() as PlanId;
        let page = |number: &String| {
            let id = number.parse::<PlanId>().ok().filter(|number| (1..=count).contains(number));
            let id =
                id.ok_or_else(|| format!("there is no plan '{number}' among the {count}"))? - 1;
            Ok(show::page(knowledge, id, &knowledge[id].example))
        };
        let Constraints { detours, vetoes } = &knowledge.constraints;
        Ok(match (name, args) {
            ("list", []) => {
                (0..count).map(|id| show::heading(knowledge, id)).collect::<Vec<_>>().join("\n")
            }
            ("show", [_, ..]) => args.iter().map(page).collect::<Result<Vec<_>>>()?.join("\n\n"),
            ("constraints", []) => {
                let detours = detours.iter().map(|detour| show::detour(knowledge, detour) + "\n");
                detours.chain(vetoes.iter().copied().map(show::veto)).collect::<Vec<_>>().join("\n")
            }
            ("explain", _) => explain::run(knowledge, start, args, self.explain_time, task)?,
            _ => return Err("expected list, show NUMBER..., constraints or explain RECORD".into()),
        })
    }
}
