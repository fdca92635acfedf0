//! Files that users keep, such as models: versioned, checked for damage, and replaced in one step.
//!
//! A file is the line `kiban KIND VERSION`, a body in [postcard]'s encoding, and the body's 8-byte
//! checksum.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use postcard::ser_flavors::Size;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{memory, mix};

const MOST_BYTES: u64 = 1 << 30;
const MOST_HEAD_BYTES: usize = 64;
/// Loading a file takes up to about this many times its length in memory.
const UNPACKED_GROWTH: usize = 6;

/// A kind of file, at the version that this release writes.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// One word, such as `alsb-model`.
    pub kind: &'static str,
    /// From 1.
    pub version: u32,
}

impl Format {
    /// The bytes of a file that holds `value`.
    pub fn pack(self, value: &impl Serialize) -> io::Result<Vec<u8>> {
        let head = format!("kiban {} {}\n", self.kind, self.version);
        let length: usize =
            postcard::serialize_with_flavor(value, Size::default()).map_err(io::Error::other)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(head.len() + length + size_of::<u64>())?;
        bytes.extend(head.as_bytes());
        let mut bytes = postcard::to_extend(value, bytes).map_err(io::Error::other)?;
        bytes.extend(checksum(&bytes[head.len()..]));
        Ok(bytes)
    }

    /// What the bytes of a file hold, or why they cannot be used.
    pub fn unpack<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, String> {
        let damaged = || "it is damaged or cut short".to_owned();
        let (body, sum) = self.after_head(bytes)?.split_last_chunk().ok_or_else(damaged)?;
        if checksum(body) != *sum {
            return Err(damaged());
        }
        postcard::from_bytes(body).map_err(|_| damaged())
    }

    fn after_head(self, bytes: &[u8]) -> Result<&[u8], String> {
        let Self { kind, version: newest } = self;
        let end = bytes.iter().take(MOST_HEAD_BYTES).position(|&byte| byte == b'\n').unwrap_or(0);
        match str::from_utf8(&bytes[..end]).unwrap_or_default().split(' ').collect::<Vec<_>>()[..] {
            ["kiban", found, _] if found != kind => Err(format!("its kind is {found}, not {kind}")),
            ["kiban", _, version] if version == newest.to_string() => Ok(&bytes[end + 1..]),
            ["kiban", _, version] if version.parse().is_ok_and(|it: u32| it > newest) => {
                Err(format!(
                    "its format version {version} is too new (this Kiban reads {newest}): update Kiban"
                ))
            }
            _ => Err(format!("it is not one of Kiban's {kind} files")),
        }
    }

    /// Reads the file at `path`. An error names it.
    pub fn load<T: DeserializeOwned>(self, path: &Path) -> Result<T, String> {
        self.load_with(path, Ok)
    }

    /// Reads the file at `path`, and lets `restore` check and convert what it holds. An error from
    /// either names the file.
    pub fn load_with<S: DeserializeOwned, T>(
        self,
        path: &Path,
        restore: impl FnOnce(S) -> Result<T, String>,
    ) -> Result<T, String> {
        let load = || {
            let (file, mut bytes) = open_with_head(path).map_err(|error| error.to_string())?;
            // A large file of another kind is refused before it is read.
            self.after_head(&bytes)?;
            let length = file.metadata().map_or(0, |it| it.len().min(MOST_BYTES) as usize);
            memory::require(length.saturating_mul(UNPACKED_GROWTH), "its contents")?;
            file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
            restore(self.unpack(&bytes)?)
        };
        load().map_err(|cause| format!("cannot use {}: {cause}", path.display()))
    }

    /// Whether the file at `path` is of this kind and of exactly this version.
    pub fn is_format_of(self, path: &Path) -> bool {
        open_with_head(path).is_ok_and(|(_, head)| self.after_head(&head).is_ok())
    }

    /// Fails unless `path` can be written, and is new, empty or a file of this kind.
    pub fn check_replaceable(self, path: &Path) -> Result<(), String> {
        check_writable(path)?;
        match open_with_head(path) {
            Ok((_, head)) if !head.is_empty() => self.after_head(&head).map(drop),
            _ => Ok(()),
        }
        .map_err(|cause| format!("will not overwrite {}: {cause}", path.display()))
    }

