//! A game in the formats that other programs read.

use std::time::Duration;

use anyhow::{bail, ensure};
use clap::ValueEnum;
use kiban_base::games::GameKind;
use kiban_game::Player;
use kiban_shogi::{csa, kif};
use serde::{Deserialize, Serialize};

use super::finished_game::{FORFEIT, FinishedGame, ILLEGAL_MOVE, TIME};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RecordFormat {
    Kif,
    Csa,
    Sgf,
    Psq,
    None,
}

impl RecordFormat {
    const fn extension(self) -> &'static str {
        ["kif", "csa", "sgf", "psq", "none"][self as usize]
    }

    pub fn file_name(self, game_id: u32) -> String {
        format!("game-{game_id:04}.{}", self.extension())
    }

    /// The format and the game that [`file_name`](Self::file_name) gives this `name`.
    pub fn of_file(name: &str) -> Option<(Self, u32)> {
        let (number, extension) = name.strip_prefix("game-")?.split_once('.')?;
        let (format, id) = (Self::from_str(extension, false).ok()?, number.parse().ok()?);
        (format.file_name(id) == name).then_some((format, id))
    }

    /// Text that every record has which a match writes in this format.
    pub const fn mark(self) -> &'static str {
        ["----", "\nN+", "(;FF[4]GM[", "Piskvorky ", ""][self as usize]
    }
}

/// The formats to write, given those that the user `wanted`.
pub fn chosen(game: GameKind, wanted: &[RecordFormat]) -> anyhow::Result<Vec<RecordFormat>> {
    let all: &[_] = match game {
        GameKind::Shogi => &[RecordFormat::Kif, RecordFormat::Csa],
        GameKind::Go => &[RecordFormat::Sgf],
        GameKind::Renju => &[RecordFormat::Sgf, RecordFormat::Psq],
        GameKind::Gdl => &[],
    };
    for format in wanted.iter().filter(|&&format| format != RecordFormat::None) {
        ensure!(all.contains(format), "{game} has no {} records", format.extension());
    }
    Ok(all.iter().copied().filter(|format| wanted.is_empty() || wanted.contains(format)).collect())
}

pub fn write(format: RecordFormat, entry: &FinishedGame) -> anyhow::Result<Vec<u8>> {
    let FinishedGame { setup, moves, reason, .. } = entry;
    let times: Vec<Duration> = entry.times_ms.iter().map(|&ms| Duration::from_millis(ms)).collect();
    let players = [&entry.black, &entry.white].map(|name| name.as_deref().unwrap_or_default());
    let shogi =
        kif::Finished { setup, moves, times: &times, players, winner: entry.winner(), reason };
    let renju = || {
        // Replaying the game shows that its points are on the board.
        <kiban_renju::Renju as kiban_game::Game>::from_history(setup, moves)?;
        let points = moves.iter().filter_map(|text| kiban_renju::Point::parse(text));
        anyhow::Ok((kiban_renju::Setup::parse(setup)?, points.collect::<Vec<_>>()))
    };
    Ok(match (format, GameKind::parse(&entry.game)) {
        (RecordFormat::Kif, Ok(GameKind::Shogi)) => kif::write(&shogi)?,
        (RecordFormat::Csa, Ok(GameKind::Shogi)) => csa::write(&shogi)?.into(),
        (RecordFormat::Sgf, Ok(GameKind::Go)) => {
            let (rule, setup) = (kiban_go::Rule::of_setup(setup)?, kiban_go::Setup::parse(setup)?);
            let turns = std::iter::successors(Some(setup.turn), |player| Some(player.opponent()));
            let moves = turns.zip(moves.iter().filter_map(|text| setup.grid.parse(text))).collect();
            kiban_go::sgf::Record { setup, moves }
                .write_under(rule, players, &sgf_result(entry))
                .into()
        }
        (RecordFormat::Sgf, Ok(GameKind::Renju)) => {
            let (setup, points) = renju()?;
            let (result, comment) = (sgf_result(entry), opening_comment(entry));
            kiban_renju::sgf::write_with_comment(&setup, &points, players, &result, &comment).into()
        }
        (RecordFormat::Psq, Ok(GameKind::Renju)) => {
            let (setup, points) = renju()?;
            kiban_renju::psq::write(&setup, &points, &times, players).into()
        }
        _ => bail!("{} has no {} records", entry.game, format.extension()),
    })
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
