//! The command `explain`: where a game was lost, and to which plan.

mod account;
mod turning_point;

use std::path::Path;
use std::time::Duration;

use kiban_game::output;
use kiban_game::text::{counted, read_bytes};
use kiban_renju::Setup;
use kiban_renju::records::{self, Record};
use kiban_sdk::{Position, Result, Task};

use self::account::Account;
use crate::Knowledge;

const USAGE: &str = "expected explain RECORD [GAME] [--html FILE], where GAME counts from 1";

/// Explains the game that `args` name, within `time`. `start` has the size and the rule of a record
/// that states none.
pub fn run(
    knowledge: &Knowledge,
    start: &Position,
    args: &[String],
    time: Duration,
    task: &Task,
) -> Result<String> {
    let (args, page) = match args {
        [args @ .., flag, page] if flag == "--html" => (args, Some(Path::new(page))),
        _ => (args, None),
    };
    let (path, number) = match args {
        [path] => (Path::new(path), None),
        [path, number] => (Path::new(path), Some(number.parse().map_err(|_| USAGE)?)),
        _ => return Err(USAGE.into()),
    };
    let game = read(path, number, &Setup::parse(&start.setup)?, task)?;
    page.map_or(Ok(()), |page| output::check(page, output::is_signed))?;
    let account = Account::of(knowledge, &game, time, task)?;
    if let Some(page) = page {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        output::write_signed(page, &account.page(&name))?;
    }
    Ok(account.text())
}

fn read(path: &Path, number: Option<usize>, usual: &Setup, task: &Task) -> Result<Record> {
    let file = path.display();
    let bytes = read_bytes(path).map_err(|error| format!("cannot read {file}: {error}"))?;
    let games = records::read(&bytes, usual);
    let count = counted(games.len(), "game");
    if number.is_none() && games.len() > 1 {
        task.warn(&format!("{file} has {count}: this is the first; add a number for another"));
    }
    let chosen = number.unwrap_or(1).checked_sub(1).and_then(|place| games.into_iter().nth(place));
    let (line, game) = chosen.ok_or_else(|| format!("{file} has {count}, counted from 1"))?;
    Ok(game.map_err(|cause| format!("{}: {cause}", kiban_records::text::place(&file, line)))?)
}
