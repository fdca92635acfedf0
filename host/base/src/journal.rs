//! A file of games that only ever grows by whole lines of JSON, as matches and self-play keep one.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

/// A line is in the system's hands at once, which is proof against any kill. Forcing it to the
/// disk, against a power cut, is slow: very short games share that wait.
const SYNC_EVERY: Duration = Duration::from_secs(1);
/// How every line starts. A file that starts otherwise is no journal, and nothing is dropped from it.
const LINE_START: &[u8] = br#"{"version":"#;

/// Refuses JSON of a version that this build does not know, whatever else it holds.
pub fn check_version(version: u64, newest: u32) -> anyhow::Result<()> {
    ensure!(
        (1..=newest.into()).contains(&version),
        "it is of version {version}, and this Kiban reads none after {newest}"
    );
    Ok(())
}

/// Hands each game in `path` to `visit` with the bytes that its line takes up, and returns where
/// the last one ends. A last line that was cut short is passed over. No file is no games.
pub fn scan<T: DeserializeOwned>(
    path: &Path,
    newest_version: u32,
    mut visit: impl FnMut(T, Range<u64>) -> anyhow::Result<()>,
) -> anyhow::Result<u64> {
    let cannot_read = || format!("cannot read {}", path.display());
    let mut reader = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(0),
        file => BufReader::new(file.with_context(cannot_read)?),
    };
    let (mut line, mut offset, mut end, mut torn) = (Vec::new(), 0, 0, None);
    for number in 1_u64.. {
        line.clear();
        let start = offset;
        offset += reader.read_until(b'\n', &mut line).with_context(cannot_read)? as u64;
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        let start = start + (line.len() - text.len()) as u64;
        if !text.trim_ascii().is_empty() {
            if let Some(torn) = torn {
                bail!(
                    "{}:{torn}: the line is damaged; delete it to play that game again",
                    path.display()
                );
            }
            let place = || format!("{}:{number}", path.display());
            let starts_well = text.trim_ascii().iter().zip(LINE_START).all(|(a, b)| a == b);
            match parse(text, newest_version).with_context(place)? {
                // A power cut can leave zeros in place of a line.
                None if end > 0 || starts_well || text.starts_with(&[0]) => torn = Some(number),
                None => bail!("{}: it is not a game of Kiban's; move the file away", place()),
                Some(entry) => {
                    visit(entry, start..offset).with_context(place)?;
                    end = offset;
                }
            }
        }
        // What comes after an unfinished line is the rest of it, from a runner that is at work.
        if !line.ends_with(b"\n") {
            break;
        }
    }
    Ok(end)
}

/// `None` for a line that is not JSON.
fn parse<T: DeserializeOwned>(line: &[u8], newest_version: u32) -> anyhow::Result<Option<T>> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    // Kiban's own lines start with their version, which spares them a second parse.
    let is_newest =
        line.starts_with(&[LINE_START, format!("{newest_version},").as_bytes()].concat());
    if is_newest && let Ok(game) = serde_json::from_slice(line) {
        return Ok(Some(game));
    }
    match serde_json::from_slice(line) {
        Ok(Versioned { version }) => check_version(version, newest_version)?,
        Err(_) if serde_json::from_slice::<IgnoredAny>(line).is_err() => return Ok(None),
        Err(_) => {}
    }
    serde_json::from_slice(line).context("not a game")
}

/// Opens a file for writing, as locks on network file systems need, without changing it.
pub fn open_to_append(path: &Path) -> io::Result<File> {
    File::options().create(true).read(true).append(true).open(path)
}

pub struct Journal {
    pub file: File,
    pub path: PathBuf,
    synced: Option<Instant>,
    is_dirty: bool,
}

impl Journal {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let file =
            open_to_append(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { file, path: path.into(), synced: None, is_dirty: false })
    }

    /// Drops what follows `end`, the end of the last whole game, so that the next starts a line.
    pub fn mend(&mut self, end: u64) -> io::Result<()> {
        if self.file.metadata()?.len() > end {
            crate::note!(
                "kiban: warning: {}: dropped its unfinished last line",
                self.path.display()
            );
            File::options().write(true).open(&self.path)?.set_len(end)?;
        }
        let mut last = *b"\n";
        if end > 0 {
            self.file.seek(SeekFrom::Start(end - 1))?;
            self.file.read_exact(&mut last)?;
        }
        if last == *b"\n" { Ok(()) } else { self.file.write_all(b"\n") }
    }

    pub fn append(&mut self, entry: &impl Serialize) -> anyhow::Result<()> {
        let mut line = serde_json::to_vec(entry)?;
        line.push(b'\n');
        self.is_dirty = true;
        self.file.write_all(&line).with_context(|| format!("cannot write {}", self.path.display()))
    }

    /// Forces new lines to the disk, unless that was just done.
    pub fn sync_if_due(&mut self) -> anyhow::Result<()> {
        if self.synced.is_some_and(|at| at.elapsed() < SYNC_EVERY) { Ok(()) } else { self.sync() }
    }

    pub fn sync(&mut self) -> anyhow::Result<()> {
        if std::mem::take(&mut self.is_dirty) {
            self.file
                .sync_data()
                .with_context(|| format!("cannot write {}", self.path.display()))?;
            self.synced = Some(Instant::now());
        }
        Ok(())
    }
}
