//! Finds the problems in what the user named: positions, lists, tables, diagrams and folders.

use std::path::Path;

use kiban_game::{Game, text};
use kiban_sdk::Position;
use kiban_shogi::mate::{DEFENDER, Frame};
use kiban_shogi::{Shogi, diagram};

use crate::games::GameKind;

/// The files of a folder that are read.
const EXTENSIONS: [&str; 9] = ["sfen", "txt", "tsv", "csv", "kif", "kifu", "ki2", "ki2u", "bod"];

/// A problem as it was written, or why it could not be read.
pub struct Posed {
    pub id: String,
    /// Where it stands, for messages.
    pub place: String,
    written: Result<String, String>,
}

impl Posed {
    /// An SFEN, perhaps as USI's `position` gives it, with moves.
    fn game(&self) -> Result<Shogi, String> {
        let written = self.written.clone()?;
        let written = written.trim().trim_start_matches("position").trim();
        let (start, moves) = written.split_once(" moves").unwrap_or((written, ""));
        if start.is_empty() {
            return Err("the position is empty".into());
        }
        Shogi::from_history(start, &moves.split_whitespace().collect::<Vec<_>>())
            .map_err(|error| error.0)
    }

    /// In its usual spelling if it is valid, or else as written.
    pub fn sfen(&self) -> Option<String> {
        self.game().map(|game| game.sfen()).ok().or(self.written.clone().ok())
    }

    pub fn position(&self) -> Result<Position, String> {
        let game = self.game()?;
        if Frame::of(game.position()).1.king(DEFENDER).is_none() {
            return Err("impossible position: the defender has no king".into());
        }
        Ok(GameKind::Shogi.position(game.sfen(), Vec::new(), game.to_move()))
    }

    fn unreadable(path: &Path, place: String, cause: impl ToString) -> Self {
        Self { id: stem(path), place, written: Err(cause.to_string()) }
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn looks_like_position(text: &str) -> bool {
    let text = text.trim();
    let first = text.split_whitespace().next().unwrap_or_default();
    ["sfen", "position", "startpos"].contains(&first)
        || (first.matches('/').count() >= 6 && text.contains(' '))
}

pub fn gather(names: &[String]) -> Vec<Posed> {
    // An SFEN without quotes arrives as three or four words.
    let joined = [names.join(" ")];
    let unquoted =
        (3..=5).contains(&names.len()) && names.iter().any(|word| word == "b" || word == "w");
    let names = if unquoted && looks_like_position(&joined[0]) { &joined } else { names };
    let mut problems = Vec::new();
    for (name, number) in names.iter().zip(1..) {
        let path = Path::new(name);
        if path.is_dir() {
            read_folder(path, &mut problems);
        } else if !path.exists() && looks_like_position(name) {
            let id = format!("position-{number}");
            problems.push(Posed { place: id.clone(), id, written: Ok(name.clone()) });
        } else {
            problems.extend(read_file(path));
        }
    }
    problems
}

/// Reads the problem files in and below `folder`, in the order of their names.
fn read_folder(folder: &Path, problems: &mut Vec<Posed>) {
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
                Err(error) => {
                    problems.push(Posed::unreadable(&path, path.display().to_string(), error))
                }
            }
        } else if let Some(extension) =
            path.extension().map(|end| end.to_string_lossy().to_lowercase())
        {
            let found = if EXTENSIONS.contains(&extension.as_str()) {
                read_file(&path)
            } else {
                Vec::new()
            };
            // A text file without any position is a note that lies among the problems.
            let has_position =
                |posed: &Posed| posed.written.as_deref().is_ok_and(looks_like_position);
            if extension != "txt" || found.iter().any(has_position) {
                problems.extend(found);
            }
        }
    }
    if problems.len() == before {
        problems.push(Posed::unreadable(
            folder,
            folder.display().to_string(),
            "no problem file in this folder",
        ));
    }
}

fn read_file(path: &Path) -> Vec<Posed> {
    let file = path.display();
    let text = match text::read(path) {
        Ok(text) => text,
        Err(error) => {
            return vec![Posed::unreadable(
                path,
                file.to_string(),
                format!("cannot read it: {error}"),
            )];
        }
    };
    if kiban_gdl::Rules::parse(&text).is_ok() {
        let cause = "it is a GDL rulesheet, not a shogi problem";
        return vec![Posed::unreadable(path, file.to_string(), cause)];
    }
    if diagram::is_record(&text) {
        return vec![match diagram::problem(&text) {
            Ok(sfen) => Posed { id: stem(path), place: file.to_string(), written: Ok(sfen) },
            Err(error) => Posed::unreadable(path, format!("{file}:{}", error.line), error),
        }];
    }
    let rows = table_rows(&text).unwrap_or_else(|| {
        let lines = text
            .lines()
            .map(str::trim)
            .zip(1..)
            .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        lines
            .map(|(line, number)| (number, String::new(), line.trim_matches('"').to_owned()))
            .collect()
    });
    if rows.is_empty() {
        return vec![Posed::unreadable(path, file.to_string(), "no problem in this file")];
    }
    let posed = |(line, id, written): (u64, String, String)| {
        let place =
            if id.is_empty() { format!("{file}:{line}") } else { format!("{file}:{line}: {id}") };
        Posed {
            id: if id.is_empty() { format!("{}:{line}", stem(path)) } else { id },
            place,
            written: Ok(written),
        }
    };
    rows.into_iter().map(posed).collect()
}

/// The line, id and position of each row under a header with an `sfen` column, whatever the
/// delimiter and whatever stands above the header. `None` if there is no such header.
fn table_rows(text: &str) -> Option<Vec<(u64, String, String)>> {
    [b'\t', b',', b';'].into_iter().find_map(|delimiter| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut records = reader.from_reader(text.as_bytes()).into_records().flatten();
        let column = |record: &csv::StringRecord, name| {
            record.iter().position(|cell| cell.eq_ignore_ascii_case(name))
        };
        let (sfen, id) =
            records.find_map(|record| Some((column(&record, "sfen")?, column(&record, "id"))))?;
        let rows = records.filter(|record| {
            record.iter().any(|cell| !cell.is_empty()) && !record[0].starts_with('#')
        });
        let row = |record: csv::StringRecord| {
            let cell = |index: Option<usize>| {
                index.and_then(|index| record.get(index)).unwrap_or_default().to_owned()
            };
            (record.position().map_or(0, csv::Position::line), cell(id), cell(Some(sfen)))
        };
        Some(rows.map(row).collect())
    })
}
