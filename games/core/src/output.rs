//! The guard through which every file is written at a path that a user chose.
//!
//! A file that exists is replaced only if it is empty, or if the caller's `is_own` recognises it as
//! one that Kiban wrote. It is replaced in one step, so it is never half written.
//!
//! ```
//! use kiban_game::output;
//!
//! let folder = tempfile::tempdir()?;
//! let (page, thesis) = (folder.path().join("page.html"), folder.path().join("thesis.html"));
//! std::fs::write(&thesis, "<html>My thesis</html>")?;
//!
//! output::write_signed(&page, "<html>First</html>")?;
//! output::write_signed(&page, "<html>Second</html>")?;
//! assert!(output::write_signed(&thesis, "<html>Third</html>").is_err());
//! # Ok::<(), std::io::Error>(())
//! ```

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::{stable_hash, text};

/// How much of a file [`head`] reads.
const HEAD_BYTES: u64 = 64 << 10;
/// The start of the comment that signs a page or a picture.
const SIGNATURE_START: &str = "<!-- Written by Kiban, version 1, checksum ";

/// Fails if [`write`] would refuse to replace what is at `path`. It changes nothing.
pub fn check_replaceable(path: &Path, is_own: impl FnOnce(&Path) -> bool) -> io::Result<()> {
    let cause = match path.metadata() {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(cannot_write(path, error)),
        Err(_) if path.is_symlink() => "it is a link to a file that does not exist",
        Err(_) => return Ok(()),
        Ok(about) if about.is_dir() => return Err(cannot_write(path, "it is a folder")),
        Ok(about) if !about.is_file() => return Err(cannot_write(path, "it is no ordinary file")),
        Ok(about) if about.len() == 0 || is_own(path) => return Ok(()),
        Ok(_) => "it is not this command's own output, or it was edited since",
    };
    Err(refusal(path, cause))
}

/// The error for a file that has to stay as it is.
pub fn refusal(path: &Path, cause: &str) -> io::Error {
    let (path, advice) = (path.display(), "move it or choose another name");
    io::Error::other(format!("{path} exists and Kiban will not overwrite it: {cause}; {advice}"))
}

/// Fails now as [`write`] would later, so that no long work is done in vain.
pub fn check(path: &Path, is_own: impl FnOnce(&Path) -> bool) -> io::Result<()> {
    check_replaceable(path, is_own)?;
    draft_beside(&target(path)).map(drop).map_err(|error| cannot_write(path, error))
}

/// Writes a file, and its folder if need be. An error names the file.
pub fn write(path: &Path, is_own: impl FnOnce(&Path) -> bool, bytes: &[u8]) -> io::Result<()> {
    write_with(path, is_own, |file| file.write_all(bytes))?
        .map_err(|error| cannot_write(path, error))
}

/// Like [`write`], for contents that `fill` produces bit by bit. The inner result is that of `fill`,
/// and if that fails, `path` stays as it was.
pub fn write_with<T, E>(
    path: &Path,
    is_own: impl FnOnce(&Path) -> bool,
    fill: impl FnOnce(&mut BufWriter<File>) -> Result<T, E>,
) -> io::Result<Result<T, E>> {
    check_replaceable(path, is_own)?;
    let replace = || {
        let target = target(path);
        let (file, draft) = draft_beside(&target)?.into_parts();
        let mut file = BufWriter::new(file);
        let filled = fill(&mut file);
        if filled.is_ok() {
            file.into_inner()?.sync_all()?;
            draft.persist(target)?;
        }
        io::Result::Ok(filled)
    };
    replace().map_err(|error| cannot_write(path, error))
}

/// The start of a file as text, by which `is_own` can tell it. It is empty if it cannot be read.
pub fn head(path: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut bytes));
    text::decode(&bytes, None).content
}

/// Writes an HTML page or an SVG picture, with its checksum in a comment before the last tag. It
/// replaces only a file that [is signed](is_signed) in the same way.
pub fn write_signed(path: &Path, markup: &str) -> io::Result<()> {
    let (body, end) = markup.split_at(markup.rfind("</").unwrap_or(markup.len()));
    write(path, is_signed, [body, &signature(markup), end].concat().as_bytes())
}

/// Whether [`write_signed`] wrote the file at `path`, and nobody has changed it since.
pub fn is_signed(path: &Path) -> bool {
    let check = |mut markup: String| {
        let start = markup.rfind(SIGNATURE_START)?;
        let end = start + markup[start..].find('>')?;
        let found: String = markup.drain(start..=end).collect();
        Some(found == signature(&markup))
    };
    fs::read_to_string(path).ok().and_then(check).unwrap_or(false)
}

fn signature(markup: &str) -> String {
    format!("{SIGNATURE_START}{:016x} -->", stable_hash(markup.as_bytes()))
}

/// Waits until no other process is changing the file at `path`, and keeps them all out until the
/// result is dropped. The lock is on a file beside it, since [`write`] swaps the file itself.
pub fn lock(path: &Path) -> io::Result<File> {
    let path = path.with_added_extension("lock");
    let locked = || {
        fs::create_dir_all(folder_of(&path))?;
        let file = File::options().create(true).append(true).open(&path)?;
        file.lock().map(|()| file)
    };
    locked().map_err(|error| cannot_write(&path, error))
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot write {}: {cause}", path.display()))
}

/// A link stays a link, and the file that it leads to is replaced.
fn target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    // Unlike a temporary file, one made this way gets the usual permissions.
    tempfile::Builder::new().prefix(".kiban-").make_in(folder, |draft| File::create_new(draft))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_contents_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write(&path, |_| false, b"old").unwrap();
        let fill = |file: &mut BufWriter<File>| {
            file.write_all(&[0; 100_000]).unwrap();
            Err::<(), _>("no more")
        };
        assert_eq!(write_with(&path, |_| true, fill).unwrap(), Err("no more"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_page_that_was_edited_is_no_longer_ours() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("page.html");
        write_signed(&path, "<html>Mate in 3</html>\n").unwrap();
        let written = fs::read_to_string(&path).unwrap();
        assert!(is_signed(&path) && written.ends_with("--></html>\n"));
        fs::write(&path, written.replace("Mate", "My mate")).unwrap();
        let refused = write_signed(&path, "<html></html>").unwrap_err();
        assert!(refused.to_string().contains("will not overwrite"));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_devices_are_never_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let (link, file) = (folder.path().join("link"), folder.path().join("file"));
        std::os::unix::fs::symlink(&file, &link).unwrap();
        assert!(write(&link, |_| true, b"new").is_err());
        fs::write(&file, "old").unwrap();
        write(&link, |_| true, b"new").unwrap();
        assert!(link.is_symlink() && fs::read(&file).unwrap() == b"new");
        assert!(check_replaceable("/dev/null".as_ref(), |_| true).is_err());
    }
}
