//! Every kind of container gives the same records.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use flate2::write::GzEncoder;

const MEMBERS: [(&str, &str); 4] =
    [("a.sgf", "one"), ("in/B.SGF", "two"), ("in/._B.SGF", "attributes"), ("notes.txt", "other")];

/// The contents of each record, or `!` for a failure.
fn found(input: PathBuf) -> String {
    let mut all = Vec::new();
    kiban_records::walk(&[input], &["sgf"], &mut |_, bytes| {
        all.push(bytes.map_or("!".into(), |bytes| String::from_utf8(bytes).unwrap()));
    });
    all.join(" ")
}

#[test]
fn folders_and_archives_read_alike() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let gzip = |name: &str| GzEncoder::new(File::create(path(name)).unwrap(), Default::default());
    let mut zip = zip::ZipWriter::new(File::create(path("all.zip")).unwrap());
    let mut tar = tar::Builder::new(Vec::new());
    fs::create_dir_all(path("loose/in")).unwrap();
    for (name, text) in MEMBERS {
        fs::write(path("loose").join(name), text).unwrap();
        tar.append_path_with_name(path("loose").join(name), name).unwrap();
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    let tar = tar.into_inner().unwrap();
    fs::write(path("all.tar"), &tar).unwrap();
    gzip("all.TGZ").write_all(&tar).unwrap();
    gzip("one.sgf.gz").write_all(b"one").unwrap();
    fs::write(path("torn.tar"), &tar[..1100]).unwrap();
    fs::write(path("torn.zip"), "PK").unwrap();

    for name in ["loose", "all.zip", "all.tar", "all.TGZ"] {
        assert_eq!(found(path(name)), "one two", "{name}");
    }
    for (name, expected) in [
        ("one.sgf.gz", "one"),
        ("loose/notes.txt", "other"),
        ("torn.tar", "one !"),
        ("torn.zip", "!"),
        ("none", "!"),
    ] {
        assert_eq!(found(path(name)), expected, "{name}");
    }
}
