//! What a finished tuning hands to the user: `tuned.json`, the TOML to paste, and the match that
//! confirms the gain.

use std::collections::BTreeMap;
use std::io::Write;

use serde_json::{Map, Value, json};

use super::parameters::Subject;
use crate::stats::Parameter;
use crate::store::own_files::TUNED;
use crate::store::{MatchFolder, SpsaState};

/// The flags with a value that belong to the tuning, and not to the match that confirms it.
const OWN_FLAGS: [&str; 9] = [
    "--anchor",
    "--param",
    "--round",
    "--games",
    "--out",
    "--engine",
    "--engine-set",
    "--records",
    "--slurm-played",
];

/// `has_file` says that the command names a match file, whose number of games must be overridden.
pub fn publish(
    folder: &MatchFolder,
    subject: &Subject,
    state: &SpsaState,
    has_file: bool,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let tuned = state.tuned();
    let object: Map<String, Value> =
        tuned.iter().map(|&(it, value)| (it.key.clone(), number(it, value))).collect();
    let lock = folder.edit()?;
    folder.replace(TUNED, |file| Ok(writeln!(file, "{:#}", Value::from(object))?))?;
    drop(lock);
    writeln!(out, "Values: {}", folder.path.join(TUNED).display())?;
    for (Parameter { key, min, max, .. }, value) in &tuned {
        if (value - min).min(max - value) < (max - min) / 20.0 {
            writeln!(
                out,
                "Warning: {key} ended at the edge of its range; the best value may lie beyond"
            )?;
        }
    }
    writeln!(out, "\n{}", toml(subject, &tuned))?;
    let command = confirmation(folder, subject, &tuned, has_file);
    Ok(writeln!(out, "A tuning proves no gain. This match tests it:\n{command}")?)
}

fn number(parameter: &Parameter, value: f64) -> Value {
    if parameter.is_integer { json!(value as i64) } else { json!(value) }
}

/// A JSON string or number is written the same way in TOML.
fn toml(subject: &Subject, tuned: &[(&Parameter, f64)]) -> String {
    if !subject.is_ours() {
        let line = |&(it, value): &(&Parameter, f64)| {
            format!("option.{} = {}\n", toml_key(it.option()), number(it, value))
        };
        let (engine, is_tuned) =
            (&subject.engine, |name| tuned.iter().any(|it| it.0.option() == name));
        let dir = engine.dir.iter().map(|dir| format!("dir = {}\n", json!(dir.to_string_lossy())));
        let fixed = engine.options.iter().filter(|(name, _)| !is_tuned(name));
        let fixed =
            fixed.map(|(name, value)| format!("option.{} = {}\n", toml_key(name), json!(value)));
        let lines = String::from_iter(dir.chain(fixed).chain(tuned.iter().map(line)));
        return format!(
            "# For a match file\n[[engine]]\nspec = {}\n{lines}",
            json!(subject.engine.spec)
        );
    }
    let mut tables: BTreeMap<&str, String> = BTreeMap::new();
    for &(parameter, value) in tuned {
        for (algorithm, option) in subject.options(parameter.option()) {
            *tables.entry(&algorithm.name).or_default() +=
                &format!("{} = {}\n", option.name, number(parameter, value));
        }
    }
    let tables: String =
        tables.iter().map(|(name, lines)| format!("[algorithms.{name}]\n{lines}")).collect();
    format!("# For kiban.toml\n{tables}")
}

fn toml_key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.into() } else { json!(name).to_string() }
}

/// This command line as an SPRT of the tuned values against the first ones, with the same clocks,
/// openings and adjudication.
fn confirmation(
    folder: &MatchFolder,
    subject: &Subject,
    tuned: &[(&Parameter, f64)],
    has_file: bool,
) -> String {
    let mut given = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let mut words: Vec<String> = given.next().into_iter().chain(["match".into()]).collect();
    let mut has_command = false;
    while let Some(word) = given.next() {
        let is_value =
            words.last().is_some_and(|last| last.starts_with("--") && !last.contains('='));
        match word.split('=').next().unwrap_or_default() {
            "tune" if !has_command && !is_value => has_command = true,
            flag if OWN_FLAGS.contains(&flag) => drop((flag == word).then(|| given.next())),
            "--extend" => {}
            _ => words.push(word),
        }
    }
    let start: Vec<_> = tuned.iter().map(|&(parameter, _)| (parameter, parameter.start)).collect();
    for ((name, values), number) in [("tuned", tuned), ("start", &start)].into_iter().zip(1..) {
        let is_replaced = |key: &str| {
            ["spec", "name"].contains(&key)
                || values.iter().any(|(it, _)| key.strip_prefix("option.") == Some(it.option()))
        };
        let kept = subject.engine.assignments.iter().filter(|(key, _)| !is_replaced(key));
        let mut sets: Vec<String> = kept.map(|(key, value)| format!("{key}={value}")).collect();
        let mut spec = subject.engine.spec.clone();
        for (parameter, value) in values {
            let setting = format!("{}={value}", parameter.option());
            if subject.is_ours() {
                spec += &format!(",{setting}")
            } else {
                sets.push(format!("option.{setting}"))
            }
        }
        sets.push(format!("name={name}"));
        words.extend(["--engine".into(), spec]);
        for set in sets {
            words.extend(["--engine-set".into(), format!("{number}:{set}")]);
        }
    }
    words.extend(["--sprt".into(), "0,5".into()]);
    words.extend(has_file.then(|| "--games=100000".into()));
    words.extend(["--out".into(), folder.path.join("confirm").display().to_string()]);
    shell_words::join(words)
}
