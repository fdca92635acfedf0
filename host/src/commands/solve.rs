//! `kiban solve`.

mod kif;
mod page;
mod remarks;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use clap::Args;
use kiban_base::clock::{Budget, parse_duration};
use kiban_base::games::GameKind;
use kiban_base::problems::{self, ProblemInput, ReadArgs};
use kiban_base::shard::Shard;
use kiban_game::output;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::Ability;
use kiban_sdk::{Problem, Solution, Verdict};
use serde_json::{Map, Value, json};

use self::remarks::Remarks;
use super::progress::Progress;
use crate::bundled::BUNDLED;

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// An SFEN, or renju stones as in black=h8,i9 white=h9; a list, table, diagram or record; or a folder
    #[arg(value_name = "FILE|DIR|POSITION", required = true)]
    pub problems: Vec<String>,
    /// The time for each problem
    #[arg(long, default_value = "60s", value_parser = parse_duration)]
    pub time: Duration,
    #[command(flatten)]
    pub read: ReadArgs,
    /// Prints a line of JSON for each problem
    #[arg(long)]
    pub json: bool,
    /// Writes the solutions as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Also looks for other solutions and other flaws, and says whether the problem is sound
    #[arg(long)]
    pub cooks: bool,
    /// Writes each shogi solution, with its variations and cooks, as a KIF file in this folder
    #[arg(long, value_name = "DIR")]
    pub kif: Option<PathBuf>,
    /// Solves only every Nth problem, starting with the Ith
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

pub fn run(args: &SolveArgs, flags: &ConfigArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let mut with_cooks = flags.clone();
    with_cooks.set.insert(0, "cooks=true".into());
    let load = |flags| Config::load(flags, BUNDLED);
    let mut config = match (args.cooks, &args.kif) {
        (true, _) => load(&with_cooks),
        // A KIF shows the cooks if the solver can look for them.
        (false, Some(_)) => load(&with_cooks).or_else(|_| load(flags)),
        (false, None) => load(flags),
    }?;
    config.use_cores();
    let problems = problems::gather(&args.problems, args.read);
    let solvable = |game| {
        config.check_named(game, &[Ability::Solve]).map_err(|cause| format!("--algorithm: {cause}"))
    };
    // A solver that is of no use for any of them is refused once.
    let games =
        problems.iter().filter(|input| input.position.is_ok()).map(|input| solvable(input.game));
    games.reduce(|first, next| first.or(next)).unwrap_or(Ok(())).map_err(|cause| anyhow!(cause))?;
    if let Some(page) = &args.html {
        let has_folder = std::path::absolute(page)?.parent().is_some_and(Path::is_dir);
        ensure!(has_folder, "cannot write {}: there is no such folder", page.display());
        output::check(page, output::is_signed)?;
    }
    let games: BTreeSet<GameKind> = problems.iter().map(|input| input.game).collect();
    let is_shogi = |input: &ProblemInput| input.game == GameKind::Shogi || input.position.is_err();
    ensure!(
        args.kif.is_none() || problems.iter().all(is_shogi),
        "--kif is only for shogi problems"
    );
    let records = args.kif.as_deref().map(kif::Folder::create).transpose()?;
    let solvers: Vec<_> =
        games.iter().flat_map(|&game| config.chosen(game, Ability::Solve)).copied().collect();
    for warning in config.clone().take_warnings(&solvers) {
        kiban_base::note!("kiban: warning: {warning}");
    }
    let mut engines = BTreeMap::new();
    let (mut count, mut failures, mut pages) = (0, 0, Vec::new());
    let writes_files = args.html.is_some() || args.kif.is_some();
    let numbered = problems.into_iter().zip(0..);
    for (input, _) in numbered.filter(|&(_, index)| args.shard.is_none_or(|s| s.holds(index))) {
        for warning in &input.warnings {
            kiban_base::note!("kiban: warning: {}: {warning}", input.place);
        }
        let started = Instant::now();
        let result = input.position.clone().and_then(|position| {
            solvable(input.game)?;
            let engine = engines
                .entry(input.game)
                .or_insert_with(|| Engine::new(config.clone(), input.game));
            let mut problem = Problem::default();
            problem.name.clone_from(&input.id);
            (problem.either_side, problem.composition) = (true, input.composition.clone());
            let is_recorded = args.kif.is_some();
            (problem.details, problem.text, problem.html) =
                (args.json || is_recorded, !args.json || is_recorded, args.html.is_some());
            let solvers = config.chosen(input.game, Ability::Solve);
            let budget = Some(Budget::relaxed(args.time));
            let job = engine.start(solvers, position, Work::Solve(problem), budget);
            Progress::new(&input.id).finish(job).map(|it| it.solution())
        });
        let seconds = started.elapsed().as_secs_f64();
        let time_left = args.time.saturating_sub(started.elapsed());
        let remarks =
            result.as_ref().map(|it| Remarks::on(&input, it, time_left)).unwrap_or_default();
        count += 1;
        let result = result.map_err(|cause| format!("{}: {cause}", input.place));
        if let Err(cause) = &result {
            failures += 1;
            kiban_base::note!("kiban: error: {cause}");
        }
        if let (Some(records), Ok(solution)) = (&records, &result)
            && let Err(error) = records.write(&input, solution)
        {
            failures += 1;
            kiban_base::note!("kiban: error: {}: {error:#}", input.place);
        }
        let verdict = result.as_ref().map_or_else(Clone::clone, verdict);
        let printed = match &result {
            _ if args.json => writeln!(out, "{}", result_json(&input, &result, remarks, seconds)),
            Ok(solution) => print(out, &input.id, solution, &remarks, seconds),
            Err(_) => Ok(()),
        };
        match printed {
            // The files are still wanted when nobody reads the output any more, as after `| head`.
            Err(error) if error.kind() == ErrorKind::BrokenPipe && writes_files => {}
            printed => printed?,
        }
        if args.html.is_some() {
            let html = result.ok().and_then(|solution| solution.html);
            pages.push(page::Part { name: input.id, verdict, html });
        }
    }
    if let Some(path) = &args.html {
        output::write_signed(path, &page::join(pages))?;
    }
    ensure!(failures == 0, "{failures} of {count} could not be worked on");
    Ok(())
}

