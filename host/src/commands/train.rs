//! `kiban train`.

mod games;
mod player;
mod teacher;

use std::io::Write;
use std::path::{PathBuf, absolute};

use anyhow::{Context, anyhow, bail};
use clap::Args;
use kiban_base::games::{BoardArgs, GameChoice, GameKind};
use kiban_game::output;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::{Ability, Catalog};
use kiban_sdk::Training;

use self::teacher::TeacherArgs;
use super::progress::Progress;
use crate::bundled::BUNDLED;

#[derive(Debug, Args)]
pub struct TrainArgs {
    /// The algorithm
    #[arg(value_name = "ALGORITHM")]
    pub learner: String,
    /// Files and folders to learn from
    pub data: Vec<PathBuf>,
    /// The model to write
    #[arg(long, value_name = "MODEL")]
    pub out: PathBuf,
    /// shogi, go, renju or a GDL file [default: the algorithm's only game]
    #[arg(long)]
    pub game: Option<GameChoice>,
    #[command(flatten)]
    pub board: BoardArgs,
    #[command(flatten)]
    pub teacher: TeacherArgs,
}

pub fn run(args: &TrainArgs, flags: &ConfigArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let flags = ConfigArgs { algorithm: Some(args.learner.clone()), ..flags.clone() };
    let config = Config::load(&flags, BUNDLED)?;
    let learner = config.catalog.algorithm(&args.learner).map_err(|cause| anyhow!(cause))?;
    let games: Vec<GameKind> =
        GameKind::ALL.into_iter().filter(|&game| learner.can(Ability::Train, game)).collect();
    let game = match (&args.game, &games[..]) {
        (_, []) => bail!("{} does not learn", learner.name),
        (Some(game), _) if !games.contains(&game.kind()) => {
            bail!("{} cannot train for {}", learner.name, game.kind())
        }
        (Some(game), _) => game.clone(),
        (None, &[game]) => GameChoice::Board(game),
        (None, _) => bail!("{} learns several games: choose one with --game", learner.name),
    };
    let mut training = Training::default();
    training.output = absolute(&args.out)?;
    for path in &args.data {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        training.inputs.push(absolute(path)?);
    }
    let start = game.start(&args.board)?;
    let mut engine = Engine::new(config.clone(), game.kind());
    if let Some(spec) = &args.teacher.teacher {
        // The learner's settings are tried before the teacher's long work.
        engine.prepare(&[learner]).map_err(|cause| anyhow!(cause))?;
        // Another's plugin may write a model of any form, so only it can tell which are its own.
        if Catalog::bundled(BUNDLED).algorithm(&learner.name).is_ok() {
            output::check(&training.output, |old| output::head(old).starts_with("kiban "))?;
        }
        let file = training.output.with_added_extension("labels");
        let summary =
            teacher::label(spec, &args.teacher, &config, &start, &training.inputs, &file)?;
        writeln!(out, "{summary}")?;
        training.inputs = vec![file];
    }
    let job = engine.start(&[learner], start, Work::Train(training), None);
    let answers = Progress::new(&learner.name).finish(job).map_err(|cause| anyhow!(cause))?;
    Ok(writeln!(out, "{}", answers.get("text").unwrap_or_default())?)
}
