//! Files that users keep, such as models: versioned, checked for damage, and replaced in one step.
//!
//! A file is the line `kiban KIND VERSION`, a body in [postcard]'s encoding, and the body's 8-byte
//! checksum.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use postcard::ser_flavors::Size;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{memory, mix, output};

const MOST_BYTES: u64 = 1 << 30;
const MOST_HEAD_BYTES: usize = 64;
/// Loading a file takes up to about this many times its length in memory.
const UNPACKED_GROWTH: usize = 6;
/// Ends the body of a file that holds nothing but the result of a training. Readers pass over it.
const TRAINED_MARK: [u8; 8] = *b"\0trained";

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

    /// Whether the file at `path` is of this kind, in this version or an earlier one.
    fn may_replace(self, path: &Path) -> bool {
        (1..=self.version).any(|version| Self { version, ..self }.is_format_of(path))
    }

    /// Fails now as [`save`](Self::save) would later.
    pub fn check_replaceable(self, path: &Path) -> Result<(), String> {
        output::check(path, |old| self.may_replace(old)).map_err(|error| error.to_string())
    }

    /// Writes `value` to `path`, which must be new, empty or a file of this kind.
    pub fn save(self, path: &Path, value: &impl Serialize) -> Result<(), String> {
        let bytes = self
            .pack(value)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        output::write(path, |old| self.may_replace(old), &bytes).map_err(|error| error.to_string())
    }

    /// Fails now as [`save_trained`](Self::save_trained) would later.
    pub fn check_trainable(self, path: &Path) -> Result<(), String> {
        self.check_replaceable(path)?;
        if self.may_replace(path) && !is_marked_as_trained(path).unwrap_or(false) {
            let cause = "it may hold lessons from a user or from play, which a training would lose";
            return Err(output::refusal(path, cause).to_string());
        }
        Ok(())
    }

    /// Saves the result of a training, in a kind of file that can also hold lessons. A training
    /// can be repeated and lessons cannot, so it replaces only what this same method wrote.
    pub fn save_trained(self, path: &Path, value: &impl Serialize) -> Result<(), String> {
        self.check_trainable(path)?;
        self.save(path, &(value, TRAINED_MARK))
    }
}

fn is_marked_as_trained(path: &Path) -> io::Result<bool> {
    let (mut file, mut mark) = (File::open(path)?, [0; TRAINED_MARK.len()]);
    file.seek(SeekFrom::End(-((mark.len() + size_of::<u64>()) as i64)))?;
    file.read_exact(&mut mark)?;
    Ok(mark == TRAINED_MARK)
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
        assert_eq!(std::fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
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
