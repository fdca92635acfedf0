//! The folder of `--out`. A game has `NAME.html`, its annotated record, and `NAME.review.json`, by
//! which a later run knows that the game is done and that the record is Kiban's to replace.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use kiban_base::games::GameKind;
use kiban_base::records::RecordFormat;
use kiban_game::{output, stable_hash};
use kiban_records::GameTree;
use serde::{Deserialize, Serialize};

use crate::annotate::annotate;
use crate::pages;
use crate::review::Review;
use crate::summary::Summary;

const VERSION: u32 = 1;
const STATE: &str = "review.json";
const INDEX: &str = "index.html";
const PROBLEMS: &str = "missed-wins.txt";
const MOST_NAME_CHARACTERS: usize = 60;

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    /// Where the game came from.
    source: String,
    /// A hash of the game and of how it was reviewed.
    digest: u64,
    /// A hash of the annotated record.
    record: u64,
    review: Review,
}

fn read_state(path: &Path) -> Option<State> {
    let state: State = serde_json::from_slice(&kiban_game::text::read_bytes(path).ok()?).ok()?;
    let count = state.review.moves.len();
    let is_whole = state.review.history.len() == count
        && state.review.moves.iter().map(|it| it.ply).eq(1..=count);
    (state.version == VERSION && is_whole).then_some(state)
}

fn has_hash(path: &Path, hash: u64) -> bool {
    kiban_game::text::read_bytes(path).is_ok_and(|bytes| stable_hash(&bytes) == hash)
}

/// The last line of the file of problems, by which it is known to be unchanged.
fn checksum_line(body: &str) -> String {
    format!(
        "# Kiban's missed wins, version {VERSION}, checksum {:016x}\n",
        stable_hash(body.as_bytes())
    )
}

fn is_problem_file(path: &Path) -> bool {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    text.rfind("# Kiban's").is_some_and(|at| text[at..] == checksum_line(&text[..at]))
}

/// Whether the file has the name of a review's missed wins, which are no games.
pub fn is_problem_list(path: &Path) -> bool {
    path.ends_with(PROBLEMS)
}

/// Whether the file is a review's annotated copy of `tree`, which is no game to review in its turn.
pub fn is_copy(path: &Path, tree: &GameTree) -> bool {
    let is_its = |it: State| it.review.game == tree.game && it.review.history == tree.moves();
    copy_format(tree.game).is_ok_and(|it| path.extension() == Some(it.extension().as_ref()))
        && read_state(&path.with_extension(STATE)).is_some_and(is_its)
}

fn copy_format(game: &str) -> anyhow::Result<RecordFormat> {
    Ok(RecordFormat::all(GameKind::parse(game).map_err(|cause| anyhow!(cause))?)[0])
}

pub struct Folder {
    path: PathBuf,
    /// The names of this run, in lower case, since some file systems ignore case.
    taken: HashSet<String>,
}

/// The files of one game.
pub struct Slot {
    pub name: String,
    /// The review, if an earlier run has made it in the same way.
    pub finished: Option<Review>,
    folder: PathBuf,
    format: RecordFormat,
    source: String,
    digest: u64,
}

