//! Takes the shogi options that the user has left alone from YaneuraOu's option files.

use std::path::Path;

use kiban_game::text::{self, excerpt};
use kiban_records::text::half_width;
use kiban_sdk::{OptionKind, OptionSpec, Options, Result, Task};
use kiban_shogi::option_file;

/// The option with which some engines are told how a network's layer stack is chosen.
const STACK_CHOICE: &str = "LS_BUCKET_MODE";

/// The options, as the files that were read so far have changed them.
pub struct OptionFiles<'a> {
    given: &'a Options,
    declared: Vec<OptionSpec>,
    pub options: Options,
    /// The last value of [`STACK_CHOICE`].
    pub stack_choice: Option<String>,
}

impl<'a> OptionFiles<'a> {
    /// The files can set the `declared` options.
    pub fn new(given: &'a Options, declared: Vec<OptionSpec>) -> Self {
        Self { given, declared, options: given.clone(), stack_choice: None }
    }

    /// Follows the file at `path`, if there is one. It does not set the options named in `fixed`.
    pub fn read(&mut self, path: &Path, fixed: &[&str], task: &Task) -> Result<()> {
        if !path.exists() {
            return Ok(());
        }
        let file = path.display();
        let text = text::read(path).map_err(|error| format!("cannot read {file}: {error}"))?;
        task.uses_file(path);
        let mut ignored = Vec::new();
        for (name, value) in option_file::parse(&text) {
            let is_named = |known: &str| known.eq_ignore_ascii_case(name);
            let Some(spec) = self.declared.iter().find(|it| is_named(&it.name)) else {
                if is_named(STACK_CHOICE) {
                    self.stack_choice = Some(value.into());
                } else if !fixed.iter().any(|it| is_named(it)) {
                    ignored.push(excerpt(name));
                }
                continue;
            };
            let name = spec.name.as_str();
            let refusal = || format!("{file}: {name} cannot be '{}'", excerpt(value));
            let value = checked(&spec.kind, value).ok_or_else(refusal)?;
            let given: String = self.given.get(name)?;
            if given == spec.default && !fixed.contains(&name) {
                task.info(&format!("{file} sets {name} to {value}"));
                self.options.set(name, value);
            } else if given != value && spec.kind != OptionKind::Path {
                task.warn(&format!("your {name} of {given} wins over the {value} in {file}"));
            }
        }
        if !ignored.is_empty() {
            task.info(&format!("{file}: Kiban has no use for {}", ignored.join(", ")));
        }
        Ok(())
    }
}

/// The value as the host would have given it.
fn checked(kind: &OptionKind, value: &str) -> Option<String> {
    let plain: String = value.chars().map(half_width).collect();
    match kind {
        OptionKind::Int(range) => {
            Some(plain.parse().ok().filter(|it| range.contains(it))?.to_string())
        }
        OptionKind::Bool => Some(plain.to_lowercase().parse::<bool>().ok()?.to_string()),
        OptionKind::Choice(all) => all.iter().find(|it| it.eq_ignore_ascii_case(&plain)).cloned(),
        _ => Some(value.into()),
    }
}
