//! `kiban-plugin.toml`, which says how to start a plugin that is a program.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use kiban_base::document::Document;
use kiban_base::suggest;
use walkdir::{DirEntry, WalkDir};

/// As the program, it stands for the plugin's own Python.
const PYTHON: &str = "python";

/// The endings of source files and libraries.
const CODE: &str = "py pyd js mjs cjs ts rb lua pl php r jl sh jar class wasm so dll dylib exe";

pub struct Manifest {
    folder: PathBuf,
    /// The program and its arguments, as they are written. There is at least one.
    words: Vec<String>,
}

impl Manifest {
    pub const FILE: &str = "kiban-plugin.toml";
    const VERSION: &str = "1";

    /// Reads that of the absolute `folder`.
    pub fn read(folder: &Path) -> Result<Self, String> {
        let (mut words, path) = (Vec::new(), folder.join(Self::FILE));
        let read = Document::read(&path).and_then(|document| {
            document.apply(|entry| match entry.key.as_str() {
                "version" if entry.single()? == Self::VERSION => Ok(()),
                "version" => Err(format!("this Kiban reads version {}: update it", Self::VERSION)),
                "command" => {
                    words.clone_from(&entry.values);
                    Ok(())
                }
                key => Err(suggest::unknown("key", key, ["version", "command"])),
            })
        });
        read.map_err(|error| format!("{error:#}"))?;
        if words.is_empty() {
            return Err(format!("{} has no command", path.display()));
        }
        Ok(Self { folder: folder.into(), words })
    }

    /// Whether something in a plugin's folder is part of it. Hidden files, caches, virtual
    /// environments, and the folders of matches and of self-play are not.
    pub fn is_part(entry: &DirEntry) -> bool {
        let name = entry.file_name().to_string_lossy();
        let has = |file: &str| entry.path().join(file).exists();
        let is_output = has("match.json") && has("games.jsonl")
            || has("selfplay.json") && has(".selfplay.lock");
        entry.depth() == 0
            || !(name.starts_with('.') || name == "__pycache__" || has("pyvenv.cfg") || is_output)
    }

    /// The folder and its parts, in a fixed order.
    pub fn parts(folder: &Path) -> impl Iterator<Item = walkdir::Result<DirEntry>> + use<> {
        let all = WalkDir::new(folder).follow_links(true).sort_by_file_name();
        all.into_iter().filter_entry(Self::is_part)
    }

    /// The files that decide how the plugin in `folder` plays. What it stores there is left out.
    pub fn code_in(folder: &Path) -> Vec<PathBuf> {
        let is_code = |path: &PathBuf| {
            path.extension()
                .is_some_and(|end| CODE.split(' ').any(|it| end.eq_ignore_ascii_case(it)))
        };
        let sources = Self::parts(folder).flatten().map(DirEntry::into_path).filter(is_code);
        let command = Self::read(folder).map(|manifest| manifest.command()).unwrap_or_default();
        let is_own =
            |path: &PathBuf| path.is_absolute() && (path.starts_with(folder) || is_code(path));
        let own = command.into_iter().map(PathBuf::from).filter(is_own);
        sources.chain(own).chain([folder.join(Self::FILE)]).collect()
    }

    /// The program and its arguments, for any working folder.
    pub fn command(&self) -> Vec<OsString> {
        let word = |(place, word): (usize, &String)| match self.folder.join(word) {
            _ if place == 0 && word == PYTHON => self.python().into(),
            path if path.is_file() => path.into(),
            _ => word.into(),
        };
        self.words.iter().enumerate().map(word).collect()
    }

    pub fn is_python(&self) -> bool {
        self.words[0] == PYTHON
    }

    /// A word of the command that names a file outside the folder.
    pub fn outside_file(&self) -> Option<String> {
        let is_outside = |word: &&String| {
            let (path, folder) = (self.folder.join(word), self.folder.canonicalize());
            path.is_file()
                && !folder
                    .is_ok_and(|it| path.canonicalize().is_ok_and(|path| path.starts_with(it)))
        };
        // The program itself may be an interpreter that the other machine has too.
        let is_program =
            usize::from(Path::new(&self.words[0]).is_absolute() && self.words.len() > 1);
        self.words[is_program..].iter().find(is_outside).cloned()
    }

    /// That of a virtual environment in the folder, or else the one on the `PATH`.
    pub fn python(&self) -> PathBuf {
        let (within, usual) =
            if cfg!(windows) { ("Scripts", "python") } else { ("bin", "python3") };
        let folders = self.folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
        let environments = folders.filter(|folder| folder.join("pyvenv.cfg").is_file());
        let own = environments.map(|it| it.join(within).join(format!("python{EXE_SUFFIX}")));
        own.filter(|path| path.is_file()).min().unwrap_or(usual.into())
    }

    /// The file for the folder's `copy`, and the Python that it names, if any. A GUI has none of
    /// the author's environment, so that is the very Python which runs the plugin now. Any other
    /// file that the copy lacks is named where it is.
    pub fn pinned(&self, copy: &Path) -> Result<(String, Option<String>), String> {
        let pin = |word: &String| match self.folder.join(word) {
            path if path.is_file() && !copy.join(word).is_file() => path.display().to_string(),
            _ => word.clone(),
        };
        let mut words = Vec::from_iter(self.words.iter().map(pin));
        let python = self.is_python().then(|| executable(&self.python())).transpose()?;
        python.iter().for_each(|python| words[0].clone_from(python));
        Ok((text_of(words), python))
    }

    /// The file for another machine, if this one names the very Python that it was installed with.
    pub fn unpinned(&self) -> Option<String> {
        let program = Path::new(&self.words[0]);
        let is_pinned = program.is_absolute() && program.file_name()?.to_str()?.starts_with(PYTHON);
        is_pinned.then(|| text_of([&[PYTHON.into()], &self.words[1..]].concat()))
    }
}

fn text_of(command: Vec<String>) -> String {
    // An array of strings in JSON is one in TOML too.
    format!("version = {}\ncommand = {}\n", Manifest::VERSION, serde_json::Value::from(command))
}

/// Asks Python where it is, since the program on the `PATH` may only pass on to it.
fn executable(python: &Path) -> Result<String, String> {
    let mut command = Command::new(python);
    command.args(["-X", "utf8", "-c", "import sys; print(sys.executable)"]).stdin(Stdio::null());
    let output =
        command.output().map_err(|error| format!("cannot start {}: {error}", python.display()))?;
    let path = String::from_utf8(output.stdout).unwrap_or_default();
    let path = path.lines().last().filter(|path| Path::new(path).is_file());
    path.map(Into::into).ok_or_else(|| format!("{} does not say where it is", python.display()))
}
