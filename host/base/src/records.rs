//! Every game's records as [`GameTree`]s. A new reader gets a row in its game's table of formats,
//! and a new writer one in [`WRITERS`].

use anyhow::Context;
use clap::ValueEnum;
use kiban_game::SetupError;
use kiban_go::records as go;
use kiban_records::text::decode;
use kiban_records::{GameTree, format, limits, sgf};
use kiban_renju::records as renju;
use kiban_shogi::records as shogi;
use serde::{Deserialize, Serialize};

use crate::games::GameKind;

/// A record's line, or 0 if it has none of its own; and the game, or what is wrong with it.
pub type Found = (usize, Result<GameTree, String>);

/// The endings of the files that hold records of `game`, but for `txt`, which may be anything.
pub fn extensions(game: GameKind) -> Vec<&'static str> {
    let mut all = match game {
        GameKind::Shogi => shogi::extensions(),
        GameKind::Go => go::extensions(),
        GameKind::Renju => renju::extensions(),
        GameKind::Gdl => Vec::new(),
    };
    all.retain(|&extension| extension != "txt");
    all
}

/// Whether `bytes` are in a format of `game` that takes more than a line for a record.
pub fn is_record(game: GameKind, bytes: &[u8]) -> bool {
    let is_text = |is_it: fn(&str) -> bool| decode(bytes).is_ok_and(|text| is_it(&text));
    match game {
        GameKind::Shogi => is_text(|it| shogi::is_record(it) || it.starts_with('{')),
        GameKind::Go => is_text(go::is_record),
        GameKind::Renju => renju::is_binary_record(bytes) || is_text(renju::is_record),
        GameKind::Gdl => false,
    }
}

/// The game of a text in one of the formats that take more than a line for a record.
pub fn game_by_format(text: &str) -> Option<GameKind> {
    let is_renju = |game: sgf::Game| match game.get("GM") {
        Some(kind) => kind.value == "4",
        None => game.get("RU").is_some_and(|it| it.value.eq_ignore_ascii_case("renju")),
    };
    // A comment in either of a KIF and an SGF can look like the other.
    if shogi::is_record(text) && !text.trim_start().starts_with('(') {
        Some(GameKind::Shogi)
    } else if go::is_record(text) {
        let is_renju = sgf::games(text).flatten().next().is_some_and(is_renju);
        Some(if is_renju { GameKind::Renju } else { GameKind::Go })
    } else {
        renju::is_record(text).then_some(GameKind::Renju)
    }
}

/// The game whose records `bytes` hold.
pub fn game_of(bytes: &[u8]) -> Result<GameKind, String> {
    if renju::is_binary_record(bytes) {
        return Ok(GameKind::Renju);
    }
    let text = decode(bytes).map_err(|error| error.0)?;
    // Any other format has a game on each line, and the first few tell of which.
    let head = Vec::from_iter(text.lines().take(50)).join("\n");
    let reads =
        |&game: &GameKind| read(game, head.as_bytes(), "", None).iter().any(|it| it.1.is_ok());
    let unknown = || text.explain(format::unsupported(&text, "a record of shogi, Go or renju"));
    let by_lines = || [GameKind::Shogi, GameKind::Renju].into_iter().find(reads);
    game_by_format(&text).or_else(by_lines).ok_or_else(unknown)
}

/// The games in a file, of which there is at least one or else an error. The setup `usual` has the
/// rule, and renju's size, for a record that states none. With a number of `plies`, a reader may
/// leave out all but so many moves.
pub fn read(game: GameKind, bytes: &[u8], usual: &str, plies: Option<usize>) -> Vec<Found> {
    let all = || match game {
        GameKind::Renju => Ok(renju::trees(bytes, &kiban_renju::Setup::parse(usual)?)),
        GameKind::Go => {
            let text = decode(bytes)?;
            let trees = go::trees(&text, kiban_go::Rule::of_setup(usual)?, plies);
            let found = trees.map(|tree| (0, tree.map_err(|error| text.explain(error))));
            limits::collect(found).map_err(SetupError)
        }
        _ => Ok(shogi::in_file(bytes, shogi::trees)),
    };
    all().unwrap_or_else(|error| vec![(0, Err(error.0))])
}

/// Why the rule that a record of Go names is not the one that it was read under, if it is not.
pub fn unknown_rule(tree: &GameTree) -> Option<String> {
    let named = tree[GameTree::ROOT].get("RU").filter(|_| tree.game == GameKind::Go.name())?.trim();
    Some(named.parse::<kiban_go::Rule>().err().filter(|_| !named.is_empty())?.to_string())
}

/// A format that Kiban writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RecordFormat {
    Kif,
    Csa,
    Sgf,
    Psq,
    None,
}

type Writer = fn(&GameTree) -> anyhow::Result<Vec<u8>>;

/// The first of a game keeps all that a tree holds.
const WRITERS: [(GameKind, RecordFormat, Writer); 5] = [
    (GameKind::Shogi, RecordFormat::Kif, |it| Ok(shogi::write_kif(it)?)),
    (GameKind::Shogi, RecordFormat::Csa, |it| Ok(shogi::write_csa(it)?.into())),
    (GameKind::Go, RecordFormat::Sgf, |it| Ok(go::write_sgf(it)?.into())),
    (GameKind::Renju, RecordFormat::Sgf, |it| Ok(renju::write_sgf(it)?.into())),
    (GameKind::Renju, RecordFormat::Psq, |it| Ok(renju::write_psq(it)?.into())),
];

impl RecordFormat {
    /// Those of `game`. The first keeps all that a tree holds.
    pub fn all(game: GameKind) -> Vec<Self> {
        WRITERS.iter().filter(|row| row.0 == game).map(|row| row.1).collect()
    }

    /// The ending of its files, and text that each has which Kiban writes.
    const fn signs(self) -> (&'static str, &'static str) {
        match self {
            Self::Kif => ("kif", "----"),
            Self::Csa => ("csa", "\nN+"),
            Self::Sgf => ("sgf", "(;FF[4]GM["),
            Self::Psq => ("psq", "Piskvorky "),
            Self::None => ("none", ""),
        }
    }

    pub const fn extension(self) -> &'static str {
        self.signs().0
    }

    pub const fn mark(self) -> &'static str {
        self.signs().1
    }

    pub fn write(self, tree: &GameTree) -> anyhow::Result<Vec<u8>> {
        let row = WRITERS.iter().find(|row| row.0.name() == tree.game && row.1 == self);
        row.with_context(|| format!("{} has no {} records", tree.game, self.extension()))?.2(tree)
    }
}
