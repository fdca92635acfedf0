//! Joins shards into one `games.jsonl`, in the order of the ids.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use kiban_base::journal::open_to_append;

use super::folder::{EditLock, GAMES, MatchFolder, OpenMode};

/// Where a game's line is.
struct Place {
    file: usize,
    bytes: Range<u64>,
    digest: u64,
}

/// Merges the matches in `sources` into `target`, which may be one of them.
pub fn folders(
    sources: &[PathBuf],
    target: Option<&Path>,
) -> anyhow::Result<(MatchFolder, EditLock)> {
    let mut sources =
        sources.iter().map(|path| MatchFolder::inspect(path)).collect::<Result<Vec<_>, _>>()?;
    let target = match (target, &sources[..]) {
        (Some(target), _) => target.to_owned(),
        (None, [only]) => only.path.clone(),
        (None, _) => bail!("name the folder for the whole match with --out"),
    };
    sources.sort_by_key(|source| std::cmp::Reverse(source.manifest.detail()));
    let first = &sources[0];
    for other in &sources {
        if let Some(difference) = other.manifest.difference(&first.manifest) {
            let [first, other] = [first, other].map(|folder| folder.path.display());
            bail!("{other} holds a match with a different set-up from {first}'s: {difference}");
        }
    }
    let mode = OpenMode { is_shared: true, ..OpenMode::default() };
    let (folder, lock) = MatchFolder::open(&target, &first.manifest, mode)?;
    let home = target.canonicalize()?;
    sources.retain(|source| source.path.canonicalize().is_ok_and(|path| path != home));
    gather(&folder, &lock, &sources)?;
    Ok((folder, lock))
}

/// Moves the games of the folder's journals, and copies those of `others`, into its `games.jsonl`.
pub fn gather(folder: &MatchFolder, _: &EditLock, others: &[MatchFolder]) -> anyhow::Result<()> {
    let mut files = folder.files()?;
    let own_files = files.len();
    // A journal that can be locked has no shard at work on it, so it is read whole and can go.
    let is_idle = |path: &&PathBuf| open_to_append(path).is_ok_and(|file| file.try_lock().is_ok());
    let idle: Vec<PathBuf> = files[1..].iter().filter(is_idle).cloned().collect();
    for other in others {
        files.append(&mut other.files()?);
    }

    let mut places = BTreeMap::new();
    for (file, path) in files.iter().enumerate() {
        folder.manifest.scan(path, |entry, bytes| {
            let digest = entry.digest();
            let first = places.entry(entry.id).or_insert(Place { file, bytes, digest });
            ensure!(
                first.digest == digest,
                "game {} was played twice, and differently in {}",
                entry.id,
                files[first.file].display()
            );
            if first.file == file && file >= own_files {
                folder.write_records(&entry)?;
            }
            Ok(())
        })?;
    }

    folder.replace(GAMES, |out| {
        let (mut line, mut open) = (Vec::new(), None);
        for Place { file, bytes, .. } in places.into_values() {
            // One file at a time, since a large array has more shards than a process has handles.
            let source = match open.take() {
                Some((index, source)) if index == file => source,
                _ => File::open(&files[file])?,
            };
            let (_, source) = open.insert((file, source));
            line.resize((bytes.end - bytes.start) as usize, 0);
            source.seek(SeekFrom::Start(bytes.start))?;
            source.read_exact(&mut line)?;
            out.write_all(line.trim_ascii())?;
            out.write_all(b"\n")?;
        }
        Ok(())
    })?;
    Ok(idle.iter().try_for_each(fs::remove_file)?)
}