impl Folder {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        output::check(&path.join(INDEX), output::is_signed)?;
        output::check(&path.join(PROBLEMS), is_problem_file)?;
        Ok(Self { path: path.into(), taken: HashSet::from(["index".into()]) })
    }

    /// The first of `ID`, `ID-2`, ... whose files are absent, or are Kiban's review of the same source.
    pub fn claim(
        &mut self,
        id: &str,
        source: &str,
        tree: &GameTree,
        method: &str,
    ) -> anyhow::Result<Slot> {
        let format = copy_format(tree.game)?;
        let parts = [&format.write(tree)?, tree.setup.as_bytes(), method.as_bytes()];
        let digest = stable_hash(&parts.concat());
        let safe =
            |it: char| if it.is_control() || r#"/\:*?"<>|#"#.contains(it) { '-' } else { it };
        let stem: String = id.chars().map(safe).take(MOST_NAME_CHARACTERS).collect();
        let source = std::path::absolute(source)?.to_string_lossy().into_owned();
        let (name, folder) = (stem.clone(), self.path.clone());
        let mut slot = Slot { name, finished: None, folder, format, source, digest };
        for number in 2.. {
            if !self.taken.contains(&slot.name.to_lowercase()) && slot.take() {
                break;
            }
            slot.name = format!("{stem}-{number}");
        }
        self.taken.insert(slot.name.to_lowercase());
        Ok(slot)
    }

    /// Writes `index.html`, which is the game's own page if there is just one, and returns its path.
    pub fn write_index(&self, summary: &Summary) -> anyhow::Result<PathBuf> {
        let page = match &summary.games[..] {
            [only] if summary.player.is_none() => {
                let name = only.name.as_deref().unwrap_or_default();
                let path = self.path.join(format!("{name}.{STATE}"));
                let state =
                    read_state(&path).with_context(|| format!("cannot read {}", path.display()))?;
                let extension = copy_format(&state.review.game)?.extension();
                pages::game(&state.review, &format!("{name}.{extension}"))
            }
            _ => pages::index(summary, PROBLEMS),
        };
        output::write_signed(&self.path.join(INDEX), &page)?;
        self.write_problems(summary)?;
        Ok(self.path.join(INDEX))
    }

    /// Writes the missed wins of this run's games, and keeps those of the folder's other games.
    fn write_problems(&self, summary: &Summary) -> anyhow::Result<()> {
        let path = self.path.join(PROBLEMS);
        let old = std::fs::read_to_string(&path).unwrap_or_default();
        let is_of_other_game = |line: &&str| {
            let name = line.split_once(" # ").and_then(|(_, note)| note.rsplit_once(", move "));
            name.is_some_and(|(name, _)| !self.taken.contains(&name.to_lowercase()))
        };
        let mut body = String::from_iter(old.split_inclusive('\n').filter(is_of_other_game));
        for missed in &summary.problems {
            let name = summary.games[missed.game].name.as_deref().unwrap_or_default();
            body += &format!("{} # {name}, move {}\n", missed.problem(), missed.verdict.ply);
        }
        if !body.is_empty() || path.exists() {
            body += &checksum_line(&body);
            output::write(&path, is_problem_file, body.as_bytes())?;
        }
        Ok(())
    }
}

impl Slot {
    /// The state, the annotated record and the page.
    fn files(&self) -> [PathBuf; 3] {
        [STATE, self.format.extension(), "html"]
            .map(|extension| self.folder.join(format!("{}.{extension}", self.name)))
    }

    /// Whether the name can be used. If the work under it is done, the review is kept.
    fn take(&mut self) -> bool {
        let [state, record, page] = self.files();
        let is_absent = |path: &Path| path.symlink_metadata().is_err();
        let Some(old) = read_state(&state) else {
            return [&state, &record, &page].into_iter().all(|it| is_absent(it));
        };
        if old.digest == self.digest {
            self.finished = Some(old.review);
            return true;
        }
        old.source == self.source
            && (is_absent(&record) || has_hash(&record, old.record))
            && (is_absent(&page) || output::is_signed(&page))
    }

    /// Writes what is not there yet. The state comes first, so that a run which is killed leaves no
    /// record that the next would take for a user's.
    pub fn write(&self, mut tree: GameTree, review: &Review) -> anyhow::Result<()> {
        annotate(&mut tree, review);
        let [state, record, page] = self.files();
        let bytes = self.format.write(&tree)?;
        if self.finished.is_none() {
            // The user may have edited them during the review, and then they stay.
            if read_state(&state).is_some_and(|old| has_hash(&record, old.record)) {
                std::fs::remove_file(&record)?;
            }
            if output::is_signed(&page) {
                std::fs::remove_file(&page)?;
            }
            let (source, digest, review) = (self.source.clone(), self.digest, review.clone());
            let new =
                State { version: VERSION, source, digest, record: stable_hash(&bytes), review };
            output::write(&state, |path| read_state(path).is_some(), &serde_json::to_vec(&new)?)?;
        }
        if !record.exists() {
            output::write(&record, |_| false, &bytes)?;
        }
        if !page.exists() {
            let name = format!("{}.{}", self.name, self.format.extension());
            output::write_signed(&page, &pages::game(review, &name))?;
        }
        Ok(())
    }
}
