//! A game in the formats that other programs read.

use std::time::Duration;

use anyhow::{anyhow, ensure};
use clap::ValueEnum;
use kiban_base::games::{GameKind, replayed};
pub use kiban_base::records::RecordFormat;
use kiban_game::{Player, score};
use kiban_records::{Evaluation, GameTree};

use super::finished_game::{FORFEIT, FinishedGame, ILLEGAL_MOVE, TIME};

pub fn file_name(format: RecordFormat, game_id: u32) -> String {
    format!("game-{game_id:04}.{}", format.extension())
}

/// The format and the game that [`file_name`] gives this `name`.
pub fn of_file(name: &str) -> Option<(RecordFormat, u32)> {
    let (number, extension) = name.strip_prefix("game-")?.split_once('.')?;
    let (format, id) = (RecordFormat::from_str(extension, false).ok()?, number.parse().ok()?);
    (file_name(format, id) == name).then_some((format, id))
}

/// The formats to write, given those that the user `wanted`.
pub fn chosen(game: GameKind, wanted: &[RecordFormat]) -> anyhow::Result<Vec<RecordFormat>> {
    let all = RecordFormat::all(game);
    for format in wanted.iter().filter(|&&format| format != RecordFormat::None) {
        ensure!(all.contains(format), "{game} has no {} records", format.extension());
    }
    Ok(all.into_iter().filter(|format| wanted.is_empty() || wanted.contains(format)).collect())
}

pub fn write(format: RecordFormat, entry: &FinishedGame) -> anyhow::Result<Vec<u8>> {
    let game = GameKind::parse(&entry.game).map_err(|cause| anyhow!(cause))?;
    let turn = replayed(&game.position(entry.setup.clone(), Vec::new(), Player::BLACK))?.turn();
    // A declaration is written as the game's ending.
    let moves = entry.moves.iter().filter(|&text| text != "win");
    let mut tree = GameTree::of_line(game.name(), entry.setup.clone(), turn, moves);
    tree.players = [&entry.black, &entry.white].map(|name| name.clone().unwrap_or_default());
    tree.winner = entry.winner();
    for (ply, node) in tree.main_line().into_iter().skip(1).enumerate() {
        let sign = if ply % 2 == turn.side() { 1 } else { -1 };
        tree[node].time = Some(Duration::from_millis(entry.times_ms.get(ply).map_or(0, |&it| it)));
        tree[node].evaluation = entry.scores.get(ply).copied().flatten().map(|score| {
            let centipawns = score.saturating_mul(sign);
            let win_rate = score::win_rate(centipawns.into());
            Evaluation { win_rate, centipawns, lead: None, is_movers: true }
        });
    }
    if game == GameKind::Shogi {
        kiban_shogi::records::add_result(&mut tree, &entry.reason);
    } else {
        tree[GameTree::ROOT].add("RE", kiban_game::text::escape_sgf(&sgf_result(entry)));
        tree[GameTree::ROOT].comment = opening_comment(entry);
    }
    format.write(&tree)
}

/// The rule of the opening, and a line for each turn with the name of the engine that took it.
fn opening_comment(entry: &FinishedGame) -> String {
    let Some(negotiation) = &entry.negotiation else { return String::new() };
    let names = entry.names().into_iter().cycle().skip(negotiation.swapped.into());
    let turns = names.zip(&negotiation.turns).map(|(name, turn)| format!("\n{name}: {turn}"));
    negotiation.rule.clone() + &turns.collect::<String>()
}

fn sgf_result(entry: &FinishedGame) -> String {
    let Some(winner) = entry.winner() else { return "0".into() };
    let how = match entry.reason.as_str() {
        "score" => return entry.detail.clone().unwrap_or_default(),
        "resignation" | "adjudication" => "R",
        TIME => "T",
        FORFEIT | ILLEGAL_MOVE => "F",
        _ => "",
    };
    format!("{}+{how}", if winner == Player::BLACK { 'B' } else { 'W' })
}
