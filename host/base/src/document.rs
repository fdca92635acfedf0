//! A TOML file as a flat list of keys, each with its line, so that an error can say where it is.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const PATH_HINT: &str = "; put a Windows path in 'single quotes'";

pub struct Entry {
    /// The full key, such as `algorithms.uct.threads`.
    pub key: String,
    /// The value as text, or an array's values.
    pub values: Vec<String>,
    /// Whether it is a table without keys.
    pub is_table: bool,
    line: usize,
}

impl Entry {
    pub fn single(&self) -> Result<&str, String> {
        match &self.values[..] {
            [value] => Ok(value),
            _ => Err("expected a single value".into()),
        }
    }
}

pub struct Document {
    path: PathBuf,
    /// In the file's order.
    pub entries: Vec<Entry>,
}

impl Document {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let text = kiban_game::text::read(path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        Self::parse(&text, path).map_err(|error| anyhow!(text.explain(error)))
    }

    pub fn parse(text: &str, path: &Path) -> anyhow::Result<Self> {
        let line_at =
            |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        let table = DeTable::parse(text).map_err(|error| {
            let line = line_at(error.span().map_or(0, |span| span.start));
            let source = text.lines().nth(line - 1).unwrap_or_default().trim();
            let is_wide = |mark: char| mark == '\u{3000}' || ('！'..='～').contains(&mark);
            let hint = match () {
                () if source.contains('\\') => PATH_HINT,
                () if source.contains(is_wide) => "; the line has full-width characters or spaces",
                () => "",
            };
            let source = kiban_game::text::excerpt(source);
            anyhow!("{}:{line}: {source}: {}{hint}", path.display(), error.message())
        })?;
        if let Some(span) = table.get_ref().values().find_map(|value| false_escape(value, text)) {
            let (line, source) = (line_at(span.start), kiban_game::text::excerpt(&text[span]));
            let cause = "a backslash in it makes a control character";
            bail!("{}:{line}: {source}: {cause}{PATH_HINT}", path.display());
        }
        let mut entries = Vec::new();
        flatten(table.get_ref(), "", &line_at, &mut entries);
        entries.sort_by_key(|entry| entry.line);
        Ok(Self { path: path.into(), entries })
    }

    /// What paths in the file are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// Hands every entry to `accept`, and gives its first complaint the file, line and key.
    pub fn apply(
        &self,
        mut accept: impl FnMut(&Entry) -> Result<(), String>,
    ) -> anyhow::Result<()> {
        self.entries.iter().try_for_each(|entry| {
            accept(entry).map_err(|cause| {
                anyhow!("{}:{}: {}: {cause}", self.path.display(), entry.line, entry.key)
            })
        })
    }
}

/// The place in `text` of a string such as `"go\taught"`, which is valid TOML and holds a tab. Whoever
/// wants a control character can have it in a `"""multi-line string"""`.
fn false_escape(value: &Spanned<DeValue>, text: &str) -> Option<Range<usize>> {
    match value.get_ref() {
        DeValue::Table(table) => table.values().find_map(|it| false_escape(it, text)),
        DeValue::Array(items) => items.iter().find_map(|it| false_escape(it, text)),
        DeValue::String(string) => {
            let source = &text[value.span()];
            let is_escaped = |c: char| c.is_control() && !source.contains(c);
            (string.contains(is_escaped) && !source.starts_with("\"\"\"")).then(|| value.span())
        }
        _ => None,
    }
}

fn flatten(
    table: &DeTable,
    prefix: &str,
    line_at: &dyn Fn(usize) -> usize,
    entries: &mut Vec<Entry>,
) {
    for (name, value) in table {
        let (key, line) = (format!("{prefix}{}", name.get_ref()), line_at(name.span().start));
        let values = match value.get_ref() {
            DeValue::Table(inner) => {
                // The table's own name is checked first, at its own line.
                if inner.is_empty() || prefix.is_empty() || prefix == "algorithms." {
                    let (key, values) = (key.clone(), Vec::new());
                    entries.push(Entry { key, values, is_table: true, line });
                }
                flatten(inner, &format!("{key}."), line_at, entries);
                continue;
            }
            // The tables of an array are numbered from 1, as in `engine.2.name`.
            DeValue::Array(items)
                if !items.is_empty() && items.iter().all(|item| item.get_ref().is_table()) =>
            {
                let tables = items.iter().filter_map(|item| item.get_ref().as_table());
                for (inner, number) in tables.zip(1..) {
                    flatten(inner, &format!("{key}.{number}."), line_at, entries);
                }
                continue;
            }
            DeValue::Array(items) => items.iter().map(|item| scalar(item.get_ref())).collect(),
            single => vec![scalar(single)],
        };
        entries.push(Entry { key, values, is_table: false, line });
    }
}

fn scalar(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_or_else(|_| number.as_str().into(), |number| number.to_string()),
        DeValue::Float(number) => number.as_str().into(),
        DeValue::Boolean(switch) => switch.to_string(),
        other => format!("({})", other.type_str()),
    }
}
