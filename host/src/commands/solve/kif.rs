//! Writes a KIF file for each shogi solution.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use kiban_base::games::GameKind;
use kiban_base::problems::ProblemInput;
use kiban_runtime::plugins::Answers;
use kiban_shogi::Shogi;
use kiban_shogi::kif::{SolutionLine, write_solution};
use serde_json::Value;

/// The first comment of each file. It tells a later run that the file may be replaced.
const SIGNATURE: &str = "Solved by Kiban.";
const MOST_NAME_CHARACTERS: usize = 60;

pub struct Folder {
    path: PathBuf,
    /// In lower case, since some file systems do not tell the cases apart.
    names: HashSet<String>,
}

impl Folder {
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        std::fs::create_dir_all(path)
            .and_then(|()| tempfile::tempfile_in(path))
            .with_context(|| format!("cannot write in {}", path.display()))?;
        Ok(Self { path: path.into(), names: HashSet::new() })
    }

    /// Writes nothing unless `answers` hold a mate.
    pub fn write(&mut self, input: &ProblemInput, answers: &Answers) -> anyhow::Result<()> {
        ensure!(input.game == GameKind::Shogi, "--kif is only for shogi problems");
        let (Some("mate"), Ok(position)) = (answers.get("result"), &input.position) else {
            return Ok(());
        };
        let start = position.game::<Shogi>().map_err(|error| anyhow!("{error}"))?;
        let bytes = write_solution(&start, &lines(answers))?;
        let path = self.path_for(&input.id);
        let is_ours = || kiban_game::text::read(&path).is_ok_and(|old| old.contains(SIGNATURE));
        ensure!(
            !path.exists() || is_ours(),
            "will not overwrite {}: it is not a solution that Kiban wrote",
            path.display()
        );
        std::fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))
    }

    fn path_for(&mut self, id: &str) -> PathBuf {
        let safe = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
        let stem: String = id.chars().map(safe).take(MOST_NAME_CHARACTERS).collect();
        let (mut name, mut number) = (stem.clone(), 1);
        while !self.names.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        self.path.join(name + ".kif")
    }
}

/// The main line, and the lines that the solver's details list.
fn lines(answers: &Answers) -> Vec<SolutionLine> {
    let main = SolutionLine {
        moves: answers.all("line").map(String::from).collect(),
        comment: format!("{SIGNATURE}\n{}", answers.get("text").unwrap_or_default()),
    };
    let details: Value =
        answers.get("details").and_then(|text| text.parse().ok()).unwrap_or_default();
    let branch = |branch: &Value| {
        let comment = match branch["kind"].as_str() {
            None => "Variation".into(),
            Some("cook") => "Cook".into(),
            Some(kind) => format!("Tolerated: {}", kind.replace('_', " ")),
        };
        Some(SolutionLine { moves: serde_json::from_value(branch["line"].clone()).ok()?, comment })
    };
    let lists = ["variations", "cooks", "other_last_moves"].map(|key| details[key].as_array());
    [main].into_iter().chain(lists.into_iter().flatten().flatten().filter_map(branch)).collect()
}
