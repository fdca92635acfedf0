//! Records as other programs have saved them. Run with `KIBAN_SHARED=FOLDER cargo test -- --ignored`.

use std::path::PathBuf;

use kiban_game::text;
use kiban_shogi::records;

use crate::shared_data::data;
use crate::support::Talk;

/// The records in and below `path`.
fn files(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|end| end != "txt").then_some(path)),
    }
}

#[test]
#[ignore = "needs the shared data"]
fn every_shogi_record_is_read_and_twins_agree() {
    let paths = ["converter", "jkf", "tsume-bod"]
        .map(|name| files(data(&format!("shogi/kifu-{name}"))))
        .concat();
    assert!(paths.len() > 100);
    let read = |path: &PathBuf| records::read(&text::read(path).unwrap());
    for path in &paths {
        let problems = records::read_problems(&text::read(path).unwrap(), Default::default());
        let mut errors = read(path).into_iter().filter_map(Result::err);
        let error = errors.next().or_else(|| problems.into_iter().find_map(Result::err));
        // These have nine pawns on one file.
        let is_impossible = path.file_name().unwrap().to_string_lossy().starts_with("9fu");
        let has_two_pawns = error.as_ref().map(|error| error.cause.contains("two pawns"));
        assert_eq!(has_two_pawns, is_impossible.then_some(true), "{path:?} {error:?}");
        // A .kifu or .ki2u is the same record in UTF-8.
        let twin = PathBuf::from(format!("{}u", path.display()));
        assert!(!twin.exists() || read(path) == read(&twin), "{path:?}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn every_sgf_file_loads() {
    let (mut talk, paths) = (Talk::start("--algorithm uct"), files(data("go/sgf_wild")));
    assert!(paths.len() > 40);
    for path in paths {
        let reply = talk.gtp(format!("loadsgf {}", path.display()));
        assert!(reply.starts_with('='), "{reply}");
    }
}
