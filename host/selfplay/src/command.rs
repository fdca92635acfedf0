//! One run of `kiban selfplay`, from its flags to its files.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Arc, mpsc};

use anyhow::{Context, anyhow, ensure};
use indicatif::ProgressBar;
use kiban_analysis::Pool;
use kiban_base::clock::Budget;
use kiban_base::games::GameKind;
use kiban_base::journal::Journal;
use kiban_base::shard::Shard;
use kiban_game::text::counted;
use kiban_game::threads::cores;
use kiban_matches::{JobArray, OpeningsManifest, engine_identity};
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::Ability;
use kiban_sdk::Search;
use serde_json::json;

use crate::args::SelfPlayArgs;
use crate::arrays::ArrayWriter;
use crate::convert;
use crate::folder;
use crate::play::Rules;

const DEFAULT_NODES: u64 = 200;
/// So many searches at once fill an evaluator's batches.
const GAMES_FOR_AN_EVALUATOR: usize = 32;

pub fn run(args: SelfPlayArgs, mut config: Config, out: &mut impl Write) -> anyhow::Result<()> {
    if !args.from.is_empty() {
        return convert::run(&args, out);
    }
    let game = args.game.kind();

    let spec =
        args.engine.clone().unwrap_or_else(|| chain_name(config.chosen(game, Ability::Play)));
    configure(&mut config, &spec, &args).map_err(|cause| anyhow!("engine '{spec}': {cause}"))?;
    let mut rules = rules(&args, &config)?;
    let Search { nodes, depth, .. } = rules.search;
    let mut engine = Engine::new(config.clone(), game);
    let mut manifest = json!({
        "game": game.name(),
        "setup": rules.start.setup,
        "engine": spec,
        "settings": engine_identity(&mut engine)?,
        "limits": {"nodes": nodes, "depth": depth, "move_time": args.move_time, "max_moves": rules.max_moves},
        "variety": args.variety,
        "planes": kiban_encoding::VERSION,
    });
    folder::open(&args.out, args.seed, |seed| {
        (rules.seed, rules.openings) = (seed.into(), args.openings.load(game, &rules.start, seed)?);
        manifest["openings"] = serde_json::to_value(OpeningsManifest::of(&rules.openings))?;
        Ok(manifest)
    })?;

    let has_evaluator = config.named.iter().any(|it| config.evaluator_of(it).is_some());
    let usual =
        if has_evaluator && args.move_time.is_none() { GAMES_FOR_AN_EVALUATOR } else { cores() };
    let concurrency = args.concurrency.map_or(usual, |it| it as usize);
    let shard = args.cluster.slurm_task.or(args.cluster.shard);
    if args.cluster.slurm && shard.is_none() {
        return submit(&args, concurrency.min(cores()) as u32, out);
    }
    let (mut journal, _lock) = folder::open_journal(&args.out, shard)?;
    let (start, stem) = (rules.start.clone(), journal.path.with_extension(""));
    let mut writer = ArrayWriter::new(&start, stem.clone())?;
    journal.mend(folder::scan(&journal.path, |game| writer.add(game))?)?;
    let played = folder::played(&args.out)?;
    let is_due = |id: &u32| !played.contains(id) && shard.is_none_or(|shard| shard.holds(id - 1));
    let due = Vec::from_iter((1..=args.games).filter(is_due));
    if !played.is_empty() {
        writeln!(out, "Resuming: {} games are already played", played.len())?;
    }
    let outcome = play(&due, (&engine, concurrency), rules, &mut journal, &mut writer);
    writer.flush()?;
    outcome?;
    // A shard that was killed may never be run again, and its last games have no file yet.
    for path in folder::idle_others(&args.out, &journal)?.into_iter().filter(|_| shard.is_none()) {
        let mut writer = ArrayWriter::new(&start, path.with_extension(""))?;
        folder::scan(&path, |game| writer.add(game))?;
        writer.flush()?;
    }
    let (games, rows) = (counted(due.len(), "game"), counted(writer.rows, "position"));
    Ok(writeln!(out, "Played {games}; {}-*.npz have {rows}", stem.display())?)
}

