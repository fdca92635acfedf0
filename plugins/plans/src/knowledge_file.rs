//! Where the knowledge of a player comes from, and where what it learns in play goes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kiban_game::output;
use kiban_game::text::counted;
use kiban_renju::records::Record;
use kiban_renju::threats::Mode;
use kiban_sdk::{Options, Result, Task};

use crate::Knowledge;
use crate::knowledge::FORMAT;
use crate::learn::Learner;

/// The file in the data folder that a player who learns uses, unless it is given one.
const DEFAULT_FILE: &str = "renju.plans";

#[derive(Default)]
pub struct KnowledgeFile {
    /// The file that learning in play adds to.
    path: Option<PathBuf>,
    pub knowledge: Arc<Knowledge>,
    /// The option `sharing`.
    shares: bool,
}

impl KnowledgeFile {
    /// Opens `model`, or else the built-in knowledge. With `learn`, a `model` that does not exist
    /// yet is empty, and without one the player's own file grows out of the built-in knowledge.
    pub fn open(options: &Options, data_dir: &Path, task: &Task) -> Result<Self> {
        let (model, learns): (_, bool) = (options.path("model")?, options.get("learn")?);
        let own = data_dir.join(DEFAULT_FILE);
        let knowledge = match &model {
            Some(path) if learns && !path.exists() => {
                task.warn(&format!("{} does not exist: starting with no plans", path.display()));
                Arc::default()
            }
            Some(path) => Knowledge::load(path)?.into(),
            None if learns && own.exists() => Knowledge::load(&own)?.into(),
            None => Knowledge::built_in()?,
        };
        if learns && model.is_none() {
            task.uses_file(&own);
        }
        let path = learns.then(|| model.unwrap_or(own));
        path.as_deref().map_or(Ok(()), |path| FORMAT.check_replaceable(path))?;
        let mut file = Self { path, knowledge, shares: options.get("sharing")? };
        file.apply_sharing();
        Ok(file)
    }

    /// Copies the built-in knowledge only if it has to change.
    fn apply_sharing(&mut self) {
        if self.shares != self.knowledge.trie().shares {
            Arc::make_mut(&mut self.knowledge).set_sharing(self.shares);
        }
    }

    /// Learns from a game and saves, if this player learns. Says what was added.
    pub fn learn(&mut self, game: &Record, mode: Mode) -> Result<Option<String>> {
        let Some(path) = &self.path.clone() else { return Ok(None) };
        // Other engines may learn into the same file, so it is read again under a lock.
        let _lock = output::lock(path)?;
        if path.exists() {
            self.knowledge = Knowledge::load(path)?.into();
        }
        let size = |it: &Knowledge| (it.entries().len(), it.constraints.count());
        let (before, games) = (size(&self.knowledge), self.knowledge.games);
        Learner::new(Some(mode)).learn(Arc::make_mut(&mut self.knowledge), game);
        self.apply_sharing();
        if self.knowledge.games == games {
            return Ok(None);
        }
        self.knowledge.save(path)?;
        let after = size(&self.knowledge);
        let plans = counted(after.0 - before.0, "plan");
        Ok(Some(format!("learned {plans} and {}", counted(after.1 - before.1, "constraint"))))
    }
}
