//! `report.html`: one page with the standings, their history and every game. The games pass
//! through one at a time, so a long match takes no more memory than a short one.

use std::io::Write;

use base64::prelude::*;
use kiban_pages::Page;
use serde::Serialize;
use serde_json::json;

use super::{spreadsheet, summary, warnings};
use crate::store::own_files::{REPORT, SPREADSHEET, SUMMARY};
use crate::store::{EditLock, FinishedGame, MatchFolder, Standings, records};

/// The curves have between half of this many points and this many.
const MAX_POINTS: usize = 400;

/// The page carries the records of this many games, and links to the folder's files for the rest.
const MAX_EMBEDDED_RECORDS: u32 = 1000;

/// A game as the page gets it. The page knows the rules of the board games, but not a sheet's.
#[derive(Serialize)]
struct Replay<'a> {
    #[serde(flatten)]
    entry: &'a FinishedGame,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<Vec<String>>>,
    /// Its line of `games.csv`.
    csv: &'a str,
    /// A record's file name, and its bytes in Base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    download: Option<(String, String)>,
}

/// The standings after some of the games.
#[derive(Serialize)]
struct Point {
    games: u32,
    /// The difference of two engines between the ends of its interval, or else each one's rating.
    elo: Vec<f64>,
    llr: Option<f64>,
}

impl Point {
    fn of(standings: &Standings) -> Self {
        let elo = match standings.results[..] {
            [results] => results.tally.estimate().into(),
            _ => standings.ratings().elo,
        };
        Self { games: standings.played, elo, llr: standings.test.map(|test| test.llr) }
    }
}

/// Writes the report, `games.csv` and `summary.json`, and returns the standings that they show.
/// The page of a match that `is_running` reloads itself.
pub fn write(folder: &MatchFolder, lock: &EditLock, is_running: bool) -> anyhow::Result<Standings> {
    let manifest = &folder.manifest;
    let frame = Page {
        title: &summary::title(manifest),
        style: include_str!("assets/style.css"),
        body: include_str!("assets/page.html"),
        script: concat!(
            include_str!("assets/facts.js"),
            include_str!("assets/standings.js"),
            include_str!("assets/games.js")
        ),
    };
    let (standings, summary) = folder.replace(REPORT, |page| {
        page.write_all(frame.start().as_bytes())?;
        // A line for each game, which the page reads only when it has to.
        page.write_all(b"<script id=\"games\" type=\"application/jsonl\">\n")?;
        let header = spreadsheet::header(manifest)?;
        let (standings, curve) = folder.replace(SPREADSHEET, |table| {
            table.write_all(header.as_bytes())?;
            write_games(folder, lock, page, table)
        })?;
        let summary = summary::json(manifest, &standings);
        let facts = json!({
            "terms": manifest,
            "summary": summary,
            "curve": curve,
            "test": summary::test(&standings),
            "warnings": warnings::all(manifest, &standings),
            "mean_times": standings.engines.iter().map(|stats| stats.mean_time_ms()).collect::<Vec<_>>(),
            "csv_header": header,
            "running": is_running,
        });
        write!(page, "</script>\n{}", frame.end(&facts))?;
        Ok((standings, summary))
    })?;
    folder.replace(SUMMARY, |file| Ok(writeln!(file, "{summary:#}")?))?;
    Ok(standings)
}

/// Adds every game to the page and the table, and returns the standings with their history.
fn write_games(
    folder: &MatchFolder,
    lock: &EditLock,
    page: &mut impl Write,
    table: &mut impl Write,
) -> anyhow::Result<(Standings, Vec<Point>)> {
    let manifest = &folder.manifest;
    let format = records::chosen(manifest.kind()?, &[])?.first().copied();
    let (mut curve, mut stride) = (Vec::new(), 1);
    let standings = folder.standings(lock, |entry, standings| {
        if standings.played.is_multiple_of(stride) {
            curve.push(Point::of(standings));
        }
        if curve.len() == MAX_POINTS {
            stride *= 2;
            curve.retain(|point| point.games.is_multiple_of(stride));
        }
        let csv = &spreadsheet::row(entry)?;
        table.write_all(csv.as_bytes())?;
        let changes =
            manifest.sheet.as_ref().map(|sheet| sheet.changes(&entry.moves)).transpose()?;
        let download = format.filter(|_| entry.id <= MAX_EMBEDDED_RECORDS).and_then(|format| {
            let bytes = records::write(format, entry).ok()?;
            Some((records::file_name(format, entry.id), BASE64_STANDARD.encode(bytes)))
        });
        Ok(writeln!(page, "{}", kiban_pages::json(&Replay { entry, changes, csv, download }))?)
    })?;
    if !standings.played.is_multiple_of(stride) {
        curve.push(Point::of(&standings));
    }
    Ok((standings, curve))
}