fn configure(config: &mut Config, spec: &str, args: &SelfPlayArgs) -> Result<(), String> {
    config.name_with_settings(spec)?;
    config.check_named(args.game.kind(), &[Ability::Play])?;
    if !config.is_set("noise") && config.named.iter().any(|it| it.option("noise").is_some()) {
        config.offer("noise", &args.variety.noise.to_string())?;
    }
    for warning in config.take_warnings(&config.named.clone()) {
        kiban_base::note!("kiban: warning: {warning}");
    }
    Ok(())
}

/// They lack the seed and the openings, which depend on the folder.
fn rules(args: &SelfPlayArgs, config: &Config) -> anyhow::Result<Rules> {
    let (game, start) = (args.game.kind(), args.game.match_start(&args.board)?);
    ensure!(args.openings.opening_rule.is_none(), "opening_rule does not apply to selfplay");
    ensure!((0.0..=100.0).contains(&args.variety.temperature), "temperature is 0 to 100");
    ensure!((0.0..=1.0).contains(&args.variety.noise), "noise is 0 to 1");
    let shape = kiban_encoding::open(&start.game, &start.setup, &start.moves)?.shape();
    let max_moves = args.max_moves.map(|it| it as usize).unwrap_or(match game {
        GameKind::Shogi => 320,
        GameKind::Go => 3 * shape.width * shape.height,
        _ => 1000,
    });
    let is_limited = args.move_time.is_some() || args.depth.is_some() || config.counts_work(game);
    let mut search = Search::default();
    (search.nodes, search.depth) =
        (args.nodes.or((!is_limited).then_some(DEFAULT_NODES)), args.depth);
    // Go is counted with every stone alive, so the dead ones have to be taken.
    (search.may_resign, search.cleanup) = (false, true);
    let (budget, variety) = (args.move_time.map(Budget::relaxed), args.variety);
    Ok(Rules { start, openings: Vec::new(), search, budget, max_moves, variety, seed: 0 })
}

/// Plays the games of `ids`. After a failure it starts no more, but keeps those under way.
fn play(
    ids: &[u32],
    (engine, concurrency): (&Engine, usize),
    rules: Rules,
    journal: &mut Journal,
    writer: &mut ArrayWriter,
) -> anyhow::Result<()> {
    let size = concurrency.min(ids.len());
    let pool = Pool::new(engine, &[], size).map_err(|cause| anyhow!(cause))?;
    let (rules, (sender, games), bar) =
        (Arc::new(rules), mpsc::channel(), ProgressBar::new(ids.len() as u64));
    let start = |&id: &u32| {
        let (rules, sender) = (rules.clone(), sender.clone());
        pool.submit(0, move |analyst| {
            let game = analyst.context("it was called off").and_then(|it| rules.play(id, it));
            let _ = sender.send(game.with_context(|| format!("game {id}")));
        })
    };
    let (mut ids, mut outcome) = (ids.iter(), Ok(()));
    let mut running = ids.by_ref().take(size).map(start).count();
    while running > 0 {
        let kept =
            games.recv()?.and_then(|game| journal.append(&game).and_then(|()| writer.add(game)));
        outcome = outcome.and(kept).and(journal.sync_if_due());
        running += ids.by_ref().take(outcome.is_ok().into()).map(start).count();
        running -= 1;
        bar.inc(1);
    }
    outcome.and(journal.sync()).context("stopped; the same command carries on")
}

/// Submits the shards that lack games and are not in Slurm's queue.
fn submit(args: &SelfPlayArgs, cpus: u32, out: &mut impl Write) -> anyhow::Result<()> {
    let (jobs, played) = (JobArray::of(&args.out, &args.cluster)?, folder::played(&args.out)?);
    let missing = (1..=args.games).filter(|id| !played.contains(id));
    let lacking = BTreeSet::from_iter(missing.map(|id| Shard::of(id - 1, jobs.shards).number));
    let task = Vec::from_iter(std::env::args_os().skip(1));
    if lacking.is_empty() {
        writeln!(out, "Nothing to submit: all the games are played")?;
    } else if jobs.submit_tasks(lacking, &task, cpus, out)?.is_some() {
        writeln!(out, "If a task fails, the same command submits what is missing")?;
    }
    Ok(())
}
