//! A match's folder: `match.json`, `games.jsonl`, a record for each game and the engines' logs.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use kiban_game::Player;
use kiban_shogi::kif;
use serde_json::json;

use super::game::Played;
use super::plan::Plan;
use crate::games::GameKind;

/// The version of the folder's format, in `match.json` and in every line of `games.jsonl`.
const FORMAT_VERSION: u32 = 1;

pub struct Folder {
    path: PathBuf,
    games: File,
}

impl Folder {
    /// Makes the folder, unless it holds the games of another match.
    pub fn create(plan: &Plan) -> anyhow::Result<Self> {
        let unused = || {
            let numbered =
                (1..).map(|number| PathBuf::from(format!("matches/{}-{number}", plan.game)));
            numbered.into_iter().find(|path| !path.exists()).unwrap_or_default()
        };
        let path = plan.out.clone().unwrap_or_else(unused);
        let cannot_write = || format!("cannot write to {}", path.display());
        fs::create_dir_all(&path).with_context(cannot_write)?;
        let games = File::options()
            .create(true)
            .append(true)
            .open(path.join("games.jsonl"))
            .with_context(cannot_write)?;
        if games.metadata()?.len() > 0
            || matches!(games.try_lock(), Err(fs::TryLockError::WouldBlock))
        {
            bail!("{} already holds a match: choose another folder with --out", path.display());
        }
        let description = json!({
            "version": FORMAT_VERSION,
            "game": plan.game.name(),
            "setup": plan.start.setup,
            "engines": plan.engines.each_ref().map(|engine| json!({"name": engine.name, "spec": engine.spec})),
            "games": plan.games,
            "move_time_ms": plan.move_time.map(|time| time.as_millis() as u64),
        });
        fs::write(path.join("match.json"), format!("{description:#}\n"))
            .with_context(cannot_write)?;
        let folder = Self { path, games };
        (0..2).try_for_each(|engine| fs::write(folder.log(engine), ""))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file that gets an engine's standard error.
    pub fn log(&self, engine: usize) -> PathBuf {
        self.path.join(format!("engine-{}.log", engine + 1))
    }

    /// The last line of an engine's log, ready to follow a message.
    pub fn last_words(&self, engine: usize) -> String {
        let log = kiban_game::text::read(&self.log(engine)).unwrap_or_default();
        log.trim().lines().last().map(|line| format!(" (it said: {line})")).unwrap_or_default()
    }

    /// Writes the record, then the game's line, so that a listed game always has its record.
    pub fn save(&self, plan: &Plan, played: &Played) -> anyhow::Result<()> {
        let extension = if plan.game == GameKind::Shogi { "kif" } else { "sgf" };
        let name = format!("game-{:04}.{extension}", played.id);
        let [black, white] = played.names(plan);
        let line = json!({
            "version": FORMAT_VERSION,
            "id": played.id,
            "game": plan.game.name(),
            "black": black,
            "white": white,
            "winner": played.winner.map(|winner| winner.to_string().to_lowercase()),
            "reason": played.reason,
            "detail": played.detail,
            "setup": played.position.setup,
            "moves": played.position.moves,
            "times_ms": played.times.iter().map(|time| time.as_millis() as u64).collect::<Vec<_>>(),
            "record": name,
        });
        let record = record(plan, played)?;
        fs::write(self.path.join(&name), record)
            .and_then(|()| (&self.games).write_all(format!("{line}\n").as_bytes()))
            .with_context(|| format!("cannot save game {} in {}", played.id, self.path.display()))
    }
}

fn record(plan: &Plan, played: &Played) -> anyhow::Result<Vec<u8>> {
    let Played { position, times, winner, reason, .. } = played;
    let (setup, moves, players) = (&position.setup, &position.moves, played.names(plan));
    Ok(match plan.game {
        GameKind::Shogi => {
            kif::write(&kif::Finished { setup, moves, times, players, winner: *winner, reason })?
        }
        GameKind::Go => {
            let setup = kiban_go::Setup::parse(setup)?;
            let turns = std::iter::successors(Some(setup.turn), |player| Some(player.opponent()));
            let moves = turns.zip(moves.iter().filter_map(|text| setup.grid.parse(text))).collect();
            kiban_go::sgf::Record { setup, moves }.write(players, &sgf_result(played)).into()
        }
        GameKind::Gdl => Vec::new(),
        GameKind::Renju => {
            let moves: Vec<_> =
                moves.iter().filter_map(|text| kiban_renju::Point::parse(text)).collect();
            kiban_renju::sgf::write(
                &kiban_renju::Setup::parse(setup)?,
                &moves,
                players,
                &sgf_result(played),
            )
            .into()
        }
    })
}

fn sgf_result(played: &Played) -> String {
    let Some(winner) = played.winner else { return "0".into() };
    let how = match played.reason {
        "score" => return played.detail.clone().unwrap_or_default(),
        "resignation" => "R",
        "time" => "T",
        "forfeit" | "illegal move" => "F",
        _ => "",
    };
    format!("{}+{how}", if winner == Player::BLACK { 'B' } else { 'W' })
}
