//! `report.html`: one page with the standings, their history and every game. The games pass
//! through one at a time, so a long match takes no more memory than a short one.

use std::io::Write;

use kiban_game::text::escape_html;
use kiban_shogi::viewer::{BOARD_SCRIPT, BOARD_STYLE};
use serde::Serialize;
use serde_json::json;

use super::summary;
use crate::store::{EditLock, FinishedGame, MatchFolder, Standings};

pub const FILE: &str = "report.html";
const SUMMARY_FILE: &str = "summary.json";
/// The curves have between half of this many points and this many.
const MAX_POINTS: usize = 400;

/// A game as the page gets it. The page knows the rules of the board games, but not a sheet's.
#[derive(Serialize)]
struct Replay<'a> {
    #[serde(flatten)]
    entry: &'a FinishedGame,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<Vec<String>>>,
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

/// Writes the report and `summary.json`, and returns the standings that they show.
pub fn write(folder: &MatchFolder, lock: &EditLock) -> anyhow::Result<Standings> {
    let manifest = &folder.manifest;
    let standings = folder.replace(FILE, |page| {
        write!(
            page,
            include_str!("assets/page.html"),
            title = escape_html(&summary::title(manifest)),
            style = [BOARD_STYLE, include_str!("assets/style.css")].concat(),
        )?;
        // A line for each game, which the page reads only when it has to.
        page.write_all(b"<script id=\"games\" type=\"application/jsonl\">\n")?;
        let (mut curve, mut stride) = (Vec::new(), 1);
        let standings = folder.standings(lock, |entry, standings| {
            if standings.played.is_multiple_of(stride) {
                curve.push(Point::of(standings));
            }
            if curve.len() == MAX_POINTS {
                stride *= 2;
                curve.retain(|point| point.games.is_multiple_of(stride));
            }
            let changes = manifest.sheet.as_ref().map(|sheet| sheet.changes(&entry.moves));
            embed(page, &Replay { entry, changes: changes.transpose()? })
        })?;
        if !standings.played.is_multiple_of(stride) {
            curve.push(Point::of(&standings));
        }
        page.write_all(b"</script>\n<script id=\"match\" type=\"application/json\">\n")?;
        let test = standings.test.map(|test| test.sprt.describe(test.llr));
        let summary = summary::json(manifest, &standings);
        embed(page, &json!({"terms": manifest, "summary": summary, "curve": curve, "test": test}))?;
        let script = [
            BOARD_SCRIPT,
            include_str!("assets/charts.js"),
            include_str!("assets/boards.js"),
            include_str!("assets/script.js"),
        ];
        writeln!(page, "</script>\n<script type=\"module\">{}</script>\n</html>", script.concat())?;
        Ok(standings)
    })?;
    folder.replace(SUMMARY_FILE, |file| {
        Ok(writeln!(file, "{:#}", summary::json(manifest, &standings))?)
    })?;
    Ok(standings)
}

/// Writes a line of JSON that cannot end the element that holds it.
fn embed(page: &mut impl Write, value: &impl Serialize) -> anyhow::Result<()> {
    Ok(writeln!(page, "{}", serde_json::to_string(value)?.replace('<', "\\u003c"))?)
}
