//! Taught knowledge and its file. A lesson is on disk before it is confirmed.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kiban_game::output;

use crate::knowledge::{Knowledge, Pattern};

/// How many lessons can be taken back.
const MAX_UNDONE: usize = 1000;

/// What a lesson changed: the number of patterns before it, and those that it rewrote.
struct Undo {
    what: String,
    count: usize,
    rewritten: Vec<(usize, Pattern)>,
}

/// Several engines may share one file: each sees the others' lessons, and none overwrites them.
pub struct KnowledgeFile {
    path: PathBuf,
    knowledge: Knowledge,
    /// The file's time and length when it was last read or written.
    stamp: Option<(SystemTime, u64)>,
    undo: Vec<Undo>,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

impl KnowledgeFile {
    /// The knowledge kept at `path`, which is read on first use and need not exist.
    pub fn new(path: PathBuf) -> Self {
        Self { path, knowledge: Knowledge::default(), stamp: None, undo: Vec::new() }
    }

    /// Its file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The knowledge, read again if the file has changed.
    pub fn current(&mut self) -> Result<&Knowledge, String> {
        let now = stamp(&self.path);
        if now != self.stamp {
            self.knowledge =
                now.map_or(Ok(Knowledge::default()), |_| Knowledge::load(&self.path))?;
            // What would be restored no longer leads to what is there.
            (self.stamp, self.undo) = (now, Vec::new());
        }
        Ok(&self.knowledge)
    }

    /// Applies a lesson and stores the result. Nothing changes if either fails.
    pub fn change<R>(
        &mut self,
        what: &str,
        lesson: impl FnOnce(&mut Knowledge) -> Result<R, String>,
    ) -> Result<R, String> {
        let _lock = self.lock()?;
        let mut changed = self.current()?.clone();
        let result = lesson(&mut changed)?;
        let before = self.store(changed)?;
        let pairs = before.patterns().iter().zip(self.knowledge.patterns()).enumerate();
        let rewritten = pairs
            .filter(|(_, (old, new))| old != new)
            .map(|(place, (old, _))| (place, old.clone()));
        self.undo.push(Undo {
            what: what.into(),
            count: before.patterns().len(),
            rewritten: rewritten.collect(),
        });
        if self.undo.len() > MAX_UNDONE {
            self.undo.remove(0);
        }
        Ok(result)
    }

    /// Takes back the last lesson, and says what it was.
    pub fn undo(&mut self) -> Result<String, String> {
        let _lock = self.lock()?;
        let mut patterns = self.current()?.patterns().to_vec();
        let last = self.undo.last().ok_or("there is no lesson to undo since the engine started")?;
        patterns.truncate(last.count);
        last.rewritten.iter().for_each(|(place, old)| patterns[*place].clone_from(old));
        self.store(Knowledge::new(patterns)?)?;
        Ok(self.undo.pop().map(|undone| undone.what).unwrap_or_default())
    }

    /// Writes the file even if nothing has been taught.
    pub fn write(&mut self) -> Result<(), String> {
        let _lock = self.lock()?;
        let same = self.current()?.clone();
        self.store(same).map(drop)
    }

    fn lock(&self) -> Result<std::fs::File, String> {
        output::lock(&self.path).map_err(|error| error.to_string())
    }

    /// Returns the knowledge that `new` replaces.
    fn store(&mut self, new: Knowledge) -> Result<Knowledge, String> {
        new.save(&self.path)?;
        self.stamp = stamp(&self.path);
        Ok(std::mem::replace(&mut self.knowledge, new))
    }
}
