//! The `[engines.NAME]` tables of a config file.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::anyhow;
use kiban_base::document::{Document, Entry};
use kiban_base::games::GameKind;
use kiban_base::suggest;
use kiban_clients::OUTSIDE;

use crate::plugins::{Catalog, OutsideEngine};

pub const SECTION: &str = "engines";

/// Adds the engines that `document` names.
pub fn add_to(catalog: &mut Catalog, document: &Document) -> anyhow::Result<()> {
    let folder = std::path::absolute(document.folder().join("."))?;
    let mut engines = BTreeMap::<String, OutsideEngine>::new();
    document.apply(|entry| {
        let Some((SECTION, rest)) = entry.key.split_once('.') else { return Ok(()) };
        let (name, key) = rest.split_once('.').unwrap_or((rest, ""));
        let fresh = || OutsideEngine { dir: Some(folder.clone()), ..OutsideEngine::default() };
        set(engines.entry(name.into()).or_insert_with(fresh), key, entry, &folder)
    })?;
    engines.into_iter().try_for_each(|(name, engine)| {
        catalog.add_engine(&name, engine).map_err(|cause| anyhow!("[{SECTION}.{name}]: {cause}"))
    })
}

fn set(engine: &mut OutsideEngine, key: &str, entry: &Entry, folder: &Path) -> Result<(), String> {
    match key {
        "" | "option" if entry.is_table => {}
        "" => return Err("expected a table with a command".into()),
        "command" if entry.values.len() > 1 => {
            return Err("write the command line as one string".into());
        }
        "command" => engine.line = entry.single()?.trim_start_matches(OUTSIDE).into(),
        "dir" => engine.dir = Some(folder.join(entry.single()?)),
        "game" => match GameKind::parse(entry.single()?)? {
            GameKind::Gdl => return Err("a GGP player cannot be an algorithm".into()),
            game => engine.game = Some(game),
        },
        _ if let Some(name) = key.strip_prefix("option.") => {
            if [name, entry.single()?].concat().contains(char::is_control) {
                return Err("it holds a control character".into());
            }
            engine.options.push((name.into(), entry.single()?.into()));
        }
        _ => {
            let first = key.split('.').next().unwrap_or(key);
            return Err(suggest::unknown("key", first, ["command", "dir", "game", "option"]));
        }
    }
    Ok(())
}
