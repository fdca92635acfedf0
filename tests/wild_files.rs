//! Records as other programs have saved them. Run with `KIBAN_SHARED=FOLDER cargo test -- --ignored`.

use std::path::PathBuf;

use kiban_game::text;
use kiban_shogi::records;

use crate::shared_data::data;
use crate::support::Talk;

fn files(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders.iter().flat_map(|folder| data(folder).read_dir().unwrap());
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end != "txt"))
        .collect()
}

#[test]
#[ignore = "needs the shared data"]
fn every_shogi_record_is_read_and_twins_agree() {
    let paths = files(&["shogi/kifu-converter", "shogi/kifu-jkf", "shogi/kifu-tsume-bod"]);
    let read = |path: &PathBuf| records::read(&text::read(path).unwrap());
    let failures: Vec<_> = paths
        .iter()
        .filter_map(|path| Some((path, read(path).into_iter().find_map(Result::err)?)))
        .collect();
    assert!(paths.len() > 100 && failures.is_empty(), "{failures:#?}");
    for path in &paths {
        // A .kifu or .ki2u is the same record in UTF-8.
        let twin = PathBuf::from(format!("{}u", path.display()));
        assert!(!twin.exists() || read(path) == read(&twin), "{path:?}");
        assert!(
            records::problems(&text::read(path).unwrap()).iter().all(Result::is_ok),
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs the shared data"]
fn every_sgf_file_loads_or_is_refused_for_its_own_fault() {
    let (mut talk, mut refused) = (Talk::start(&["--algorithm", "uct"]), Vec::new());
    for path in files(&["go/sgf_wild"]) {
        let reply = talk.gtp(format!("loadsgf {}", path.display()));
        refused
            .extend(reply.starts_with('?').then(|| reply.rsplit('/').next().unwrap().to_owned()));
    }
    refused.sort();
    assert_eq!(refused, [""; 0]);
}
