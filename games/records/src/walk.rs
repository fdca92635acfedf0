//! Finds game records in files, folders, and `.zip`, `.tar`, `.tar.gz`, `.tgz`, `.tar.xz` and `.gz`
//! archives. They are read in memory, and nothing is unpacked to disk.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use kiban_game::text::{decode, read_limited};
use walkdir::WalkDir;

use crate::Skipped;
use crate::text::place;

/// Gets a record's name and its bytes, or the name of what could not be read and why.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, io::Result<Vec<u8>>);

/// Visits the records under `inputs`, in a fixed order. Inside a folder or an archive only files
/// with one of the `extensions` count; a file that is named itself always does.
pub fn walk(inputs: &[PathBuf], extensions: &[&str], visit: Visitor) {
    let is_record = |name: &str| {
        let name = name.to_ascii_lowercase();
        // macOS puts a "._" file of attributes beside each real one.
        let is_attributes =
            name.rsplit(['/', '\\']).next().is_some_and(|last| last.starts_with("._"));
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        extensions.contains(&extension) && !is_attributes
    };
    for input in inputs {
        for entry in WalkDir::new(input).follow_links(true).sort_by_file_name() {
            let result = match &entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => open(entry.path(), entry.depth() == 0, &is_record, visit),
                Err(error) => Err(io::Error::other(error.to_string())),
            };
            if let Err(error) = result {
                let path = entry.as_ref().map_or(input.as_path(), |entry| entry.path());
                visit(&path.to_string_lossy(), Err(error));
            }
        }
    }
}

/// Hands `take` each game that `read` finds in the files of a [`walk`], and accounts for those that
/// either refuses. `read` gives a game after its line, or after 0 if it has none of its own.
pub fn read_games<T>(
    (inputs, extensions): (&[PathBuf], &[&str]),
    mut read: impl FnMut(&[u8]) -> Vec<(usize, Result<T, String>)>,
    mut take: impl FnMut(T) -> Result<(), String>,
) -> Skipped {
    let mut skipped = Skipped::default();
    walk(inputs, extensions, &mut |name, bytes| {
        let found = bytes.map_or_else(|error| vec![(0, Err(error.to_string()))], |it| read(&it));
        let is_note = may_be_note(name, inputs) && found.iter().all(|it| it.1.is_err());
        for (line, game) in found.into_iter().filter(|_| !is_note) {
            game.and_then(&mut take).unwrap_or_else(|cause| skipped.add(place(name, line), cause));
        }
    });
    skipped
}

/// Whether a file that [`walk`] found may be a note that lies among the records. That holds for a
/// `.txt` file, unless it was one of the `inputs` itself.
pub fn may_be_note(name: &str, inputs: &[PathBuf]) -> bool {
    name.to_ascii_lowercase().ends_with(".txt") && inputs.iter().all(|it| it.as_os_str() != name)
}

fn open(
    path: &Path,
    is_named: bool,
    is_record: &dyn Fn(&str) -> bool,
    visit: Visitor,
) -> io::Result<()> {
    let name = path.to_string_lossy();
    let lower = name.to_ascii_lowercase();
    let file = || File::open(path).map(BufReader::new);
    let mut member = |inner: &[u8], content: &mut dyn Read| {
        // Windows stores a member's name in its own code page.
        let inner = &*decode(inner, None);
        if is_record(inner) {
            visit(&format!("{name}/{inner}"), read_limited(content));
        }
    };
    let mut untar = |content: &mut dyn Read| {
        for entry in tar::Archive::new(content).entries()? {
            let mut entry = entry?;
            let inner = entry.path_bytes().into_owned();
            member(&inner, &mut entry);
        }
        Ok(())
    };
    if lower.ends_with(".tar.gz") || lower.ends_with(".tgz") {
        return untar(&mut MultiGzDecoder::new(file()?));
    } else if lower.ends_with(".tar.xz") || lower.ends_with(".txz") {
        return untar(&mut lzma_rust2::XzReader::new(file()?, true));
    } else if lower.ends_with(".tar") {
        return untar(&mut file()?);
    } else if lower.ends_with(".zip") {
        let mut archive = zip::ZipArchive::new(file()?)?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let inner = entry.name_raw().to_owned();
            member(&inner, &mut entry);
        }
    } else if let Some(inner) = lower.strip_suffix(".gz") {
        if is_named || is_record(inner) {
            visit(&name, read_limited(&mut MultiGzDecoder::new(file()?)));
        }
    } else if is_named || is_record(&name) {
        visit(&name, read_limited(&mut file()?));
    }
    Ok(())
}
