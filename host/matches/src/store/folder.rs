//! A match's folder, and who may write in it when.
//!
//! A runner of the whole match has the folder to itself and adds to `games.jsonl`. Shards share the
//! folder, and each adds to a journal of its own, which a merge later moves into `games.jsonl`.
//! The system releases a lock when its holder dies, so none is ever stale.

use std::fs::{File, TryLockError};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, bail, ensure};
use kiban_base::journal::{Journal, open_to_append};
use kiban_base::shard::Shard;
use kiban_game::output;

use super::finished_game::FinishedGame;
use super::manifest::MatchManifest;
use super::own_files::is_own;
use super::records::RecordFormat;
use super::rulesheet::SHEET_FILE;
use super::standings::Standings;
use super::{manifest, own_files, records};

pub const GAMES: &str = "games.jsonl";
/// Held for as long as games are played.
const RUN_LOCK: &str = ".run.lock";
/// Held for a moment, while files are read together or replaced.
const EDIT_LOCK: &str = ".edit.lock";

/// What a process wants of the folder.
#[derive(Clone, Copy, Debug, Default)]
pub struct OpenMode {
    /// Whether others may work there meanwhile.
    pub is_shared: bool,
    /// Whether its manifest may replace that of a match without games, which a mistake leaves behind.
    pub may_replace: bool,
    /// Whether its manifest may have more games than the folder's.
    pub may_extend: bool,
}

pub struct MatchFolder {
    pub path: PathBuf,
    pub manifest: MatchManifest,
    run_lock: Option<File>,
}

