//! One test of a plugin, in the child process that runs it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use kiban_base::games::{GameKind, referee};
use kiban_base::places;
use kiban_runtime::engine::{checked_evaluations, checked_solution};
use kiban_runtime::plugins::{
    self, Ability, Algorithm, Answers, Condition, Instance, Place, Plugin, Work,
};
use kiban_sdk::{Mode, OptionKind, OptionSpec, Position, Problem, Search};

use super::games;
use super::timer::Timer;
use super::verdict::{Declared, DeclaredPlugin, MARK, Verdict};

const MOVE_TIME: Duration = Duration::from_millis(20);
const COMMAND_TIME: Duration = Duration::from_secs(1);
const INSTANCES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Trial {
    Load,
    Instances,
    Options,
    Moves,
    Stop,
    Solve,
    Evaluate,
    Commands,
}

#[derive(Debug, Args)]
pub struct TrialArgs {
    plugin: PathBuf,
    storage: PathBuf,
    trial: Trial,
    #[arg(id = "name")]
    algorithm: Option<String>,
    game: Option<String>,
}

pub fn run(args: &TrialArgs) -> anyhow::Result<()> {
    places::set_storage_dir(&args.storage);
    step("loading");
    let verdict = plugins::open_for_trial(&args.plugin).and_then(|plugin| {
        let Some(&algorithm) =
            plugin.algorithms.iter().find(|it| Some(&it.name) == args.algorithm.as_ref())
        else {
            return declarations(&plugin);
        };
        let tested = TestedAlgorithm {
            algorithm,
            game: GameKind::parse(args.game.as_deref().unwrap_or_default())?,
        };
        let trial = move || match args.trial {
            Trial::Load | Trial::Instances => tested.instances(),
            Trial::Options => tested.options(),
            Trial::Moves => tested.moves(),
            Trial::Stop => tested.stop(),
            Trial::Solve => tested.solve(),
            Trial::Evaluate => tested.evaluate(),
            Trial::Commands => tested.commands(),
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(plugins::stack_bytes())
                .spawn_scoped(scope, trial);
            thread.map_err(|error| error.to_string())?.join().map_err(|_| "the test failed")?
        })
    });
    step(&serde_json::to_string(&verdict)?);
    Ok(())
}

/// Tells the parent what comes next, in case it is the last thing that this process does.
fn step(text: &str) {
    eprintln!("\n{MARK}{text}");
}

fn declarations(plugin: &Plugin) -> Verdict {
    let declared = |algorithm: &&Algorithm| Declared {
        name: algorithm.name.clone(),
        games: algorithm
            .games
            .iter()
            .filter(|name| GameKind::parse(name).is_ok())
            .cloned()
            .collect(),
        plays: algorithm.has(Ability::Play),
        solves: algorithm.has(Ability::Solve),
        evaluates: algorithm.has(Ability::Evaluate),
        has_commands: !algorithm.commands.is_empty(),
    };
    let is_idle = |it: &&&Algorithm| {
        it.abilities.iter().all(|&it| it == Ability::Analyse) && it.commands.is_empty()
    };
    if let Some(Algorithm { name, .. }) = plugin.algorithms.iter().find(is_idle) {
        return Err(format!(
            "{name} can do nothing: it has no search, solve, train, evaluate or commands"
        ));
    }
    let declared: Vec<Declared> = plugin.algorithms.iter().map(declared).collect();
    match declared.iter().find(|algorithm| algorithm.games.is_empty()) {
        _ if declared.is_empty() => Err("it declares no algorithm".into()),
        Some(Declared { name, .. }) => {
            Err(format!("{name} declares none of shogi, go, renju and gdl"))
        }
        None => serde_json::to_string(&DeclaredPlugin {
            name: plugin.name.clone(),
            version: plugin.version.clone(),
            algorithms: declared,
        })
        .map_err(|error| error.to_string()),
    }
}

#[derive(Clone, Copy)]
struct TestedAlgorithm {
    algorithm: &'static Algorithm,
    game: GameKind,
}

