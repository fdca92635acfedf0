//! One test of a plugin, in the child process that runs it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use kiban_base::games::{GameKind, referee};
use kiban_base::places;
use kiban_runtime::engine::{checked_evaluations, checked_solution};
use kiban_runtime::plugins::{self, Ability, Algorithm, Condition, Instance, Place, Plugin, Work};
use kiban_sdk::{Mode, OptionKind, OptionSpec, Position, Problem, Search};
use serde::{Deserialize, Serialize};

use super::games;
use super::timer::Timer;

/// Starts each line by which a child speaks on its standard error.
pub const MARK: &str = "kiban-trial: ";
const MOVE_TIME: Duration = Duration::from_millis(20);
const COMMAND_TIME: Duration = Duration::from_secs(1);
const INSTANCES: usize = 10;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ValueEnum)]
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

/// A child's verdict: what it measured, or its finding.
pub type Verdict = Result<String, String>;

/// What [`Trial::Load`] finds.
#[derive(Serialize, Deserialize)]
pub struct DeclaredPlugin {
    pub name: String,
    pub version: String,
    pub algorithms: Vec<DeclaredAlgorithm>,
}

#[derive(Serialize, Deserialize)]
pub struct DeclaredAlgorithm {
    pub name: String,
    pub games: Vec<String>,
    /// Those that apply to it.
    pub trials: Vec<Trial>,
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
        let named = plugin.algorithms.iter().find(|it| Some(&it.name) == args.algorithm.as_ref());
        let Some(&algorithm) = named else { return declarations(&plugin) };
        let game = GameKind::parse(args.game.as_deref().unwrap_or_default())?;
        let tested = TestedAlgorithm { algorithm, game, positions: games::positions(game)? };
        let chosen = args.trial;
        let trial = move || match chosen {
            Trial::Load | Trial::Instances => tested.instances(),
            Trial::Options => tested.options(),
            Trial::Moves => tested.moves(),
            Trial::Stop => tested.stop(),
            Trial::Solve => tested.solve(),
            Trial::Evaluate => tested.evaluate(),
            Trial::Commands => tested.commands(),
        };
        let builder = std::thread::Builder::new().stack_size(plugins::stack_bytes());
        let thread = builder.spawn(trial).map_err(|error| error.to_string())?;
        thread.join().map_err(|_| "the test failed")?
    });
    step(&serde_json::to_string(&verdict)?);
    Ok(())
}

/// Tells the parent what comes next, in case it is the last thing that this process does.
fn step(text: &str) {
    eprintln!("\n{MARK}{text}");
}

fn declarations(plugin: &Plugin) -> Verdict {
    let mut algorithms = Vec::new();
    for &algorithm in &plugin.algorithms {
        let (name, mut games) = (algorithm.name.clone(), algorithm.games.clone());
        let has_commands = !algorithm.commands.is_empty();
        if algorithm.abilities.iter().all(|&it| it == Ability::Analyse) && !has_commands {
            return Err(format!(
                "{name} can do nothing: it has no search, solve, train, evaluate or commands"
            ));
        }
        games.retain(|game| GameKind::parse(game).is_ok());
        let trials = [
            (Trial::Instances, true),
            (Trial::Options, true),
            (Trial::Moves, algorithm.has(Ability::Play)),
            (Trial::Stop, algorithm.has(Ability::Play)),
            (Trial::Solve, algorithm.has(Ability::Solve)),
            (Trial::Evaluate, algorithm.has(Ability::Evaluate)),
            (Trial::Commands, has_commands),
        ];
        let trials = trials.into_iter().filter_map(|(trial, applies)| applies.then_some(trial));
        algorithms.push(DeclaredAlgorithm { name, games, trials: trials.collect() });
    }
    if algorithms.is_empty() {
        return Err("it declares no algorithm".into());
    } else if let Some(algorithm) = algorithms.iter().find(|it| it.games.is_empty()) {
        return Err(format!("{} declares none of shogi, go, renju and gdl", algorithm.name));
    }
    let (name, version) = (plugin.name.clone(), plugin.version.clone());
    serde_json::to_string(&DeclaredPlugin { name, version, algorithms })
        .map_err(|it| it.to_string())
}

struct TestedAlgorithm {
    algorithm: &'static Algorithm,
    game: GameKind,
    positions: Vec<Position>,
}

/// A path at which there is no file.
fn absent_path() -> String {
    places::storage_dir().join("absent").to_string_lossy().into()
}

/// The values to try. The upper end of a range is left out, since it may mean all the memory there is.
fn samples(option: &OptionSpec) -> Vec<String> {
    match &option.kind {
        OptionKind::Bool => vec!["true".into(), "false".into()],
        OptionKind::Choice(choices) => choices.clone(),
        OptionKind::Int(range) => {
            let next = range.start().saturating_add(1).min(*range.end());
            vec![range.start().to_string(), next.to_string()]
        }
        OptionKind::Float(range) if range.start().is_finite() => vec![range.start().to_string()],
        OptionKind::Path => vec![absent_path()],
        _ => vec![String::new(), "将棋 x".into()],
    }
}

impl TestedAlgorithm {
    fn defaults(&self) -> Vec<String> {
        self.algorithm.options.iter().map(|option| option.default.clone()).collect()
    }

    fn ready(&self) -> Result<Box<dyn Instance>, String> {
        step("create");
        let created = self.algorithm.factory.create(self.game.name(), &Timer::patient());
        let mut instance = created.map_err(|cause| format!("create failed: {cause}"))?;
        step("configure");
        instance
            .configure(&self.defaults(), &Timer::patient())
            .map_err(|cause| format!("it refuses its own defaults: {cause}"))?;
        Ok(instance)
    }

