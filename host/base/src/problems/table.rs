//! Problems in a table, as a spreadsheet saves it or as someone types it.

use csv::StringRecord;
use kiban_records::limits::MAX_RECORDS;
use kiban_records::text::half_width;
use kiban_renju::Point;

use super::input::game_of;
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
        let mut records = records(text, delimiter, true);
        let table = (records.by_ref().take(MAX_ROWS_ABOVE_HEADER))
            .find_map(|(_, _, header)| Table::with_header(header, delimiter))?;
        let rows = records
            .flat_map(|(line, source, record)| table.untangled(line, source, record))
            .filter(|(_, record)| !table.is_blank_or_comment(record))
            .map(|(line, record)| table.row(line, &record));
        Some((table.game, rows.take(MAX_RECORDS + 1).collect()))
    })
}

/// Each record, after the number of its first line and the text that it was read from.
fn records(
    text: &str,
    delimiter: u8,
    quoting: bool,
) -> impl Iterator<Item = (usize, &str, StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).quoting(quoting).has_headers(false).flexible(true);
    let mut reader = builder.trim(csv::Trim::All).from_reader(text.as_bytes());
    std::iter::from_fn(move || {
        let (start, mut record) = (reader.position().clone(), StringRecord::new());
        reader.read_record(&mut record).ok()?.then_some(())?;
        let read = &text[start.byte() as usize..reader.position().byte() as usize];
        let source = read.trim_start_matches('\n');
        Some((start.line() as usize + read.len() - source.len(), source, record))
    })
}

struct Table {
    header: StringRecord,
    delimiter: u8,
    game: GameKind,
}

impl Table {
    fn with_header(header: StringRecord, delimiter: u8) -> Option<Self> {
        let has = |name| header.iter().any(|cell| cell.eq_ignore_ascii_case(name));
        let game = match () {
            () if has("sfen") => GameKind::Shogi,
            () if has("black") && has("white") => GameKind::Renju,
            () => return None,
        };
        Some(Self { header, delimiter, game })
    }

    fn cell<'a>(&self, record: &'a StringRecord, name: &str) -> &'a str {
        let column = self.header.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        column.and_then(|index| record.get(index)).unwrap_or_default()
    }

    /// The words of a cell of a renju table, in lower case.
    fn words(&self, record: &StringRecord, name: &str) -> Vec<String> {
        let cell: String = self.cell(record, name).chars().map(half_width).collect();
        let words = cell.split(|c: char| c.is_whitespace() || ",;、".contains(c));
        words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
    }

    fn has_position(&self, record: &StringRecord) -> bool {
        if self.game == GameKind::Shogi {
            let sfen = self.cell(record, "sfen");
            return game_of(sfen).is_some() && !sfen.starts_with('#');
        }
        let starts_with_point =
            |word: &String| Point::split_list(word).next().and_then(Point::parse);
        ["black", "white"]
            .iter()
            .any(|side| self.words(record, side).first().and_then(starts_with_point).is_some())
    }

    /// The record of `source`. A quote that someone typed into a cell can join cells and whole rows
    /// into one. So if the lines hold more positions when each is read alone, they are read so.
    fn untangled(
        &self,
        line: usize,
        source: &str,
        record: StringRecord,
    ) -> Vec<(usize, StringRecord)> {
        let found = usize::from(self.has_position(&record));
        if !source.contains('"') || (found == 1 && source.lines().count() == 1) {
            return vec![(line, record)];
        }
        let alone = |text: &str| {
            let read = |quoting| records(text, self.delimiter, quoting).next().map(|it| it.2);
            read(true).filter(|record| self.has_position(record)).or_else(|| read(false))
        };
        let lines: Vec<_> = (line..)
            .zip(source.lines())
            .filter_map(|(line, text)| Some((line, alone(text)?)))
            .collect();
        let positions = lines.iter().filter(|(_, record)| self.has_position(record)).count();
        if positions > found { lines } else { vec![(line, record)] }
    }

    /// `# Easy ones` is a comment, but `#1` is an id.
    fn is_blank_or_comment(&self, record: &StringRecord) -> bool {
        let is_alone = record.iter().skip(1).all(str::is_empty);
        match record[0].strip_prefix('#') {
            None => is_alone && record[0].is_empty(),
            Some(_) if self.has_position(record) => false,
            Some(rest) => {
                rest.starts_with(' ')
                    || self.cell(record, "sfen").starts_with('#')
                    || (is_alone && rest.parse::<u64>().is_err())
            }
        }
    }

    fn row(&self, line: usize, record: &StringRecord) -> Row {
        let field = |&(name, key): &(&str, &str)| {
            let words = self.words(record, name).join(",");
            // A spreadsheet may show the size 15 as 15.0 or 15,00.
            let whole = words.split_once(['.', ',']).filter(|it| it.1.bytes().all(|b| b == b'0'));
            let value = whole.map_or(&*words, |(whole, _)| whole);
            (!value.is_empty()).then(|| format!("{key}={value} "))
        };
        let written = if self.game == GameKind::Shogi {
            Ok(self.cell(record, "sfen").into())
        } else if record.iter().skip(self.header.len()).any(|cell| Point::parse(cell).is_some()) {
            Err("it has more cells than the header: put each side's stones in quotes".into())
        } else {
            Ok(RENJU_COLUMNS.iter().filter_map(field).collect())
        };
        Row { line, id: self.cell(record, "id").into(), written }
    }
}