    /// Writes `value` to `path` with [`replace`].
    pub fn save(self, path: &Path, value: &impl Serialize) -> Result<(), String> {
        replace(path, &self.pack(value).map_err(|error| cannot_write(path, &error))?)
    }
}

/// Opens a file and reads enough of it to tell its kind and version.
fn open_with_head(path: &Path) -> io::Result<(File, Vec<u8>)> {
    let (file, mut head) = (File::open(path)?, Vec::new());
    (&file).take(MOST_HEAD_BYTES as u64).read_to_end(&mut head)?;
    Ok((file, head))
}

fn checksum(bytes: &[u8]) -> [u8; 8] {
    let word = |part: &[u8]| part.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    bytes.chunks(8).fold(bytes.len() as u64, |sum, part| mix(sum ^ word(part))).to_le_bytes()
}

/// Writes a file, and its folder if need be. Whatever happens, `path` holds all of the old
/// contents or all of the new. An error names it.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace_with(path, |file| file.write_all(bytes)).map_err(|error| cannot_write(path, &error))
}

/// Like [`replace`], for contents that `write` produces bit by bit. If `write` fails, `path` stays
/// as it was. It is for the caller to name `path` in an error.
pub fn replace_with<T, E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> Result<T, E>,
) -> Result<T, E> {
    let (file, draft) = draft_beside(path)?.into_parts();
    let mut file = BufWriter::new(file);
    let value = write(&mut file)?;
    file.into_inner().map_err(io::Error::from)?.sync_all()?;
    draft.persist(path).map_err(io::Error::from)?;
    Ok(value)
}

/// Fails now as [`replace`] would later, so that no long work is done in vain.
pub fn check_writable(path: &Path) -> Result<(), String> {
    draft_beside(path).map(drop).map_err(|error| cannot_write(path, &error))
}

/// Waits until no other process is changing the file at `path`, and keeps them all out until the
/// result is dropped. The lock is on a file beside it, since [`replace`] swaps the file itself.
pub fn lock(path: &Path) -> Result<File, String> {
    check_writable(path)?;
    let path = path.with_added_extension("lock");
    let locked = File::create(&path).and_then(|file| file.lock().map(|()| file));
    locked.map_err(|error| format!("cannot lock {}: {error}", path.display()))
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}

fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    if path.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Unlike a temporary file, one made this way gets the usual permissions.
    tempfile::Builder::new().prefix(".kiban-").make_in(folder, |draft| File::create_new(draft))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT: Format = Format { kind: "test", version: 2 };

    #[test]
    fn a_saved_value_comes_back_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/file");
        FORMAT.save(&path, &(1_u8, "one")).unwrap();
        FORMAT.save(&path, &(2_u8, "two")).unwrap();
        assert_eq!(FORMAT.load(&path), Ok((2_u8, "two".to_owned())));
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn a_failed_write_keeps_the_old_contents_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        assert_eq!(replace_with(&path, |file| file.write(b"old")).unwrap(), 3);
        let failed = replace_with(&path, |file| {
            file.write_all(&[0; 100_000])?;
            Err::<(), _>(io::Error::other("no more"))
        });
        assert_eq!(failed.unwrap_err().to_string(), "no more");
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_file_has_the_format_of_its_own_version_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (path, older) = (folder.path().join("file"), Format { version: 1, ..FORMAT });
        assert!(!older.is_format_of(&path));
        older.save(&path, &1_u8).unwrap();
        assert!(older.is_format_of(&path) && !FORMAT.is_format_of(&path));
        let refused = older.load_with(&path, |_: u8| Err::<(), _>("it is odd".into()));
        assert_eq!(refused, Err(format!("cannot use {}: it is odd", path.display())));
    }

    #[test]
    fn any_damage_is_noticed() {
        let bytes = FORMAT.pack(&vec![1.5_f32; 9]).unwrap();
        for place in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[place] ^= 4;
            assert!(FORMAT.unpack::<Vec<f32>>(&changed).is_err());
            assert!(FORMAT.unpack::<Vec<f32>>(&bytes[..place]).is_err());
        }
    }

    #[test]
    fn another_kind_or_a_later_version_is_named() {
        let cause = |format: Format| FORMAT.unpack::<u8>(&format.pack(&1_u8).unwrap()).unwrap_err();
        assert!(cause(Format { kind: "other", ..FORMAT }).contains("other, not test"));
        assert!(cause(Format { version: 3, ..FORMAT }).contains("version 3 is too new"));
    }
}