fn print(
    out: &mut impl Write,
    id: &str,
    solution: &Solution,
    remarks: &Remarks,
    seconds: f64,
) -> io::Result<()> {
    writeln!(out, "{id}: {} ({} nodes, {seconds:.3} s)", verdict(solution), solution.nodes)?;
    let line = solution.line.join(" ");
    let text = solution.text.as_ref().unwrap_or(&line).lines();
    let mut lines = text.chain(remarks.sentences.iter().map(String::as_str));
    lines.try_for_each(|it| writeln!(out, "  {it}"))
}

fn verdict(solution: &Solution) -> String {
    match (solution.length, solution.verdict) {
        (Some(plies), _) if solution.optimal => format!("mate in {plies}, proved optimal"),
        (Some(plies), _) => format!("mate in {plies}, not proved optimal"),
        (None, Verdict::NoMate) => "no mate".into(),
        (None, _) if !solution.line.is_empty() => "a search's judgement, and no proof".into(),
        (None, _) => "unknown".into(),
    }
}

fn result_json(
    input: &ProblemInput,
    result: &Result<Solution, String>,
    remarks: Remarks,
    seconds: f64,
) -> Value {
    let solution = result.clone().unwrap_or_default();
    let mut line = json!({
        "id": input.id,
        (if input.game == GameKind::Shogi { "sfen" } else { "position" }): input.text,
        "result": solution.verdict.name(),
        "length": solution.length,
        "optimal": solution.optimal,
        "line": solution.line,
        "nodes": solution.nodes,
        "seconds": (seconds * 1e6).round() / 1e6,
    });
    if let Err(cause) = result {
        line["error"] = cause.as_str().into();
    }
    let details =
        solution.details.as_deref().and_then(|text| serde_json::from_str::<Map<_, _>>(text).ok());
    for (key, value) in remarks.fields.into_iter().chain(details.into_iter().flatten()) {
        // A plugin adds fields; it cannot replace those that the host checked.
        if line.get(&key).is_none() {
            line[key] = value;
        }
    }
    line
}