/// The values to try. The upper end of a range is left out, since it may mean all the memory there is.
fn samples(option: &OptionSpec) -> Vec<String> {
    match &option.kind {
        OptionKind::Bool => vec!["true".into(), "false".into()],
        OptionKind::Choice(choices) => choices.clone(),
        OptionKind::Int(range) => {
            [*range.start(), *range.end().min(&range.start().saturating_add(1))]
                .map(|it| it.to_string())
                .into()
        }
        OptionKind::Float(range) if range.start().is_finite() => vec![range.start().to_string()],
        OptionKind::Path => vec![places::storage_dir().join("absent").to_string_lossy().into()],
        _ => vec![String::new(), "将棋 x".into()],
    }
}

impl TestedAlgorithm {
    fn defaults(self) -> Vec<String> {
        self.algorithm.options.iter().map(|option| option.default.clone()).collect()
    }

    fn ready(self) -> Result<Box<dyn Instance>, String> {
        step("create");
        let created = self.algorithm.factory.create(self.game.name(), &Timer::patient());
        let mut instance = created.map_err(|cause| format!("create failed: {cause}"))?;
        step("configure");
        instance
            .configure(&self.defaults(), &Timer::patient())
            .map_err(|cause| format!("it refuses its own defaults: {cause}"))?;
        Ok(instance)
    }

    fn instances(self) -> Verdict {
        // Instances that each have a process can hardly disturb each other.
        let count = if self.algorithm.place == Place::InProcess { INSTANCES } else { 2 };
        let mut last = self.ready()?;
        for _ in 1..count {
            let next = self.ready()?;
            step("destroy");
            last = next;
        }
        // One that others have come and gone beside must still work.
        self.try_out(&mut *last)?;
        step("destroy");
        Ok(format!("{count} were created and destroyed"))
    }

    fn options(self) -> Verdict {
        let (mut instance, mut count) = (self.ready()?, 0);
        for (place, option) in self.algorithm.options.iter().enumerate() {
            for value in samples(option).into_iter().filter(|value| *value != option.default) {
                let (setting, mut values) = (format!("{}={value}", option.name), self.defaults());
                step(&format!("configure with {setting}"));
                (values[place], count) = (value, count + 1);
                // A value may be refused, with a cause, and then the instance must still be usable.
                match instance.configure(&values, &Timer::patient()) {
                    Err(cause) if !is_refusal(&*instance, &cause) => {
                        return Err(format!("with {setting}: {cause}"));
                    }
                    Err(_) => {}
                    Ok(_) => self
                        .try_out(&mut *instance)
                        .map_err(|cause| format!("with {setting}: {cause}"))?,
                }
            }
        }
        instance
            .configure(&self.defaults(), &Timer::patient())
            .map_err(|cause| format!("it refuses its defaults again: {cause}"))?;
        Ok(format!("{count} values were tried"))
    }

    /// Has it do a little of its work.
    fn try_out(self, instance: &mut dyn Instance) -> Result<(), String> {
        if self.algorithm.has(Ability::Play) {
            choose(
                instance,
                &games::positions(self.game)?[0],
                &Search::default(),
                &Timer::new(MOVE_TIME),
            )?;
        }
        Ok(())
    }

    fn moves(self) -> Verdict {
        let (mut instance, positions, mut offered) =
            (self.ready()?, games::positions(self.game)?, 0);
        step("new_game");
        instance
            .run(&positions[0], &Work::NewGame, &Timer::patient())
            .map_err(|cause| format!("new_game failed: {cause}"))?;
        for position in &positions {
            let mut request = Search::default();
            request.may_resign = self.game != GameKind::Renju;
            offered +=
                usize::from(choose(&mut *instance, position, &request, &Timer::new(MOVE_TIME))?);
        }
        step("game_over");
        let last = &positions[positions.len() - 1];
        instance
            .run(last, &Work::GameOver(None), &Timer::patient())
            .map_err(|cause| format!("game_over failed: {cause}"))?;
        let rest = if offered < positions.len() { ", and declined in the rest" } else { "" };
        Ok(format!("it gave a legal move in {offered} of {} positions{rest}", positions.len()))
    }

    fn stop(self) -> Verdict {
        let (mut instance, positions, mut worst) =
            (self.ready()?, games::positions(self.game)?, Duration::ZERO);
        for (mode, position) in
            [Mode::Play, Mode::Ponder, Mode::Analyse].into_iter().zip(positions.iter().rev())
        {
            let (mut request, timer) = (Search::default(), Timer::sudden(3 * MOVE_TIME));
            request.mode = mode;
            choose(&mut *instance, position, &request, &timer)?;
            worst = worst.max(timer.latency()?);
        }
        Ok(format!("it stops within {:.1} ms", 1000.0 * worst.as_secs_f64()))
    }

