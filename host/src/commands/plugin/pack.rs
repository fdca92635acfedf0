//! A pack: a zip archive that holds a plugin's folder, or its library for one or more systems.
//!
//! ```text
//! kiban-pack.json                     {"version": 1, "name": "mybot"}
//! plugin/...                          the folder of a plugin that is a program
//! libraries/linux-x86_64/libmybot.so  or a library for each system
//! ```

use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use clap::Args;
use kiban_game::output;
use kiban_game::text::excerpt;
use kiban_runtime::plugins::Manifest;
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{check, locate};

const LABEL: &str = "kiban-pack.json";
const VERSION: u32 = 1;
const FOLDER: &str = "plugin";
const LIBRARIES: &str = "libraries";
const MAX_FILES: usize = 20_000;
const MAX_BYTES: u64 = 2 << 30;
/// Beyond [`SMALL_BYTES`], a pack may unpack to this many times its own size.
const MAX_GROWTH: u64 = 20;
const SMALL_BYTES: u64 = 64 << 20;

#[derive(Debug, Args)]
pub struct PackArgs {
    /// The plugin's library or folder
    path: PathBuf,
    /// The pack to write
    #[arg(long, value_name = "FILE.zip")]
    out: PathBuf,
    /// The same library for another system, as in windows-x86_64=mybot.dll or macos-aarch64=libmybot.dylib
    #[arg(long, value_name = "SYSTEM=FILE")]
    library: Vec<String>,
}

fn this_system() -> String {
    format!("{OS}-{ARCH}")
}

/// Whether the file at `path` is a zip archive.
pub fn is_archive(path: &Path) -> bool {
    path.is_file()
        && (output::head(path).starts_with("PK")
            || path.extension().is_some_and(|end| end == "zip"))
}

fn is_pack(path: &Path) -> bool {
    let archive = File::open(path).ok().and_then(|file| ZipArchive::new(file).ok());
    archive.is_some_and(|archive| archive.index_for_name(LABEL).is_some())
}

pub fn run(args: &PackArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let source = locate::find(&args.path)?;
    let declared = check::declared(&source, check::DEFAULT_TIME)
        .map_err(|cause| anyhow!("cannot pack {}: {cause}", source.display()))?;
    let files =
        if source.is_dir() { folder_files(&source, args)? } else { library_files(&source, args)? };
    let label = json!({"version": VERSION, "name": declared.name}).to_string();
    let unpinned = Manifest::read(&source).ok().and_then(|manifest| manifest.unpinned());
    output::write_with(&args.out, is_pack, |file| {
        let mut archive = ZipWriter::new(file);
        archive.start_file(LABEL, SimpleFileOptions::default())?;
        archive.write_all(label.as_bytes())?;
        for (name, path) in &files {
            let mut file =
                File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
            let options = SimpleFileOptions::default();
            #[cfg(unix)]
            let options =
                options.unix_permissions(std::os::unix::fs::MetadataExt::mode(&file.metadata()?));
            archive.start_file(name, options)?;
            match unpinned.as_ref().filter(|_| *path == source.join(Manifest::FILE)) {
                Some(text) => archive.write_all(text.as_bytes())?,
                None => io::copy(&mut file, &mut archive).map(drop)?,
            }
        }
        let written = archive.finish()?;
        let sizes = files.iter().map(|(_, path)| path.metadata().map_or(0, |it| it.len()));
        check_size(files.len(), sizes.sum(), io::Seek::stream_position(written)?)
    })?
    .with_context(|| format!("cannot write {}", args.out.display()))?;
    writeln!(out, "Packed {} {} into {}", declared.name, declared.version, args.out.display())?;
    Ok(files.iter().try_for_each(|(name, _)| writeln!(out, "  {name}"))?)
}

/// Each file's name in the pack, and where it is.
type Files = Vec<(String, PathBuf)>;

fn folder_files(folder: &Path, args: &PackArgs) -> anyhow::Result<Files> {
    ensure!(args.library.is_empty(), "--library is for a plugin that is a library");
    let outside = Manifest::read(folder).map_err(|cause| anyhow!(cause))?.outside_file();
    if let Some(word) = outside {
        bail!("its command names {word}, which is outside its folder and would not be in the pack");
    }
    let mut files = Files::new();
    for entry in Manifest::parts(folder) {
        let path = entry?.into_path();
        if path.is_file() && !is_pack(&path) {
            let parts = path.strip_prefix(folder)?.iter().map(|part| part.to_string_lossy());
            let name = parts.fold(FOLDER.into(), |name, part| format!("{name}/{part}"));
            files.push((name, path));
        }
    }
    Ok(files)
}

