//! The folder of a self-play: what its games are played under, and a journal for each runner.

use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use kiban_base::journal::{self, Journal};
use kiban_base::settings;
use kiban_base::shard::Shard;
use kiban_game::output;
use serde_json::Value;

use crate::game::{Game, VERSION};

const MANIFEST: &str = "selfplay.json";

/// Makes the folder or joins the self-play in it, unless that has other settings. Without a `seed`
/// it takes the folder's. `describe` gives the settings that follow from the seed.
pub fn open(
    folder: &Path,
    seed: Option<u32>,
    describe: impl FnOnce(u32) -> anyhow::Result<Value>,
) -> anyhow::Result<()> {
    let path = folder.join(MANIFEST);
    let _lock = output::lock(&folder.join(".selfplay"))?;
    let read = || anyhow::Ok(serde_json::from_str::<Value>(&kiban_game::text::read(&path)?)?);
    let found = path.exists().then(read).transpose();
    let found = found.with_context(|| format!("cannot read {}", path.display()))?;
    let seed = seed.or_else(|| found.as_ref()?["seed"].as_u64()?.try_into().ok());
    let seed = seed.unwrap_or_else(|| kiban_game::Rng::from_option(0).bits() as u32);
    let mut manifest = describe(seed)?;
    (manifest["version"], manifest["seed"]) = (VERSION.into(), seed.into());
    let has_games = journals(folder)?
        .iter()
        .any(|it| it.metadata().is_ok_and(|it| it.len() > 0) || is_locked(it));
    match &found {
        Some(found) if *found == manifest => {}
        Some(found) if has_games || found["version"] != VERSION => {
            let change = settings::difference("", found, &manifest).unwrap_or_default();
            bail!("{} holds other games ({change}): choose another --out", folder.display());
        }
        _ if !has_games && !files(folder, ".npz")?.is_empty() => {
            bail!("{} holds the arrays of other games: choose another --out", folder.display());
        }
        _ => output::write(&path, |_| true, format!("{manifest:#}\n").as_bytes())?,
    }
    Ok(())
}

/// The files of a self-play whose names have this `end`.
fn files(folder: &Path, end: &str) -> anyhow::Result<Vec<PathBuf>> {
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?;
    let is_wanted = |name: &str| name.starts_with("selfplay") && name.ends_with(end);
    let wanted = entries.flatten().filter(|it| it.file_name().to_str().is_some_and(is_wanted));
    Ok(wanted.map(|it| it.path()).collect())
}

fn journals(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    files(folder, ".jsonl")
}

/// A journal's lock is on a hidden file beside it, since Windows lets nobody read a locked file.
fn lock_file(journal: &Path) -> std::io::Result<File> {
    let name = format!(".{}.lock", journal.file_name().unwrap_or_default().display());
    journal::open_to_append(&journal.with_file_name(name))
}

fn is_locked(journal: &Path) -> bool {
    lock_file(journal).is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

/// Hands each game of a journal to `visit`, and returns where the last one ends.
pub fn scan(path: &Path, mut visit: impl FnMut(Game) -> anyhow::Result<()>) -> anyhow::Result<u64> {
    journal::scan(path, VERSION, |game, _| visit(game))
}

/// The ids of the games in all the journals.
pub fn played(folder: &Path) -> anyhow::Result<HashSet<u32>> {
    let mut ids = HashSet::new();
    for path in journals(folder)? {
        scan(&path, |game| {
            ids.insert(game.id);
            Ok(())
        })?;
    }
    Ok(ids)
}

/// The journal to which one runner adds its games, and its lock. It fails if another runner may be
/// playing the same games.
pub fn open_journal(folder: &Path, shard: Option<Shard>) -> anyhow::Result<(Journal, File)> {
    let part = shard.map(|Shard { number, count }| format!("-{number}-of-{count}"));
    let path = folder.join(format!("selfplay{}.jsonl", part.unwrap_or_default()));
    let _opening = output::lock(&folder.join(".selfplay"))?;
    let sibling_end = shard.map(|shard| format!("-of-{}.jsonl", shard.count));
    let is_rival = |other: &PathBuf| {
        *other == path
            || sibling_end.as_ref().is_none_or(|it| !other.to_string_lossy().ends_with(it))
    };
    ensure!(
        !journals(folder)?.iter().any(|other| is_rival(other) && is_locked(other)),
        "{} is in use: another runner is playing these games",
        folder.display()
    );
    let lock = lock_file(&path)?;
    // A file system without locks is still of use to one runner.
    let _ = lock.try_lock();
    Ok((Journal::open(&path)?, lock))
}

/// The journals beside `own` that no runner has open.
pub fn idle_others(folder: &Path, own: &Journal) -> anyhow::Result<Vec<PathBuf>> {
    let mut others = journals(folder)?;
    others.retain(|other| *other != own.path && !is_locked(other));
    Ok(others)
}
