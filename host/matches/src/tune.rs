//! `kiban tune`: a match between two versions of one engine, whose options SPSA varies.

mod args;
mod outcome;
mod parameters;

use std::io::Write;

use anyhow::{Context, anyhow, ensure};
use kiban_base::games::GameKind;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::plugins::BundledPlugin;

pub use self::args::TuneArgs;
use self::parameters::Subject;
use crate::play::play;
use crate::setup::{MatchArgs, MatchPlan, listed_engines};
use crate::stats::{Parameter, Spsa};
use crate::store::{MatchFolder, RecordFormat};

const DEFAULT_GAMES: u32 = 2000;
/// The engines' names. Each has some parameters raised and the others lowered.
const VERSIONS: [&str; 2] = ["plus", "minus"];

pub fn tune(
    tune: TuneArgs,
    flags: &ConfigArgs,
    bundled: &[BundledPlugin],
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let TuneArgs { params, round, mut args } = tune;
    let (config, has_file) = (Config::load(flags, bundled)?, args.file.is_some());
    let listed = listed_engines(&mut args, &config, 1)?;
    let [engine] = &listed[..] else {
        return Err(anyhow!("tune varies one engine, and {} are given", listed.len()));
    };
    ensure!(
        args.sprt.test()?.is_none(),
        "sprt does not apply to tune; it ends with the command for one"
    );
    ensure!(
        args.cluster.shard.is_none(),
        "shard does not apply to tune, whose rounds need every game; use --slurm"
    );
    let games = *args.games.get_or_insert(DEFAULT_GAMES);
    let is_pairs = |count: u32| count > 0 && count.is_multiple_of(2);
    ensure!(
        is_pairs(games) && round.is_none_or(is_pairs),
        "games and round are even numbers from 2, since tune plays pairs"
    );
    if args.records.is_empty() {
        args.records.push(RecordFormat::None);
    }

    let subject = Subject::new(engine, &config)?;
    let spsa = settings(subject.parameters(&params)?, round, &args);
    let is_gdl = args.game.as_ref().is_some_and(|game| game.kind() == GameKind::Gdl);
    let mut versions = vec![engine.clone(); 2];
    for (version, name) in versions.iter_mut().zip(VERSIONS) {
        // A GGP player takes its options only when it starts.
        (version.name, version.restart) = (Some(name.into()), version.restart || is_gdl);
        for parameter in &spsa.parameters {
            let (key, value) = (format!("option.{}", parameter.option()), parameter.start);
            version.set(&key, &value.to_string(), "".as_ref()).map_err(|cause| anyhow!(cause))?;
        }
    }
    let mut plan = MatchPlan::new(args, versions, &config, flags)?;
    plan.manifest.tuning = Some(spsa);

    let Some((folder, standings)) = play(&plan, out)? else { return Ok(()) };
    let state = standings.tuning.context("the folder holds no tuning")?;
    outcome::publish(&folder, &subject, &state, has_file, out)
}

/// A tuning that carries on keeps its rounds and its pace, whatever the defaults would be now.
fn settings(parameters: Vec<Parameter>, round: Option<u32>, args: &MatchArgs) -> Spsa {
    let folder = args.out.as_deref().and_then(|path| MatchFolder::inspect(path).ok());
    let earlier = folder
        .filter(|folder| folder.has_games().unwrap_or(true))
        .and_then(|folder| folder.manifest.tuning);
    let planned_pairs =
        earlier.as_ref().map_or(args.games.unwrap_or(0) / 2, |spsa| spsa.planned_pairs);
    // Short rounds learn soonest, and long ones keep every processor busy.
    let balanced = planned_pairs.isqrt().div_ceil(2).max(args.concurrency.unwrap_or(1));
    let round_pairs =
        round.map(|games| games / 2).or(earlier.map(|spsa| spsa.round_pairs)).unwrap_or(balanced);
    Spsa { parameters, round_pairs, planned_pairs, seed: args.seed.unwrap_or(0) }
}
