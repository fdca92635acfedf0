//! A match file, whose keys are the names of the flags.

use std::path::Path;

use anyhow::ensure;
use clap::ValueEnum;
use kiban_base::document::{Document, Entry};
use kiban_base::games::GameChoice;
use kiban_base::suggest;
use kiban_base::values::{parse_bool, parse_integer, parse_number};
use kiban_clients::limits::Limits;

use super::args::MatchArgs;
use super::engine_args::EngineArgs;
use crate::stats::SprtArgs;

const VERSION: &str = "1";
const KEYS: &str = "version game engines engine format games seed concurrency out records log_io \
    size komi rule handicap sfen openings opening opening_plies opening_order opening_rule max_moves \
    resign_score resign_moves draw_score draw_moves draw_after scorer sprt sprt_model \
    sprt_alpha sprt_beta anchor shards sbatch";

fn parse_choice<T: ValueEnum>(text: &str) -> Result<T, String> {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    let names = values.map(|value| value.get_name().to_owned());
    T::from_str(text.trim(), true).map_err(|_| suggest::unknown("value", text, names))
}

fn fill<T>(flag: &mut Option<T>, value: T) {
    flag.get_or_insert(value);
}

fn fill_list<T>(flag: &mut Vec<T>, values: Vec<T>) {
    if flag.is_empty() {
        *flag = values;
    }
}

/// Fills in what the flags left open, and returns the file's engines.
pub fn read(path: &Path, args: &mut MatchArgs) -> anyhow::Result<Vec<EngineArgs>> {
    let document = Document::read(path)?;
    let folder = document.folder();
    let (mut listed, mut tables, mut limits) = (Vec::new(), Vec::new(), Limits::default());
    let has_openings = args.openings.are_given();
    document.apply(|entry| match entry.key.split_once('.') {
        Some(("engine", rest)) => set_in_table(&mut tables, rest, entry, folder),
        Some(("engines", _)) => Err(TABLE_HINT.into()),
        _ => match entry.key.as_str() {
            "engine" => Err(TABLE_HINT.into()),
            "engines" => {
                listed = entry.values.iter().map(|spec| EngineArgs::new(spec)).collect();
                Ok(())
            }
            "openings" | "opening" if has_openings => Ok(()),
            key if Limits::KEYS.contains(&key) => limits.set(key, entry.single()?),
            _ => set(args, entry, folder),
        },
    })?;
    args.limits = args.limits.over(limits);
    for (table, number) in tables.iter().zip(1..) {
        ensure!(!table.spec.is_empty(), "{}: [[engine]] {number} has no spec", path.display());
    }
    listed.append(&mut tables);
    Ok(listed)
}

const TABLE_HINT: &str = "write engines = [\"SPEC\", ...], or an [[engine]] table for each engine";

/// Sets a key such as `2.name`.
fn set_in_table(
    tables: &mut Vec<EngineArgs>,
    key: &str,
    entry: &Entry,
    folder: &Path,
) -> Result<(), String> {
    let (number, key) = key.split_once('.').ok_or(TABLE_HINT)?;
    let number = number.parse().ok().filter(|&n| (1..=tables.len() + 1).contains(&n));
    let number: usize = number.ok_or("an [[engine]] table before this one is empty")?;
    tables.resize_with(tables.len().max(number), EngineArgs::default);
    if entry.is_table && key == "option" {
        return Ok(());
    }
    tables[number - 1].set(key, entry.single()?, folder)
}

fn set(args: &mut MatchArgs, entry: &Entry, folder: &Path) -> Result<(), String> {
    let MatchArgs { board, openings, adjudication, sprt, cluster, .. } = args;
    let value = || entry.single();
    let text = || value().map(String::from);
    match entry.key.as_str() {
        "version" if value()? == VERSION => {}
        "version" => return Err(format!("this Kiban reads match files of version {VERSION}")),
        "game" => fill(&mut args.game, GameChoice::parse(value()?, folder)?),
        "format" => fill(&mut args.format, parse_choice(value()?)?),
        "games" => fill(&mut args.games, parse_integer(value()?)?),
        "seed" => fill(&mut args.seed, parse_integer(value()?)?),
        "concurrency" => fill(&mut args.concurrency, parse_integer(value()?)?),
        "out" => fill(&mut args.out, folder.join(value()?)),
        "log_io" => args.log_io |= parse_bool(value()?)?,
        "records" => {
            let formats = entry.values.iter().map(|name| parse_choice(name));
            fill_list(&mut args.records, formats.collect::<Result<_, _>>()?);
        }
        "size" => fill(&mut board.size, text()?),
        "komi" => fill(&mut board.komi, text()?),
        "rule" => fill(&mut board.rule, text()?),
        "handicap" => fill(&mut board.handicap, text()?),
        "sfen" => fill(&mut board.sfen, text()?),
        "openings" => fill(&mut openings.openings, folder.join(value()?)),
        "opening" => fill_list(&mut openings.opening, entry.values.clone()),
        "opening_plies" => fill(&mut openings.opening_plies, parse_integer(value()?)?),
        "opening_order" => fill(&mut openings.opening_order, parse_choice(value()?)?),
        "opening_rule" => fill(&mut openings.opening_rule, value()?.parse()?),
        "max_moves" => fill(&mut adjudication.max_moves, parse_integer(value()?)?),
        "resign_score" => fill(&mut adjudication.resign_score, parse_integer(value()?)?),
        "resign_moves" => fill(&mut adjudication.resign_moves, parse_integer(value()?)?),
        "draw_score" => fill(&mut adjudication.draw_score, parse_integer(value()?)?),
        "draw_moves" => fill(&mut adjudication.draw_moves, parse_integer(value()?)?),
        "draw_after" => fill(&mut adjudication.draw_after, parse_integer(value()?)?),
        "scorer" => fill(&mut adjudication.scorer, text()?),
        "sprt" => fill(&mut sprt.sprt, SprtArgs::parse_bounds(&entry.values.join(","))?),
        "sprt_model" => fill(&mut sprt.sprt_model, parse_choice(value()?)?),
        "sprt_alpha" => fill(&mut sprt.sprt_alpha, parse_number(value()?)?),
        "sprt_beta" => fill(&mut sprt.sprt_beta, parse_number(value()?)?),
        "anchor" => fill(&mut args.anchor, text()?),
        "shards" => fill(&mut cluster.shards, parse_integer(value()?)?),
        "sbatch" => fill_list(&mut cluster.sbatch, entry.values.clone()),
        other => return Err(suggest::unknown("key", other, KEYS.split(' ').chain(Limits::KEYS))),
    }
    Ok(())
}
