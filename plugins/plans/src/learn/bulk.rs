//! `kiban train plans`.

use std::path::{Path, PathBuf};

use kiban_game::memory;
use kiban_game::text::counted;
use kiban_renju::Setup;
use kiban_renju::records::Corpus;
use kiban_renju::threats::Mode;
use kiban_sdk::{OptionSpec, Options, Position, Result, Task, Training};

use super::Learner;
use crate::knowledge::{FORMAT, PLAN_BYTES};
use crate::{Knowledge, Plan};

/// A plan of up to this many actions is kept however rare it is: any plan, and one by fours. Those
/// are few, while the others multiply with every threat.
const SHORT: [usize; 2] = [4, 12];
/// More than the solver and the matcher take for one game.
const SPARE_BYTES: usize = 128 << 20;

/// The options of training.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The file whose knowledge is added to.
    model: Option<PathBuf>,
    /// How the solver finishes resigned games, if it does.
    finish: Option<Mode>,
    games: usize,
    least_games: u32,
}

impl Settings {
    pub fn options() -> [OptionSpec; 3] {
        let most = i32::MAX.into();
        [
            OptionSpec::bool("finish", true, "let the threat solver finish resigned games")
                .for_training(),
            OptionSpec::int("most_games", 0, 0..=most, "use only this many games; 0 uses all")
                .for_training(),
            OptionSpec::int("least_games", 1, 1..=most, "drop long plans that fewer games have")
                .for_training(),
        ]
    }

    pub fn read(options: &Options) -> Result<Self> {
        Ok(Self {
            model: options.path("model")?,
            finish: options.get::<bool>("finish")?.then_some(options.get("mode")?),
            games: options.get("most_games")?,
            least_games: options.get("least_games")?,
        })
    }
}

/// Learns from the games, saves, and returns a summary. It adds to what is `loaded` only if that came
/// from `model`.
pub fn train(
    loaded: &Knowledge,
    start: &Position,
    training: &Training,
    settings: &Settings,
    task: &Task,
) -> Result<String> {
    let model = settings.model.as_deref();
    let mut knowledge = model.map_or_else(Knowledge::default, |_| loaded.clone());
    knowledge.set_sharing(true);
    let file = |path: &Path| path.canonicalize().ok();
    let adds_to_output = model.and_then(file).is_some_and(|it| Some(it) == file(&training.output));
    // A file that grows loses nothing. If it has lessons from play, it keeps their protection.
    let holds_lessons = match FORMAT.check_trainable(&training.output) {
        Err(cause) if !adds_to_output => return Err(cause.into()),
        checked => checked.is_err(),
    };
    let drops_old = knowledge.entries().is_empty() && training.output.exists();
    if drops_old && training.inputs.is_empty() {
        let output = training.output.display();
        return Err(format!("no data is named, so {output} would be left without a plan").into());
    }
    let mut corpus = Corpus::load(&training.inputs, &Setup::parse(&start.setup)?, |games| {
        task.progress("reading games", games as u64, None)
    });
    if corpus.games.is_empty() && !training.inputs.is_empty() {
        return Err(format!("there is no usable game of renju in the data\n{corpus}").into());
    }
    let account = corpus.to_string();
    if settings.games > 0 {
        corpus.games.truncate(settings.games);
    }
    let mut learner = Learner::new(settings.finish);
    for (game, done) in corpus.games.iter().zip(1..) {
        // The knowledge is copied at the end.
        memory::require(SPARE_BYTES + knowledge.entries().len() * PLAN_BYTES, "more plans")?;
        learner.learn(&mut knowledge, game);
        task.progress("analysing games", done, Some(corpus.games.len() as u64));
        if task.should_stop() {
            return Err("stopped".into());
        }
    }
    let is_short = |plan: &Plan| plan.length() <= SHORT[usize::from(plan.is_by_fours())];
    let kept =
        knowledge.filtered(|entry| entry.count >= settings.least_games || is_short(&entry.plan));
    if holds_lessons { kept.save(&training.output) } else { kept.save_trained(&training.output) }?;
    let plans = kept.entries();
    Ok(format!(
        "{account}\n{}\nWrote {}, {} of them by fours, and {} to {}{}",
        learner.stats,
        counted(plans.len(), "plan"),
        plans.iter().filter(|entry| entry.plan.is_by_fours()).count(),
        counted(kept.constraints.count(), "constraint"),
        training.output.display(),
        if drops_old {
            "\nThey replace what it held. To add to a file, name it as `model`"
        } else {
            ""
        }
    ))
}
