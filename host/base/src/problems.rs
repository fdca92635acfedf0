//! Finds the problems in what the user named: positions, lists, tables, diagrams and folders.

mod file;
mod input;
mod table;

use std::path::Path;

use kiban_game::text;
use walkdir::{DirEntry, WalkDir};

pub use self::file::read_bytes;
use self::file::{stem, unreadable};
use self::input::game_of;
pub use self::input::{ProblemInput, ReadArgs};
use crate::games::GameKind;

/// The files of a folder that are read, beside the games' records.
const EXTENSIONS: [&str; 3] = ["tsv", "csv", "bod"];
/// Those that are read too, but may be notes that lie among the problems.
const NOTE_EXTENSIONS: [&str; 2] = ["txt", "json"];

pub fn gather(names: &[String], args: ReadArgs) -> Vec<ProblemInput> {
    // A position without quotes arrives as several words.
    let joined = [names.join(" ")];
    let is_one = match game_of(&joined[0]) {
        Some(GameKind::Shogi) => {
            (3..=5).contains(&names.len()) && names.iter().any(|word| word == "b" || word == "w")
        }
        Some(_) => names.iter().all(|word| !word.contains(' ') && !Path::new(word).exists()),
        None => false,
    };
    let mut problems = Vec::new();
    for (name, number) in (if is_one { &joined } else { names }).iter().zip(1..) {
        let path = Path::new(name);
        if path.is_dir() {
            read_folder(path, args, &mut problems);
        } else if let Some(game) = game_of(name).filter(|_| !path.exists()) {
            let id = format!("position-{number}");
            problems.push(ProblemInput::new(id.clone(), id, name, game, args));
        } else {
            problems.extend(read_file(path, args).unwrap_or_else(|it| vec![unreadable(path, it)]));
        }
    }
    problems
}

/// Reads the problem files in and below `folder`, in the order of their names.
fn read_folder(folder: &Path, args: ReadArgs, problems: &mut Vec<ProblemInput>) {
    let before = problems.len();
    // Shorter names first puts 2.kif before 10.kif.
    let order = |entry: &DirEntry| (entry.file_name().len(), entry.file_name().to_owned());
    let entries = WalkDir::new(folder).min_depth(1).sort_by_key(order).into_iter();
    for entry in entries.filter_entry(|entry| !stem(entry.path()).starts_with('.')) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => problems.extend(read_found_file(entry.path(), args)),
            Err(error) => {
                let cause = error.io_error().map_or(error.to_string(), ToString::to_string);
                problems.push(unreadable(error.path().unwrap_or(folder), cause));
            }
        }
    }
    if problems.len() == before {
        problems.push(unreadable(folder, "no problem file in this folder"));
    }
}

/// The problems in a file that lies in a folder, and so may be meant for something else.
fn read_found_file(path: &Path, args: ReadArgs) -> Vec<ProblemInput> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_among = |extensions: &[&str]| extensions.contains(&extension.as_str());
    if is_among(&EXTENSIONS)
        || is_among(&kiban_shogi::records::problem_extensions())
        || is_among(&kiban_go::records::problem_extensions())
        || is_among(&kiban_renju::records::problem_extensions())
    {
        read_file(path, args).unwrap_or_else(|cause| vec![unreadable(path, cause)])
    } else if is_among(&NOTE_EXTENSIONS) {
        read_file(path, args).unwrap_or_default()
    } else {
        Vec::new()
    }
}

/// The error says that the file is in no format for problems.
fn read_file(path: &Path, args: ReadArgs) -> Result<Vec<ProblemInput>, String> {
    match text::read_bytes(path) {
        Ok(bytes) => read_bytes(path, &bytes, args),
        Err(error) => Ok(vec![unreadable(path, format!("cannot read it: {error}"))]),
    }
}
