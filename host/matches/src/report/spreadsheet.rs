//! `games.csv`: a row for each game, for a spreadsheet.

use kiban_game::Player;

use crate::store::{FinishedGame, MatchManifest};

/// The first line. It starts with a byte order mark if a spreadsheet needs one to read the names.
pub fn header(manifest: &MatchManifest) -> anyhow::Result<String> {
    let colours = ["black".to_owned(), "white".to_owned()];
    let seats = if manifest.roles.is_empty() { &colours[..] } else { &manifest.roles };
    let each = |end: &str| Vec::from_iter(seats.iter().map(|seat| text(&format!("{seat}{end}"))));
    let rest = ["winner", "reason", "detail", "moves", "opening"].map(String::from).into();
    let names = [vec!["id".into()], each(""), each("_score"), rest, each("_ms")].concat();
    let is_ascii =
        manifest.engines.iter().map(|engine| &engine.name).chain(seats).all(|name| name.is_ascii());
    Ok(format!("{}{}", if is_ascii { "" } else { "\u{feff}" }, line(names)?))
}

pub fn row(game: &FinishedGame) -> anyhow::Result<String> {
    let names = game.names();
    let scores: Vec<f64> = match game.winner() {
        _ if !game.goals.is_empty() => game.goals.iter().map(|&goal| goal.into()).collect(),
        Some(winner) => Player::BOTH.map(|player| f64::from(player == winner)).into(),
        None => vec![0.5; 2],
    };
    let rest = [
        text(game.winner().and_then(|winner| names.get(winner.side())).unwrap_or(&"")),
        text(&game.reason),
        text(game.detail.as_deref().unwrap_or_default()),
        game.moves.len().to_string(),
        game.opening.map(|number| number.to_string()).unwrap_or_default(),
    ];
    let used = game.time_use();
    let times = (0..names.len())
        .map(|seat| used.get(seat).map(|(_, ms)| ms.to_string()).unwrap_or_default());
    let start = [game.id.to_string()].into_iter().chain(names.iter().map(|name| text(name)));
    line(start.chain(scores.iter().map(f64::to_string)).chain(rest).chain(times))
}

/// A spreadsheet would run `=1+1` as a formula and turn `1.10` or `1-2` into a number or a date. An
/// apostrophe in front keeps such a name as text.
fn text(value: &str) -> String {
    let start = value.trim_start();
    let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || value.starts_with(['\t', '\r']);
    let is_figure = |c: char| c.is_ascii_digit() || ".,-+/:%$eE ".contains(c);
    let is_number = start.contains(|c: char| c.is_ascii_digit()) && start.chars().all(is_figure);
    let is_truth = ["true", "false"].contains(&&*start.to_lowercase());
    format!("{}{value}", if is_formula || is_number || is_truth { "'" } else { "" })
}

fn line(fields: impl IntoIterator<Item = String>) -> anyhow::Result<String> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(fields)?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}
