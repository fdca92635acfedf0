//! The host's own readers of files, for the fuzzer. They are no interface for other programs.

use std::path::Path;

use kiban_base::document::Document;
use kiban_base::games::{BoardArgs, GameKind};

/// Whether `text` is a TOML file.
pub fn config(text: &str) -> bool {
    Document::parse(text, Path::new("file")).is_ok()
}

/// Whether `text` holds a problem.
pub fn problems(text: &str) -> bool {
    crate::commands::solve::problems::read_text(Path::new("file"), text, kiban_renju::Rule::Renju)
        .iter()
        .any(|input| input.position.is_ok())
}

/// Whether `bytes` are the openings of some game.
pub fn openings(bytes: &[u8]) -> bool {
    let read = |game: GameKind| {
        let start = game.start(&BoardArgs::default()).ok()?;
        kiban_matches::openings::Reader { game, start: &start, plies: usize::MAX }
            .bytes(Path::new("file"), bytes, false)
            .ok()
    };
    GameKind::BOARDS.map(read).iter().any(Option::is_some)
}