fn library_files(library: &Path, args: &PackArgs) -> anyhow::Result<Files> {
    let mut systems = vec![(this_system(), library.to_owned())];
    for given in &args.library {
        let is_system = |(system, _): &(&str, &str)| {
            system.split_once('-').is_some_and(|(os, arch)| {
                ["linux", "macos", "windows"].contains(&os) && ["x86_64", "aarch64"].contains(&arch)
            })
        };
        let (system, path) = given.split_once('=').filter(is_system).with_context(|| {
            format!("--library {given}: expected linux, macos or windows, then -x86_64 or -aarch64, then =FILE")
        })?;
        ensure!(systems.iter().all(|it| it.0 != system), "there are two libraries for {system}");
        systems.push((system.into(), path.into()));
    }
    let named = |(system, path): (String, PathBuf)| {
        (format!("{LIBRARIES}/{system}/{}", path.file_name().unwrap_or_default().display()), path)
    };
    Ok(systems.into_iter().map(named).collect())
}

fn check_size(files: usize, bytes: u64, packed_bytes: u64) -> anyhow::Result<()> {
    ensure!(files <= MAX_FILES, "a pack holds at most {MAX_FILES} files");
    let most = packed_bytes.saturating_mul(MAX_GROWTH).clamp(SMALL_BYTES, MAX_BYTES);
    ensure!(bytes <= most, "it unpacks to {bytes} bytes, and a pack of its size may to {most}");
    Ok(())
}

/// Unpacks what this system needs into the empty `folder`, and returns the plugin's folder or library.
pub fn unpack(path: &Path, folder: &Path) -> anyhow::Result<PathBuf> {
    let file = File::open(path)?;
    let packed_bytes = file.metadata()?.len();
    let mut archive = ZipArchive::new(file).context("it is no zip archive, or is damaged")?;
    let label = archive
        .by_name(LABEL)
        .ok()
        .with_context(|| format!("it has no {LABEL}: make it with `kiban plugin pack`"))?;
    let label: Value = serde_json::from_reader(label.take(1 << 16))
        .with_context(|| format!("its {LABEL} is damaged"))?;
    let version = &label["version"];
    ensure!(*version == VERSION, "it is of version {version}, and this Kiban reads {VERSION}");
    let (mut bytes, mut systems) = (0_u64, Vec::new());
    for index in 0..archive.len().min(MAX_FILES + 2) {
        let entry = archive.by_index_raw(index)?;
        let parts = Vec::from_iter(entry.name().trim_end_matches('/').split('/'));
        let is_plain = |part: &&str| !["", ".", ".."].contains(part) && !part.contains(['\\', ':']);
        ensure!(
            parts.iter().all(is_plain) && !entry.is_symlink(),
            "its entry '{}' could lead outside its folder",
            excerpt(entry.name())
        );
        if let [LIBRARIES, system, _] = parts[..] {
            systems.push(excerpt(system).to_string());
        }
        bytes = bytes.saturating_add(entry.size());
    }
    check_size(archive.len() - 1, bytes, packed_bytes)?;
    let wanted =
        if systems.is_empty() { FOLDER.into() } else { format!("{LIBRARIES}/{}", this_system()) };
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        // A hidden file or an environment in a pack would run without having been shown.
        let is_hidden = entry.name().contains("/.") || entry.name().ends_with("/pyvenv.cfg");
        if entry.is_file() && !is_hidden && entry.name().starts_with(&format!("{wanted}/")) {
            let (target, size) = (folder.join(entry.name()), entry.size());
            fs::create_dir_all(target.parent().unwrap_or(folder))?;
            let mut file = File::create_new(&target)?;
            let copied = io::copy(&mut entry.by_ref().take(size + 1), &mut file);
            let damaged = || format!("its entry '{}' is damaged", excerpt(entry.name()));
            ensure!(copied.with_context(damaged)? == size, damaged());
            #[cfg(unix)]
            if entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0) {
                file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
            }
        }
    }
    ensure!(
        systems.is_empty() || systems.contains(&this_system()),
        "it has no library for {}, but only for {}",
        this_system(),
        systems.join(", ")
    );
    locate::find(&folder.join(wanted)).context("it holds no plugin")
}
