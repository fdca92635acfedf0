//! `kiban solve`.

mod page;
mod posed;
pub mod problems;
mod table;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use kiban_base::clock::{Budget, parse_duration};
use kiban_base::games::GameKind;
use kiban_base::shard::Shard;
use kiban_renju::Rule;
use kiban_runtime::config::Config;
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::{Ability, Answers};
use kiban_sdk::Problem;
use serde_json::{Map, Value, json};

use self::posed::ProblemInput;
use super::progress::Progress;

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// An SFEN, or renju stones as in black=h8,i9 white=h9; a list, table, diagram or record; or a folder
    #[arg(value_name = "FILE|DIR|POSITION", required = true)]
    pub problems: Vec<String>,
    /// The time for each problem
    #[arg(long, default_value = "60s", value_parser = parse_duration)]
    pub time: Duration,
    /// Renju: renju, freestyle or exact5, for the problems that state no rule
    #[arg(long, default_value = "renju", value_parser = parse_rule)]
    pub rule: Rule,
    /// Prints a line of JSON for each problem
    #[arg(long)]
    pub json: bool,
    /// Writes the solutions as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Solves only every Nth problem, starting with the Ith
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

fn parse_rule(name: &str) -> Result<Rule, &'static str> {
    Rule::parse(name).ok_or("the rules are renju, freestyle and exact5")
}

pub fn run(args: &SolveArgs, config: Config, out: &mut impl Write) -> anyhow::Result<()> {
    let problems = problems::gather(&args.problems, args.rule);
    let solvable = |game| {
        config.check_named(game, &[Ability::Solve]).map_err(|cause| format!("--algorithm: {cause}"))
    };
    // A solver that is of no use for any of them is refused once.
    let games =
        problems.iter().filter(|input| input.position.is_ok()).map(|input| solvable(input.game));
    games.reduce(|first, next| first.or(next)).unwrap_or(Ok(())).map_err(|cause| anyhow!(cause))?;
    args.html.as_deref().map_or(Ok(()), page::check_replaceable)?;
    let mut engines = BTreeMap::new();
    let (mut count, mut failures, mut pages) = (0, 0, Vec::new());
    let numbered = problems.into_iter().zip(0..);
    for (input, _) in numbered.filter(|&(_, index)| args.shard.is_none_or(|s| s.holds(index))) {
        let started = Instant::now();
        let result = input.position.clone().and_then(|position| {
            solvable(input.game)?;
            let engine = engines
                .entry(input.game)
                .or_insert_with(|| Engine::new(config.clone(), input.game));
            let mut problem = Problem::default();
            problem.name.clone_from(&input.id);
            (problem.details, problem.text, problem.html) =
                (args.json, !args.json, args.html.is_some());
            let mut progress = Progress::new(&input.id);
            let job = engine.start(
                config.chosen(input.game, Ability::Solve),
                position,
                Work::Solve(problem),
                Some(Budget::relaxed(args.time)),
            );
            job.finish(|event| progress.show(event))
        });
        let seconds = started.elapsed().as_secs_f64();
        count += 1;
        let result = result.map_err(|cause| format!("{}: {cause}", input.place));
        if let Err(cause) = &result {
            failures += 1;
            eprintln!("kiban: error: {cause}");
        }
        let verdict = result.as_ref().map_or_else(Clone::clone, verdict);
        match &result {
            _ if args.json => writeln!(out, "{}", result_json(&input, &result, seconds))?,
            Ok(answers) => {
                writeln!(
                    out,
                    "{}: {verdict} ({} nodes, {seconds:.3} s)",
                    input.id,
                    nodes(answers)
                )?;
                let line = answers.all("line").collect::<Vec<_>>().join(" ");
                answers
                    .get("text")
                    .unwrap_or(&line)
                    .lines()
                    .try_for_each(|line| writeln!(out, "  {line}"))?;
            }
            Err(_) => {}
        }
        if args.html.is_some() {
            let html = result.ok().and_then(|answers| answers.get("html").map(String::from));
            pages.push(page::Part { name: input.id, verdict, html });
        }
    }
    if let Some(path) = &args.html {
        std::fs::write(path, page::join(pages))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    ensure!(failures == 0, "{failures} of {count} could not be worked on");
    Ok(())
}

fn nodes(answers: &Answers) -> u64 {
    answers.get("nodes").and_then(|count| count.parse().ok()).unwrap_or(0)
}

/// The plies of a mate.
fn length(answers: &Answers) -> Option<usize> {
    let stated = answers.get("length").and_then(|plies| plies.parse().ok());
    (answers.get("result") == Some("mate")).then(|| stated.unwrap_or(answers.all("line").count()))
}

fn is_optimal(answers: &Answers) -> bool {
    answers.get("optimal") == Some("true")
}

fn verdict(answers: &Answers) -> String {
    match (length(answers), answers.get("result")) {
        (Some(plies), _) if is_optimal(answers) => format!("mate in {plies}, proved optimal"),
        (Some(plies), _) => format!("mate in {plies}, not proved optimal"),
        (None, Some("nomate")) => "no mate".into(),
        (None, _) => "unknown".into(),
    }
}

fn result_json(input: &ProblemInput, result: &Result<Answers, String>, seconds: f64) -> Value {
    let answers = result.clone().unwrap_or_default();
    let mut line = json!({
        "id": input.id,
        (if input.game == GameKind::Shogi { "sfen" } else { "position" }): input.text,
        "result": answers.get("result").unwrap_or("unknown"),
        "length": length(&answers),
        "optimal": is_optimal(&answers),
        "line": answers.all("line").collect::<Vec<_>>(),
        "nodes": nodes(&answers),
        "seconds": (seconds * 1e6).round() / 1e6,
    });
    if let Err(cause) = result {
        line["error"] = cause.as_str().into();
    }
    let details =
        answers.get("details").and_then(|text| serde_json::from_str::<Map<_, _>>(text).ok());
    for (key, value) in details.into_iter().flatten() {
        // A plugin adds fields; it cannot replace those that the host checked.
        if line.get(&key).is_none() {
            line[key] = value;
        }
    }
    line
}
