//! Problems in a table, as a spreadsheet saves it.

use kiban_records::limits::MAX_RECORDS;
use kiban_renju::Point;

use crate::games::GameKind;

pub struct Row {
    pub line: usize,
    pub id: String,
    /// Or why the row cannot be read.
    pub written: Result<String, String>,
}

/// Looking further would make a long file in another format slow to read.
const MAX_ROWS_ABOVE_HEADER: usize = 1000;

/// The columns of a renju table, each with the field of a setup that it fills.
const RENJU_COLUMNS: [(&str, &str); 6] = [
    ("black", "black"),
    ("white", "white"),
    ("attacker", "turn"),
    ("turn", "turn"),
    ("size", "size"),
    ("rule", "rule"),
];

/// The rows under a header with an `sfen` column, or with `black` and `white`, whatever the
/// delimiter and whatever stands above the header. `None` if there is no such header.
pub fn rows(text: &str) -> Option<(GameKind, Vec<Row>)> {
    [b'\t', b',', b';'].into_iter().find_map(|delimiter| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut records = reader.from_reader(text.as_bytes()).into_records().flatten();
        let column = |record: &csv::StringRecord, name: &str| {
            record.iter().position(|cell| cell.eq_ignore_ascii_case(name))
        };
        let header = records.by_ref().take(MAX_ROWS_ABOVE_HEADER).find(|record| {
            column(record, "sfen")
                .or(column(record, "black").and(column(record, "white")))
                .is_some()
        })?;
        let rows = records.filter(|record| {
            record.iter().any(|cell| !cell.is_empty()) && !record[0].starts_with('#')
        });
        let game =
            if column(&header, "sfen").is_some() { GameKind::Shogi } else { GameKind::Renju };
        let row = |record: csv::StringRecord| {
            let cell = |name| {
                column(&header, name).and_then(|index| record.get(index)).unwrap_or_default()
            };
            let field = |&(name, key): &(&'static str, &str)| {
                let words: Vec<&str> =
                    cell(name).split([',', ';', ' ']).filter(|word| !word.is_empty()).collect();
                (!words.is_empty()).then(|| format!("{key}={} ", words.join(",").to_lowercase()))
            };
            let written = if game == GameKind::Shogi {
                Ok(cell("sfen").into())
            } else if record.iter().skip(header.len()).any(|cell| Point::parse(cell).is_some()) {
                Err("it has more cells than the header: put each side's stones in quotes".into())
            } else {
                Ok(RENJU_COLUMNS.iter().filter_map(field).collect())
            };
            Row {
                line: record.position().map_or(0, |position| position.line() as usize),
                id: cell("id").into(),
                written,
            }
        };
        Some((game, rows.take(MAX_RECORDS + 1).map(row).collect()))
    })
}