/// While this lives, no other process moves games between the folder's files.
pub struct EditLock(#[expect(dead_code, reason = "closing the file unlocks it")] File);

impl MatchFolder {
    /// Makes a new folder under `matches/`.
    pub fn unused(game: &str) -> anyhow::Result<PathBuf> {
        fs::create_dir_all("matches").context("cannot write to matches")?;
        for number in 1_u64.. {
            let path = PathBuf::from(format!("matches/{game}-{number}"));
            match fs::create_dir(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                made => return made.context("cannot write to matches").map(|()| path),
            }
        }
        unreachable!("there are not so many folders")
    }

    /// Opens a match in order to read it, whoever else is at work there.
    pub fn inspect(path: &Path) -> anyhow::Result<Self> {
        ensure!(path.join(manifest::FILE).exists(), "{} holds no match", path.display());
        Ok(Self { path: path.into(), manifest: MatchManifest::read(path)?, run_lock: None })
    }

    /// That of the match at `path`, unless another may still take its place.
    pub fn manifest_with_games(path: &Path) -> Option<MatchManifest> {
        let folder = Self::inspect(path).ok()?;
        let has_begun = folder.is_being_played() || path.join(own_files::SLURM).exists();
        (has_begun || folder.has_games().ok()?).then_some(folder.manifest)
    }

    /// Makes the folder or joins the match in it, unless that is another match or is being played.
    pub fn open(
        path: &Path,
        manifest: &MatchManifest,
        mode: OpenMode,
    ) -> anyhow::Result<(Self, EditLock)> {
        let cannot_write = || format!("cannot write to {}", path.display());
        fs::create_dir_all(path).with_context(cannot_write)?;
        let mut folder = Self { path: path.into(), manifest: manifest.clone(), run_lock: None };
        let edit_lock = folder.edit()?;
        for name in own_files::names(manifest) {
            folder.check_replaceable(&name)?;
        }
        let lock = open_to_append(&path.join(RUN_LOCK)).with_context(cannot_write)?;
        let is_alone = !is_held(lock.try_lock());
        let is_free = if mode.is_shared {
            let _ = lock.unlock();
            wins(|| lock.try_lock_shared())
        } else {
            is_alone || wins(|| lock.try_lock())
        };
        ensure!(is_free, "{} is in use: another runner is playing this match", path.display());
        folder.run_lock = Some(lock);
        folder.remove_drafts(&edit_lock);

        let is_described = path.join(manifest::FILE).exists();
        if folder.has_games()? || (is_described && !(mode.may_replace && is_alone)) {
            let found = MatchManifest::read(path)?;
            let joined = found.joined_by(manifest);
            ensure!(
                joined.is_none() || mode.may_extend,
                "{} holds a gauntlet of {} engines: add --extend, or choose another folder with --out",
                path.display(),
                found.engines.len()
            );
            let mut found = joined.unwrap_or(found);
            if mode.may_extend && found.games < manifest.games {
                found.grow_to(manifest)?;
            }
            if let Some(difference) = found.difference(manifest) {
                let only_games = MatchManifest { games: manifest.games, ..found.clone() };
                let can_extend =
                    found.games < manifest.games && only_games.difference(manifest).is_none();
                let other_way = if can_extend { "add --extend, or " } else { "" };
                bail!(
                    "{} already holds a match with a different set-up: {difference}; \
                     {other_way}choose another folder with --out",
                    path.display()
                );
            }
            // An older manifest says less, so it never replaces a later one.
            if manifest.detail() < found.detail() {
                folder.manifest = MatchManifest { anchor: manifest.anchor, ..found };
            }
        }
        if !is_described {
            folder.check_room_for_records(|_| true)?;
        }
        folder.update(manifest::FILE, &(serde_json::to_string_pretty(&folder.manifest)? + "\n"))?;
        if let Some(sheet) = &folder.manifest.sheet {
            folder.update(SHEET_FILE, &sheet.text)?;
        }
        Ok((folder, edit_lock))
    }

    fn check_replaceable(&self, name: &str) -> io::Result<()> {
        output::check_replaceable(&self.path.join(name), |old| is_own(&self.manifest, old))
    }

    /// Fails if a user's file has the name of the record of a game that `is_missing`.
    pub fn check_room_for_records(&self, is_missing: impl Fn(u32) -> bool) -> io::Result<()> {
        let ids = self.manifest.schedule().ids();
        let is_due = |(format, id): (RecordFormat, u32)| {
            self.manifest.records.contains(&format) && ids.contains(&id) && is_missing(id)
        };
        for entry in self.path.read_dir()? {
            let name = entry?.file_name().into_string().unwrap_or_default();
            if records::of_file(&name).is_some_and(is_due) {
                self.check_replaceable(&name)?;
            }
        }
        Ok(())
    }

    pub fn has_games(&self) -> anyhow::Result<bool> {
        Ok(self.files()?.iter().any(|file| file.metadata().is_ok_and(|about| about.len() > 0)))
    }

    /// Whether another process is playing the match. Only a folder that is inspected can tell.
    pub fn is_being_played(&self) -> bool {
        self.run_lock.is_none()
            && File::open(self.path.join(RUN_LOCK)).is_ok_and(|lock| is_held(lock.try_lock()))
    }

    /// Removes the half-written files of an editor that was killed. A fresh one may be another
    /// command's, such as a training that saves into the same folder.
    fn remove_drafts(&self, _: &EditLock) {
        for entry in self.path.read_dir().into_iter().flatten().flatten() {
            let is_draft = entry.file_name().as_encoded_bytes().starts_with(b".kiban-");
            let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            if is_draft && age() > Some(Duration::from_secs(600)) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    fn update(&self, name: &str, text: &str) -> anyhow::Result<()> {
        if fs::read(self.path.join(name)).is_ok_and(|found| found == text.as_bytes()) {
            return Ok(());
        }
        self.replace(name, |file| Ok(file.write_all(text.as_bytes())?))
    }

    pub fn edit(&self) -> anyhow::Result<EditLock> {
        let file = open_to_append(&self.path.join(EDIT_LOCK));
        let file = file.with_context(|| format!("cannot write to {}", self.path.display()))?;
        // A file system without locks is still of use to one runner.
        let _ = file.lock();
        Ok(EditLock(file))
    }

    /// `games.jsonl`, and then the shards' journals.
    pub fn files(&self) -> anyhow::Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        let cannot_read = || format!("cannot read {}", self.path.display());
        for entry in self.path.read_dir().with_context(cannot_read)? {
            let name = entry.with_context(cannot_read)?.file_name();
            if name.to_str().is_some_and(|n| n.starts_with("shard-") && n.ends_with(".jsonl")) {
                files.push(self.path.join(name));
            }
        }
        files.sort();
        files.insert(0, self.path.join(GAMES));
        Ok(files)
    }

    /// Reads every game. `visit` sees each once, with the standings that include it.
    pub fn standings(
        &self,
        _: &EditLock,
        mut visit: impl FnMut(&FinishedGame, &Standings) -> anyhow::Result<()>,
    ) -> anyhow::Result<Standings> {
        let mut standings = Standings::new(&self.manifest);
        for file in self.files()? {
            self.manifest.scan(&file, |entry, _| {
                if standings.add(&entry) { visit(&entry, &standings) } else { Ok(()) }
            })?;
        }
        Ok(standings)
    }

    /// The file to which a runner adds its games, ready for the next.
    pub fn journal(&self, _: &EditLock, shard: Option<Shard>) -> anyhow::Result<Journal> {
        let name = shard.map(|Shard { number, count }| format!("shard-{number}-of-{count}.jsonl"));
        if let Some(Shard { count, .. }) = shard {
            let is_sibling =
                |file: &Path| file.to_string_lossy().ends_with(&format!("-of-{count}.jsonl"));
            let mut others = self.files()?.into_iter().skip(1).filter(|file| !is_sibling(file));
            ensure!(
                !others
                    .any(|file| open_to_append(&file).is_ok_and(|file| is_held(file.try_lock()))),
                "{} is in use: another runner has split it into another number of shards",
                self.path.display()
            );
        }
        let path = self.path.join(name.as_deref().unwrap_or(GAMES));
        let mut journal = Journal::open(&path)?;
        ensure!(
            shard.is_none() || wins(|| journal.file.try_lock()),
            "{} is in use: another runner is playing this shard",
            self.path.display()
        );
        let end = self.manifest.scan(&path, |_, _| Ok(()))?;
        journal.mend(end).with_context(|| format!("cannot write to {}", self.path.display()))?;
        Ok(journal)
    }

    /// The file that gets an engine's standard error.
    pub fn log(&self, engine: usize) -> PathBuf {
        self.path.join(own_files::engine_log(engine))
    }

    /// Writes a game's records, and returns the name of the first.
    pub fn write_records(&self, entry: &FinishedGame) -> anyhow::Result<Option<String>> {
        for &format in &self.manifest.records {
            let name = records::file_name(format, entry.id);
            self.check_replaceable(&name)?;
            // The journal has the game too, so a short game need not wait for the disk here.
            let path = self.path.join(name);
            fs::write(&path, records::write(format, entry)?)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(self.manifest.records.first().map(|format| records::file_name(*format, entry.id)))
    }

    /// Writes a file so that it is either whole or as it was. Only an editor may.
    pub fn replace<T>(
        &self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let path = self.path.join(name);
        output::write_with(&path, |old| is_own(&self.manifest, old), write)?
            .with_context(|| format!("cannot write {}", path.display()))
    }
}

fn is_held(attempt: Result<(), TryLockError>) -> bool {
    matches!(attempt, Err(TryLockError::WouldBlock))
}

/// Whether a lock can be had. One whose holder was killed just now takes a moment to come free.
fn wins(attempt: impl Fn() -> Result<(), TryLockError>) -> bool {
    (0..10).any(|_| {
        let is_held = is_held(attempt());
        if is_held {
            std::thread::sleep(Duration::from_millis(20));
        }
        !is_held
    })
}
