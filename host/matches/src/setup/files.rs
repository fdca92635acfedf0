//! The files that steer an engine, by their checksums. An engine with a model that was trained
//! again, or with lessons that were taught since, is another engine.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use kiban_base::games::GameKind;
use kiban_clients::process::Process;
use kiban_clients::{Connection, Program};
use kiban_runtime::config::Config;
use kiban_runtime::plugins::{Ability, Manifest, Plugin};
use kiban_sdk::{OptionKind, OptionSpec, Scope};
use sha2::{Digest, Sha256};

/// Each file's path, by a name that is the same on every machine.
pub type Files = BTreeMap<String, PathBuf>;

/// An outside engine's flag or option names a model if it holds one of these words.
const MODEL_WORDS: [&str; 7] = ["model", "eval", "weight", "net", "nnue", "book", "knowledge"];
/// An option's folder is one model if its name holds one of these words.
const FOLDER_WORDS: [&str; 3] = ["model", "weight", "checkpoint"];
const MODEL_EXTENSIONS: [&str; 8] = ["bin", "gz", "lz4", "nnue", "onnx", "model", "pt", "pb"];
/// An option that holds one of these words names a file that the engine writes.
const OUTPUT_WORDS: [&str; 7] = ["log", "logfile", "logdir", "out", "output", "trace", "save"];

fn is_output(name: &str) -> bool {
    name.to_lowercase().split(['_', '-', '.']).any(|word| OUTPUT_WORDS.contains(&word))
}

fn has_model_extension(path: &Path) -> bool {
    path.extension().is_some_and(|end| MODEL_EXTENSIONS.iter().any(|known| end == *known))
}

/// The files that the options of the named algorithms give.
pub fn of_options(config: &Config) -> Files {
    let is_input = |it: &OptionSpec| {
        it.kind == OptionKind::Path && it.scope() != Scope::Training && !is_output(&it.name)
    };
    let given =
        config.named_options().filter(|(_, option, path)| is_input(option) && !path.is_empty());
    given.map(|(name, _, path)| (name, path.into())).collect()
}

/// The code of the installed plugins that play `game`: a library, or the sources in a folder.
pub fn of_plugins(config: &Config, game: GameKind) -> Files {
    let players = config.with_evaluators(config.chosen(game, Ability::Play));
    let plays = |plugin: &&Plugin| {
        plugin.algorithms.iter().any(|own| players.iter().any(|it| it.name == own.name))
    };
    let code = |plugin: &Plugin| {
        let source = Path::new(&plugin.source);
        let files = if source.is_dir() { Manifest::code_in(source) } else { vec![source.into()] };
        let name = |file: &Path| {
            let within = file.strip_prefix(source).unwrap_or(file).iter().map(|it| it.display());
            within.fold(plugin.name.clone(), |name, part| format!("{name}/{part}"))
        };
        Vec::from_iter(files.into_iter().map(|file| (name(&file), file)))
    };
    let installed =
        config.catalog.plugins().iter().filter(|it| Path::new(&it.source).is_absolute());
    installed.filter(plays).flat_map(code).collect()
}

/// Has an engine of ours load its settings, in a process of its own. Returns the further files that
/// its algorithms say they use.
pub fn try_out(program: &Program, game: GameKind) -> anyhow::Result<Files> {
    let ready = ["plugin", "ready", game.name()].map(OsString::from);
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let command = [&program.command[..], &ready].concat();
    let mut process = Process::start(program, &command, &scratch.path().join("log"), None)?;
    let link: &mut dyn Connection = &mut process;
    link.begin(program.ready_timeout())?;
    let answer: Result<Vec<PathBuf>, String> =
        link.wait_for(|_, line| serde_json::from_str(line).ok())?;
    Ok(by_name(answer.map_err(|cause| anyhow!(cause))?))
}

/// Files that are known by their own names.
pub fn by_name(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Files {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    paths.into_iter().map(Into::into).map(|path| (name(&path), path)).collect()
}

/// The models that an outside engine's arguments and options seem to name. Files that it finds by
/// itself cannot be known.
pub fn of_outside(program: &Program) -> Files {
    let words: Vec<String> =
        program.command.iter().map(|word| word.to_string_lossy().into()).collect();
    let arguments = words.windows(2).map(|pair| match pair[1].split_once('=') {
        Some(setting) => setting,
        None => (if pair[0].starts_with('-') { pair[0].as_str() } else { "" }, pair[1].as_str()),
    });
    let options = program.options.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let model = |(name, value): (&str, &str)| {
        let path = program.dir.clone().unwrap_or_default().join(value);
        let is_named = MODEL_WORDS.iter().any(|word| name.to_lowercase().contains(word));
        let seems_model = (is_named || has_model_extension(&path)) && !is_output(name);
        (seems_model && !value.is_empty() && path.exists()).then(|| models_in(value.into(), path))
    };
    arguments.chain(options).filter_map(model).flatten().collect()
}

/// The file itself, or the models in it if it is a folder, such as YaneuraOu's `EvalDir`.
fn models_in(name: String, path: PathBuf) -> Vec<(String, PathBuf)> {
    let Ok(entries) = path.read_dir() else { return vec![(name, path)] };
    let is_model = |it: &PathBuf| has_model_extension(it) || it.extension() == Some("db".as_ref());
    let paths = entries.flatten().map(|entry| entry.path()).filter(is_model);
    by_name(paths).into_iter().map(|(file, path)| (format!("{name}/{file}"), path)).collect()
}

/// The SHA-256 of each file, or of all that a model's folder holds. One that does not exist is `absent`, since its appearing is a change too.
pub fn checksums(files: &Files) -> anyhow::Result<BTreeMap<String, String>> {
    let entry = |(name, path): (&String, &PathBuf)| {
        // Of another folder, such as that of the books, the algorithm names the files that it uses.
        let is_model =
            path.is_dir() && FOLDER_WORDS.iter().any(|word| name.to_lowercase().contains(word));
        let sum = if path.is_file() || is_model { checksum(path) } else { Ok("absent".into()) };
        Ok((name.clone(), sum.with_context(|| format!("cannot read {}", path.display()))?))
    };
    files.iter().map(entry).collect()
}

fn checksum(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    for entry in Manifest::parts(path).flatten().filter(|it| it.file_type().is_file()) {
        let mut file = BufReader::with_capacity(1 << 20, File::open(entry.path())?);
        while let chunk @ [_, ..] = file.fill_buf()? {
            hasher.update(chunk);
            let length = chunk.len();
            file.consume(length);
        }
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
