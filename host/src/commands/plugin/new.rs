//! `kiban plugin new`. The binary carries all that a plugin needs to build.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::{Args, ValueEnum};
use include_dir::{Dir, include_dir};
use kiban_runtime::plugins::{Catalog, Manifest};

use crate::bundled::BUNDLED;

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Language {
    #[default]
    Rust,
    C,
    Python,
}

#[derive(Debug, Args)]
pub struct NewArgs {
    /// The folder to make, whose name is that of the plugin and of its algorithm
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    lang: Language,
    /// Makes an evaluator for the search of puct, such as a network, and no search of its own
    #[arg(long)]
    evaluator: bool,
}

/// A crate of this workspace: its folder, its manifest and its sources.
macro_rules! carried {
    ($folder:literal, $sources:tt) => {
        (
            $folder,
            include_str!(concat!("../../../../", $folder, "/Cargo.toml")),
            include_dir!($sources),
        )
    };
}

static CRATES: [(&str, &str, Dir); 9] = [
    carried!("protocol/abi", "$CARGO_MANIFEST_DIR/../protocol/abi/src"),
    carried!("protocol/sdk", "$CARGO_MANIFEST_DIR/../protocol/sdk/src"),
    carried!("games/core", "$CARGO_MANIFEST_DIR/../games/core/src"),
    carried!("games/records", "$CARGO_MANIFEST_DIR/../games/records/src"),
    carried!("games/encoding", "$CARGO_MANIFEST_DIR/../games/encoding/src"),
    carried!("games/gdl", "$CARGO_MANIFEST_DIR/../games/gdl/src"),
    carried!("games/go", "$CARGO_MANIFEST_DIR/../games/go/src"),
    carried!("games/renju", "$CARGO_MANIFEST_DIR/../games/renju/src"),
    carried!("games/shogi", "$CARGO_MANIFEST_DIR/../games/shogi/src"),
];

pub fn run(args: &NewArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let folder = &args.folder;
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    ensure!(
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.len() <= 64
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)),
        "the name '{name}' must be a letter and then up to 63 letters, digits, _ and -"
    );
    let bundled = Catalog::bundled(BUNDLED);
    let is_taken = bundled.algorithm(&name).is_ok()
        || bundled.plugins().iter().any(|plugin| plugin.name == name);
    ensure!(!is_taken, "Kiban already has a plugin or an algorithm named {name}");
    let is_free =
        folder.read_dir().map_or(!folder.exists(), |mut entries| entries.next().is_none());
    ensure!(is_free, "{} already exists", folder.display());

    let (source, build) = match args.lang {
        Language::Rust => ("src/lib.rs", "cargo build --release\n"),
        Language::C => ("plugin.c", "make\n"),
        Language::Python => ("plugin.py", ""),
    };
    let marks = [
        ("@ENGINE@", if args.evaluator { "puct,evaluator=@NAME@" } else { "@NAME@" }),
        ("@FLAGS@", if args.evaluator { "puct --set evaluator=@NAME@" } else { "@NAME@" }),
        (
            "@PLAY@",
            if args.evaluator {
                "\"puct\"\n\n[algorithms.puct]\nevaluator = \"@NAME@\""
            } else {
                "\"@NAME@\""
            },
        ),
        ("@NAME@", &*name),
        ("@CRATE@", &name.replace('-', "_").to_lowercase()),
        ("@SOURCE@", source),
        ("@BUILD@\n", build),
    ];
    let code = match (args.lang, args.evaluator) {
        (Language::Rust, false) => include_str!("../../../templates/rust/lib.rs"),
        (Language::Rust, true) => include_str!("../../../templates/rust/evaluator.rs"),
        (Language::C, false) => include_str!("../../../templates/c/plugin.c"),
        (Language::C, true) => include_str!("../../../templates/c/evaluator.c"),
        (Language::Python, false) => include_str!("../../../templates/python/plugin.py"),
        (Language::Python, true) => include_str!("../../../templates/python/evaluator.py"),
    };
    let others: &[(&str, &str)] = match args.lang {
        Language::Rust => &[
            ("Cargo.toml", include_str!("../../../templates/rust/manifest.toml")),
            (".gitignore", "/target\n"),
        ],
        Language::C => &[
            ("Makefile", include_str!("../../../templates/c/Makefile")),
            ("kiban.h", kiban_abi::HEADER),
        ],
        Language::Python => &[
            (Manifest::FILE, include_str!("../../../templates/python/kiban-plugin.toml")),
            ("kiban_sdk.py", include_str!("../../../../protocol/sdk/python/kiban_sdk.py")),
            (".gitignore", "/.venv\n__pycache__\n"),
        ],
    };
    let common = [("README.md", include_str!("../../../templates/README.md")), (source, code)];
    for &(path, text) in common.iter().chain(others) {
        let filled = marks.iter().fold(text.to_owned(), |text, (mark, it)| text.replace(mark, it));
        write(&folder.join(path), filled.as_bytes())?;
    }
    if matches!(args.lang, Language::Rust) {
        write_sdk(folder)?;
    }
    let build = build.replace('\n', "\n  ");
    let folder = shell_words::quote(&folder.to_string_lossy()).into_owned();
    Ok(writeln!(
        out,
        "Wrote the plugin {name}; its algorithm is in {source}. Next:\n\n  cd {folder}\n  {build}kiban plugin check .\n  kiban plugin install ."
    )?)
}

fn write(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let made = path.parent().map_or(Ok(()), fs::create_dir_all);
    let written = made.and_then(|()| fs::write(path, bytes));
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// The SDK and the games as a workspace of their own, and the versions that they were tested with.
fn write_sdk(plugin: &Path) -> anyhow::Result<()> {
    let manifest = include_str!("../../../../Cargo.toml");
    let (head, members) = manifest.split_once("members = [").expect("the workspace has members");
    let (_, tail) = members.split_once(']').expect("the list ends");
    let workspace = format!(r#"{head}members = ["games/*", "protocol/*"]{tail}"#);
    let texts = [
        ("Cargo.lock", include_str!("../../../../Cargo.lock")),
        ("kiban/Cargo.toml", &workspace),
        ("kiban/LICENSE-MIT", include_str!("../../../../LICENSE-MIT")),
        ("kiban/protocol/abi/include/kiban.h", kiban_abi::HEADER),
    ];
    texts.iter().try_for_each(|(path, text)| write(&plugin.join(path), text.as_bytes()))?;
    for (folder, manifest, sources) in &CRATES {
        let folder = plugin.join("kiban").join(folder);
        write(&folder.join("Cargo.toml"), manifest.as_bytes())?;
        let src = folder.join("src");
        let written = fs::create_dir_all(&src).and_then(|()| sources.extract(&src));
        written.with_context(|| format!("cannot write {}", src.display()))?;
    }
    Ok(())
}
