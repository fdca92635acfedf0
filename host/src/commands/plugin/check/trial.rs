//! One test of a plugin, in the child process that runs it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use kiban_base::games::{GameKind, referee};
use kiban_base::places;
use kiban_runtime::engine::{checked_solution, stack_bytes};
use kiban_runtime::plugins;
use kiban_runtime::plugins::{Ability, Algorithm, Answers, Instance, LogLevel, Observer};
use kiban_sdk::{Mode, OptionKind, OptionSpec, Position, Problem, Report, Search};

use super::games;
use super::verdict::{Declared, MARK, Verdict};

const MOVE_TIME: Duration = Duration::from_millis(20);
/// The header asks for a millisecond. The rest allows for a busy machine.
const MAX_LATENCY: Duration = Duration::from_millis(250);
const INSTANCES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Trial {
    Load,
    Instances,
    Options,
    Moves,
    Stop,
    Solve,
}

#[derive(Debug, Args)]
pub struct TrialArgs {
    library: PathBuf,
    storage: PathBuf,
    trial: Trial,
    #[arg(id = "name")]
    algorithm: Option<String>,
    game: Option<String>,
}

pub fn run(args: &TrialArgs) -> anyhow::Result<()> {
    places::set_storage_dir(&args.storage);
    step("loading");
    let verdict = plugins::open(&args.library).and_then(|plugin| {
        let Some(&algorithm) =
            plugin.algorithms.iter().find(|it| Some(&it.name) == args.algorithm.as_ref())
        else {
            return declarations(&plugin.algorithms);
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
        };
        std::thread::scope(|scope| {
            let thread =
                std::thread::Builder::new().stack_size(stack_bytes()).spawn_scoped(scope, trial);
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

fn declarations(algorithms: &[&Algorithm]) -> Verdict {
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
    };
    let declared: Vec<Declared> = algorithms.iter().map(declared).collect();
    match declared.iter().find(|algorithm| algorithm.games.is_empty()) {
        _ if declared.is_empty() => Err("it declares no algorithm".into()),
        Some(Declared { name, .. }) => {
            Err(format!("{name} declares none of shogi, go, renju and gdl"))
        }
        None => serde_json::to_string(&declared).map_err(|error| error.to_string()),
    }
}

/// Says to stop after a time. With `is_foreseen`, the plugin can read that time in advance.
struct Timer {
    started: Instant,
    time: Duration,
    is_foreseen: bool,
}

impl Timer {
    fn new(time: Duration) -> Self {
        Self { started: Instant::now(), time, is_foreseen: true }
    }

    fn patient() -> Self {
        Self::new(Duration::from_secs(120))
    }

    /// How long after the stop the call returned.
    fn latency(&self) -> Result<Duration, String> {
        let latency = self.started.elapsed().saturating_sub(self.time);
        let finding =
            || format!("it went on for {} ms after it was told to stop", latency.as_millis());
        Some(latency).filter(|&latency| latency <= MAX_LATENCY).ok_or_else(finding)
    }
}

impl Observer for Timer {
    fn should_stop(&self) -> bool {
        self.started.elapsed() >= self.time
    }

    fn time(&self) -> kiban_abi::Time {
        let limit = if self.is_foreseen || self.should_stop() {
            self.time.as_micros() as u64
        } else {
            kiban_abi::NO_LIMIT
        };
        kiban_abi::Time { elapsed: self.started.elapsed().as_micros() as u64, target: limit, limit }
    }

    fn report(&self, _: Report) {}

    fn progress(&self, _: String, _: u64, _: Option<u64>) {}

    fn message(&self, _: LogLevel, _: String) {}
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

    fn ready(self) -> Result<Instance, String> {
        step("create");
        let created = Instance::create(self.algorithm, self.game.name(), &Timer::patient());
        let mut instance = created.map_err(|cause| format!("create failed: {cause}"))?;
        step("configure");
        instance
            .configure(&self.defaults(), &Timer::patient())
            .map_err(|cause| format!("it refuses its own defaults: {cause}"))?;
        Ok(instance)
    }

    fn instances(self) -> Verdict {
        let mut last = self.ready()?;
        for _ in 1..INSTANCES {
            let next = self.ready()?;
            step("destroy");
            last = next;
        }
        // One that others have come and gone beside must still work.
        self.try_out(&mut last)?;
        step("destroy");
        Ok(format!("{INSTANCES} were created and destroyed"))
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
                    Err(cause) if instance.is_broken() || cause == plugins::NO_CAUSE => {
                        return Err(format!("with {setting}: {cause}"));
                    }
                    Err(_) => {}
                    Ok(_) => self
                        .try_out(&mut instance)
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
    fn try_out(self, instance: &mut Instance) -> Result<(), String> {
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
            .new_game(&Timer::patient())
            .map_err(|cause| format!("new_game failed: {cause}"))?;
        for position in &positions {
            let mut request = Search::default();
            request.may_resign = self.game != GameKind::Renju;
            offered +=
                usize::from(choose(&mut instance, position, &request, &Timer::new(MOVE_TIME))?);
        }
        step("game_over");
        let last = &positions[positions.len() - 1];
        instance
            .game_over(last, None, &Timer::patient())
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
            let (mut request, timer) =
                (Search::default(), Timer { is_foreseen: false, ..Timer::new(3 * MOVE_TIME) });
            request.mode = mode;
            choose(&mut instance, position, &request, &timer)?;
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
            .solve(&position, &Problem::default(), &timer)
            .map_err(|cause| format!("solve failed: {cause}"))?;
        timer.latency()?;
        match checked_solution(answers, &position)?.get("result") {
            Some("nomate") => Err(format!("it says nomate of {}, which is a mate", position.setup)),
            result => Ok(format!("it answers {}", result.unwrap_or_default())),
        }
    }
}

/// Asks for a move, and says whether one came. It must be legal.
fn choose(
    instance: &mut Instance,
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
        .search(position, request, timer)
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
