//! `kiban plugin new`. The binary carries all that a plugin needs to build.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::{Args, ValueEnum};
use include_dir::{Dir, DirEntry, include_dir};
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

type Files = Vec<(PathBuf, Vec<u8>)>;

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
    let filled = |(path, text): (&str, &str)| {
        (
            path.into(),
            marks
                .iter()
                .fold(text.to_owned(), |text, (mark, value)| text.replace(mark, value))
                .into_bytes(),
        )
    };
    let mut files: Files =
        [("README.md", include_str!("../../../templates/README.md")), (source, code)]
            .map(filled)
            .into();
    match args.lang {
        Language::C => files.extend(
            [
                ("Makefile", include_str!("../../../templates/c/Makefile")),
                ("kiban.h", kiban_abi::HEADER),
            ]
            .map(filled),
        ),
        Language::Python => files.extend(
            [
                (Manifest::FILE, include_str!("../../../templates/python/kiban-plugin.toml")),
                ("kiban_sdk.py", include_str!("../../../../protocol/sdk/python/kiban_sdk.py")),
                (".gitignore", "/.venv\n__pycache__\n"),
            ]
            .map(filled),
        ),
        Language::Rust => {
            let own = [
                ("Cargo.toml", include_str!("../../../templates/rust/manifest.toml")),
                (".gitignore", "/target\n"),
            ];
            files.extend(own.map(filled).into_iter().chain(sdk()));
        }
    }
    for (path, bytes) in files {
        let path = folder.join(path);
        let write = || {
            std::fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| std::fs::write(&path, bytes))
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
    }
    let build = build.replace('\n', "\n  ");
    let folder = shell_words::quote(&folder.to_string_lossy()).into_owned();
    Ok(writeln!(
        out,
        "Wrote the plugin {name}; its algorithm is in {source}. Next:\n\n  cd {folder}\n  {build}kiban plugin check .\n  kiban plugin install ."
    )?)
}

/// The SDK and the games as a workspace of their own, and the versions that they were tested with.
fn sdk() -> Files {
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
    let mut files: Files = texts.map(|(path, text)| (path.into(), text.into())).into();
    for (folder, manifest, sources) in &CRATES {
        let folder = Path::new("kiban").join(folder);
        files.push((folder.join("Cargo.toml"), (*manifest).into()));
        let mut entries: Vec<&DirEntry> = sources.entries().iter().collect();
        while let Some(entry) = entries.pop() {
            entries.extend(entry.children());
            files.extend(
                entry
                    .as_file()
                    .map(|file| (folder.join("src").join(file.path()), file.contents().into())),
            );
        }
    }
    files
}