    fn instances(&self) -> Verdict {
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

    fn options(&self) -> Verdict {
        let (mut instance, mut count) = (self.ready()?, 0);
        for (place, option) in self.algorithm.options.iter().enumerate() {
            for value in samples(option).into_iter().filter(|value| *value != option.default) {
                let (setting, mut values) = (format!("{}={value}", option.name), self.defaults());
                step(&format!("configure with {setting}"));
                (values[place], count) = (value, count + 1);
                // A value may be refused, with a cause, and then the instance must still be usable.
                let outcome = match instance.configure(&values, &Timer::patient()) {
                    Err(cause) if is_refusal(&*instance, &cause) => Ok(()),
                    configured => configured.and_then(|_| self.try_out(&mut *instance)),
                };
                outcome.map_err(|cause| format!("with {setting}: {cause}"))?;
            }
        }
        instance
            .configure(&self.defaults(), &Timer::patient())
            .map_err(|cause| format!("it refuses its defaults again: {cause}"))?;
        Ok(format!("{count} values were tried"))
    }

    /// Has it do a little of its work.
    fn try_out(&self, instance: &mut dyn Instance) -> Result<(), String> {
        if self.algorithm.has(Ability::Play) {
            choose(instance, &self.positions[0], &Search::default(), &Timer::new(MOVE_TIME))?;
        }
        Ok(())
    }

    fn moves(&self) -> Verdict {
        let (mut instance, positions, mut offered) = (self.ready()?, &self.positions, 0);
        step("new_game");
        let started = instance.run(&positions[0], &Work::NewGame, &Timer::patient());
        started.map_err(|cause| format!("new_game failed: {cause}"))?;
        let mut request = Search::default();
        request.may_resign = self.game != GameKind::Renju;
        for position in positions {
            let timer = Timer::new(MOVE_TIME);
            offered += usize::from(choose(&mut *instance, position, &request, &timer)?);
        }
        let last = &positions[positions.len() - 1];
        step("game_over");
        let ended = instance.run(last, &Work::GameOver(None), &Timer::patient());
        ended.map_err(|cause| format!("game_over failed: {cause}"))?;
        let rest = if offered < positions.len() { ", and declined in the rest" } else { "" };
        Ok(format!("it gave a legal move in {offered} of {} positions{rest}", positions.len()))
    }

    fn stop(&self) -> Verdict {
        let (mut instance, mut worst) = (self.ready()?, Duration::ZERO);
        let modes = [Mode::Play, Mode::Ponder, Mode::Analyse];
        for (mode, position) in modes.into_iter().zip(self.positions.iter().rev()) {
            let (mut request, timer) = (Search::default(), Timer::sudden(3 * MOVE_TIME));
            request.mode = mode;
            choose(&mut *instance, position, &request, &timer)?;
            worst = worst.max(timer.latency()?);
        }
        Ok(format!("it stops within {:.1} ms", 1000.0 * worst.as_secs_f64()))
    }

    fn solve(&self) -> Verdict {
        let Some(position) = games::problem(self.game) else {
            return Ok("Kiban sets no problems in this game".into());
        };
        let (mut instance, timer) = (self.ready()?, Timer::new(Duration::from_secs(1)));
        step("solve");
        let answers = instance.run(&position, &Work::Solve(Problem::default()), &timer);
        let answers = answers.map_err(|cause| format!("solve failed: {cause}"))?;
        timer.latency()?;
        match checked_solution(answers, &position)?.get("result") {
            Some("nomate") => Err(format!("it says nomate of {}, which is a mate", position.setup)),
            result => Ok(format!("it answers {}", result.unwrap_or_default())),
        }
    }

    /// A network may be made for one board size or one rulesheet, and refuse the others.
    fn evaluate(&self) -> Verdict {
        let (mut instance, positions) = (self.ready()?, &self.positions);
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
    fn commands(&self) -> Verdict {
        let (mut instance, positions) = (self.ready()?, &self.positions);
        let (position, mut answered) = (&positions[positions.len() / 2], 0);
        let moves = referee(position).map_err(|error| error.0)?.moves();
        let sample = |kind: &String| match kind.as_str() {
            "point" | "points" => moves.first().cloned().unwrap_or_default(),
            "player" => "b".into(),
            "path" => absent_path(),
            _ => "1".into(),
        };
        for command in &self.algorithm.commands {
            let mut run = |args: Vec<String>| {
                let words = [std::slice::from_ref(&command.name), &args].concat();
                let name = format!("the command '{}'", words.join(" "));
                step(&name);
                let work = Work::Command(command.name.clone(), args);
                match instance.run(position, &work, &Timer::new(COMMAND_TIME)) {
                    Err(cause) if !is_refusal(&*instance, &cause) => {
                        Err(format!("{name}: {cause}"))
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
    let place = match &position.moves[..] {
        [] => "at the start".into(),
        moves => format!("after {}", moves.join(" ")),
    };
    step(&format!("a search that is told to stop after {} ms", timer.time.as_millis()));
    let answers = instance
        .run(position, &Work::Search(request.clone()), timer)
        .map_err(|cause| format!("the search failed {place}: {cause}"))?;
    match answers.get("move") {
        Some("resign") if request.may_resign => Ok(true),
        Some(text) => {
            let made = referee(position).map_err(|error| error.0)?.make(text);
            made.map(|_| true).map_err(|error| format!("{error}, {place}"))
        }
        None => Ok(false),
    }
}