    fn solve(self) -> Verdict {
        let Some(position) = games::problem(self.game) else {
            return Ok("Kiban sets no problems in this game".into());
        };
        let (mut instance, timer) = (self.ready()?, Timer::new(Duration::from_secs(1)));
        step("solve");
        let answers = instance
            .run(&position, &Work::Solve(Problem::default()), &timer)
            .map_err(|cause| format!("solve failed: {cause}"))?;
        timer.latency()?;
        match checked_solution(answers, &position)?.get("result") {
            Some("nomate") => Err(format!("it says nomate of {}, which is a mate", position.setup)),
            result => Ok(format!("it answers {}", result.unwrap_or_default())),
        }
    }

    /// A network may be made for one board size or one rulesheet, and refuse the others.
    fn evaluate(self) -> Verdict {
        let (mut instance, positions) = (self.ready()?, games::positions(self.game)?);
        for count in [1, positions.len()] {
            let batch = games::batch(&positions[..count])?;
            step(&format!("evaluate with {count} positions"));
            match instance.run(&positions[0], &Work::Evaluate(batch.clone()), &Timer::patient()) {
                Err(cause) if is_refusal(&*instance, &cause) && count == 1 => {
                    return Ok(format!("it refuses the test's board: {cause}"));
                }
                outcome => outcome.and_then(|answers| checked_evaluations(answers, &batch))?,
            };
        }
        Ok(format!("it gave priors and values for batches of 1 and {}", positions.len()))
    }

    /// Runs each command with arguments of the kinds that it names, and with none.
    fn commands(self) -> Verdict {
        let (mut instance, positions) = (self.ready()?, games::positions(self.game)?);
        let (position, mut answered) = (&positions[positions.len() / 2], 0);
        let moves = referee(position).map_err(|error| error.0)?.moves();
        let sample = |kind: &String| match kind.as_str() {
            "point" | "points" => moves.first().cloned().unwrap_or_default(),
            "player" => "b".into(),
            "path" => places::storage_dir().join("absent").to_string_lossy().into(),
            _ => "1".into(),
        };
        for command in &self.algorithm.commands {
            let mut run = |args: Vec<String>| {
                let call = format!(
                    "the command '{}'",
                    [vec![command.name.clone()], args.clone()].concat().join(" ")
                );
                step(&call);
                match instance.run(
                    position,
                    &Work::Command(command.name.clone(), args),
                    &Timer::new(COMMAND_TIME),
                ) {
                    Err(cause) if !is_refusal(&*instance, &cause) => {
                        Err(format!("{call}: {cause}"))
                    }
                    outcome => Ok(outcome.is_ok()),
                }
            };
            answered += usize::from(run(command.arguments.iter().map(sample).collect())?);
            run(Vec::new())?;
        }
        let count = self.algorithm.commands.len();
        let rest = if answered < count { ", and the rest refused with a cause" } else { "" };
        Ok(format!("{answered} of {count} gave an answer{rest}"))
    }
}

/// Whether a failure was meant: it has a cause, and leaves the instance usable.
fn is_refusal(instance: &dyn Instance, cause: &str) -> bool {
    instance.condition() == Condition::Usable && cause != plugins::NO_CAUSE
}

/// Asks for a move, and says whether one came. It must be legal.
fn choose(
    instance: &mut dyn Instance,
    position: &Position,
    request: &Search,
    timer: &Timer,
) -> Result<bool, String> {
    let place = if position.moves.is_empty() {
        "at the start".into()
    } else {
        format!("after {}", position.moves.join(" "))
    };
    step(&format!("a search that is told to stop after {} ms", timer.time.as_millis()));
    let answers: Answers = instance
        .run(position, &Work::Search(request.clone()), timer)
        .map_err(|cause| format!("the search failed {place}: {cause}"))?;
    match answers.get("move") {
        Some("resign") if request.may_resign => Ok(true),
        Some(text) => referee(position)
            .map_err(|error| error.0)?
            .make(text)
            .map(|_| true)
            .map_err(|error| format!("{error}, {place}")),
        None => Ok(false),
    }
}
