//! Finds the problems in what the user named: positions, lists, tables, diagrams and folders.

use std::path::Path;

use kiban_base::games::GameKind;
use kiban_game::text;
use kiban_renju::{Rule, Setup, records};
use kiban_shogi::diagram::DiagramError;

use super::posed::{ProblemInput, game_of};
use super::table;
use super::table::Row;

/// The files of a folder that are read.
const EXTENSIONS: [&str; 12] =
    ["sfen", "txt", "tsv", "csv", "kif", "kifu", "ki2", "ki2u", "bod", "csa", "psq", "sgf"];

fn unreadable(path: &Path, cause: impl ToString) -> ProblemInput {
    ProblemInput::unreadable(stem(path), path.display().to_string(), cause)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub fn gather(names: &[String], rule: Rule) -> Vec<ProblemInput> {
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
            read_folder(path, rule, &mut problems);
        } else if let Some(game) = game_of(name).filter(|_| !path.exists()) {
            let id = format!("position-{number}");
            problems.push(ProblemInput::new(id.clone(), id, name, game, rule));
        } else {
            problems.extend(read_file(path, rule));
        }
    }
    problems
}

/// Reads the problem files in and below `folder`, in the order of their names.
fn read_folder(folder: &Path, rule: Rule, problems: &mut Vec<ProblemInput>) {
    let before = problems.len();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_dir() && (path == folder || !path.is_symlink()) {
            match path.read_dir() {
                Ok(entries) => {
                    let mut inside: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
                    inside.retain(|path| !stem(path).starts_with('.'));
                    // Shorter names first puts 2.kif before 10.kif.
                    inside.sort_by_key(|path| {
                        std::cmp::Reverse((path.as_os_str().len(), path.clone()))
                    });
                    pending.append(&mut inside);
                }
                Err(error) => problems.push(unreadable(&path, error)),
            }
        } else if let Some(extension) =
            path.extension().map(|end| end.to_string_lossy().to_lowercase())
        {
            let found = if EXTENSIONS.contains(&extension.as_str()) {
                read_file(&path, rule)
            } else {
                Vec::new()
            };
            // A text file without any position is a note that lies among the problems.
            let has_position =
                |input: &ProblemInput| input.text.as_deref().and_then(game_of).is_some();
            if extension != "txt" || found.iter().any(has_position) {
                problems.extend(found);
            }
        }
    }
    if problems.len() == before {
        problems.push(unreadable(folder, "no problem file in this folder"));
    }
}

fn read_file(path: &Path, rule: Rule) -> Vec<ProblemInput> {
    match text::read(path) {
        Ok(text) => read_text(path, &text, rule),
        Err(error) => vec![unreadable(path, format!("cannot read it: {error}"))],
    }
}

/// The problems in the `text` of the file at `path`.
pub fn read_text(path: &Path, text: &str, rule: Rule) -> Vec<ProblemInput> {
    let file = path.display();
    if let Some(found) = records::problem(text, rule) {
        return vec![match found {
            Ok(setup) => ProblemInput::new(
                stem(path),
                file.to_string(),
                &setup.to_string(),
                GameKind::Renju,
                rule,
            ),
            Err(cause) => unreadable(path, cause),
        }];
    }
    if kiban_gdl::Rules::parse(text).is_ok() {
        return vec![unreadable(path, "it is a GDL rulesheet, not a shogi problem")];
    }
    if kiban_shogi::records::is_record(text) {
        let problems = kiban_shogi::records::problems(text);
        let is_alone = problems.len() == 1;
        let input = |(found, number): (Result<String, DiagramError>, usize)| {
            let id = if is_alone { stem(path) } else { format!("{}#{number}", stem(path)) };
            match found {
                Ok(position) => {
                    ProblemInput::new(id, file.to_string(), &position, GameKind::Shogi, rule)
                }
                Err(error) => ProblemInput::unreadable(id, format!("{file}:{}", error.line), error),
            }
        };
        return problems.into_iter().zip(1..).map(input).collect();
    }
    let is_labelled = |line: &str| ["black ", "white "].iter().any(|it| line.starts_with(it));
    let is_game = |line: &str| {
        let usual = Setup::empty((15, 15), rule);
        is_labelled(line) && records::read(line.as_bytes(), &usual).iter().all(|it| it.1.is_ok())
    };
    if text.lines().next().is_some_and(is_game) {
        return vec![unreadable(path, "it holds games of renju with their results, not problems")];
    }
    let (game, rows) = table::rows(text).unwrap_or_else(|| {
        let lines = text.lines().map(|line| line.trim().trim_matches('"')).zip(1..);
        let lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        let game = lines.clone().find_map(|(line, _)| game_of(line)).unwrap_or(GameKind::Shogi);
        (
            game,
            lines
                .map(|(written, line)| Row { line, id: String::new(), written: Ok(written.into()) })
                .collect(),
        )
    });
    if rows.is_empty() {
        return vec![unreadable(path, "no problem in this file")];
    }
    let input = |Row { line, id, written }| {
        let (id, place) = match id.as_str() {
            "" => (format!("{}:{line}", stem(path)), format!("{file}:{line}")),
            _ => (id.clone(), format!("{file}:{line}: {id}")),
        };
        match written {
            Ok(written) => ProblemInput::new(id, place, &written, game, rule),
            Err(cause) => ProblemInput { game, ..ProblemInput::unreadable(id, place, cause) },
        }
    };
    rows.into_iter().map(input).collect()
}
