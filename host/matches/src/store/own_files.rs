//! The names of a match's files, and how each is told from a user's file of the same name.

use std::path::Path;

use kiban_game::output::head;

use super::manifest::{self, MatchManifest};
use super::records;
use super::rulesheet::SHEET_FILE;

pub const REPORT: &str = "report.html";
pub const SUMMARY: &str = "summary.json";
pub const SPREADSHEET: &str = "games.csv";
pub const TUNED: &str = "tuned.json";
pub const SCORER_LOG: &str = "scorer.log";
/// The subfolder for Slurm's scripts and their output.
pub const SLURM: &str = "slurm";

/// No name of an engine is part of a path.
pub fn engine_log(engine: usize) -> String {
    format!("engine-{}.log", engine + 1)
}

/// The files that the match of `manifest` may write, apart from its games and their records.
pub fn names(manifest: &MatchManifest) -> Vec<String> {
    let always = [manifest::FILE, REPORT, SUMMARY, SPREADSHEET, SCORER_LOG].into_iter();
    let optional =
        [manifest.tuning.as_ref().map(|_| TUNED), manifest.sheet.as_ref().map(|_| SHEET_FILE)];
    let logs = (0..manifest.engines.len()).map(engine_log);
    always.chain(optional.into_iter().flatten()).map(String::from).chain(logs).collect()
}

/// Whether the match of `manifest` wrote the file at `path`. In a folder without a `match.json`,
/// no file is a match's.
pub fn is_own(manifest: &MatchManifest, path: &Path) -> bool {
    let has = |marks: &[&str]| {
        let head = head(path);
        marks.iter().all(|mark| head.contains(mark))
    };
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    match name {
        manifest::FILE => has(&["\"version\"", "\"setup\"", "\"engines\"", "\"move_time_ms\""]),
        _ if !path.with_file_name(manifest::FILE).exists() => false,
        REPORT => has(&["<noscript>This page needs JavaScript. The same figures are in summary"]),
        SUMMARY => has(&["\"version\"", "\"played\"", "\"missing\"", "\"ratings\""]),
        SPREADSHEET => head(path).lines().next().is_some_and(|header| {
            header.contains(",winner,reason,detail,moves,opening,") && header.ends_with("_ms")
        }),
        TUNED => {
            let keys = manifest.tuning.iter().flat_map(|spsa| &spsa.parameters).map(|it| &it.key);
            serde_json::from_str(&head(path))
                .is_ok_and(|values: serde_json::Map<_, _>| values.keys().eq(keys))
        }
        _ => records::of_file(name).is_none_or(|(format, _)| {
            let text = head(path);
            // A format may escape the other characters of a name.
            let is_named = |engine: &&manifest::EngineManifest| {
                engine.name.split(|c: char| !c.is_ascii_alphanumeric()).all(|it| text.contains(it))
            };
            text.contains(format.mark()) && manifest.engines.iter().filter(is_named).count() >= 2
        }),
    }
}
