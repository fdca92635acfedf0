//! The standings in words, and as `summary.json`.

use serde::Serialize;
use serde_json::{Value, json};

use super::{tuning, warnings};
use crate::stats::Tally;
use crate::store::{FinishedGame, MatchManifest, Results, SprtState, Standings, manifest};

/// An engine's line in the table of ratings.
#[derive(Serialize)]
struct Rank<'a> {
    /// The engine's number, from 1.
    engine: usize,
    name: &'a str,
    elo: f64,
    error: f64,
    #[serde(flatten)]
    tally: Tally,
    /// The likelihood that it is stronger than the next in the table: by their own games if they
    /// have met, so that a pairing has one value, and else by the ratings.
    los: Option<f64>,
    faults: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    mean_goal: Option<f64>,
}

/// The strongest first.
fn ranks<'a>(manifest: &'a MatchManifest, standings: &Standings) -> Vec<Rank<'a>> {
    let ratings = standings.ratings();
    let mut order: Vec<usize> = (0..manifest.engines.len()).collect();
    order.sort_by(|&a, &b| ratings.elo[b].total_cmp(&ratings.elo[a]));
    let rank = |(place, &engine): (usize, &usize)| Rank {
        engine: engine + 1,
        name: manifest.name(engine),
        elo: ratings.elo[engine],
        error: ratings.error(engine),
        tally: standings.total(engine),
        los: order.get(place + 1).map(|&next| {
            standings.superiority(engine, next).unwrap_or_else(|| ratings.superiority(engine, next))
        }),
        faults: standings.engines[engine].faults,
        mean_goal: standings.engines[engine].mean_goal(),
    };
    order.iter().enumerate().map(rank).collect()
}

/// The first line of a match's output.
pub fn title(manifest: &MatchManifest) -> String {
    let names: Vec<&str> = manifest.engines.iter().map(|engine| engine.name.as_str()).collect();
    let most = if manifest.sprt.is_some() { "up to " } else { "" };
    let game = manifest.sheet.as_ref().map_or(manifest.game.clone(), |sheet| sheet.rules.name());
    if let Some(spsa) = &manifest.tuning {
        let keys = Vec::from_iter(spsa.parameters.iter().map(|it| it.key.as_str())).join(", ");
        let (spec, games) = (&manifest.engines[0].spec, manifest.games);
        return format!("{game}: tuning {keys} of {spec}, {games} games");
    }
    format!("{game}: {}, {most}{} games", names.join(" vs "), manifest.schedule().total())
}

/// A game's result in one line.
pub fn game_line(game: &FinishedGame, manifest: &MatchManifest) -> String {
    let names = game.names();
    let result = match game.winner() {
        _ if !game.goals.is_empty() => {
            let seats = names.iter().zip(&manifest.roles).zip(&game.goals);
            let seats = seats.map(|((name, role), goal)| format!("{name} ({role}) {goal}"));
            seats.collect::<Vec<_>>().join(", ")
        }
        Some(winner) if manifest.engines.len() > 2 => {
            let (name, loser) = (names[winner.side()], names[winner.opponent().side()]);
            format!("{name} ({winner}) wins against {loser}")
        }
        Some(winner) => format!("{} ({winner}) wins", names[winner.side()]),
        None if manifest.engines.len() > 2 => format!("{} draw", names.join(" and ")),
        None => "draw".into(),
    };
    let detail = game.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
    let text = format!("{result} after {} moves, by {}{detail}", game.moves.len(), game.reason);
    // What an engine said must not steer the terminal.
    text.replace(char::is_control, " ")
}

/// The standings in a line for each pairing or engine, for watching them change.
pub fn brief(manifest: &MatchManifest, standings: &Standings) -> Vec<String> {
    if let Some(state) = &standings.tuning {
        return vec![tuning::brief(state)];
    }
    match standings.results[..] {
        [Results { tally, .. }] if tally.games() == 0.0 => Vec::new(),
        [Results { tally, .. }] => {
            let llr = standings.test.map(|test| format!(", LLR {:.2}", test.llr));
            vec![format!("{tally}, Elo {}{}", tally.elo(), llr.unwrap_or_default())]
        }
        _ => (ranks(manifest, standings).iter())
            .map(|Rank { name, tally, elo, error, .. }| {
                format!("{name}: {tally}, Elo {elo:+.0} +/- {error:.0}")
            })
            .collect(),
    }
}

/// The state of the sequential test, if the match is one.
pub fn test(standings: &Standings) -> Option<String> {
    let test @ SprtState { sprt, llr, pairs, .. } = standings.test?;
    let stale = if test.is_stale() { ". It has stopped, since the games only repeat" } else { "" };
    Some(format!("{} after {} pairs{stale}", sprt.describe(llr), pairs.count()))
}

pub fn text(manifest: &MatchManifest, standings: &Standings) -> String {
    let mut lines = Vec::new();
    lines.extend(test(standings));
    lines.extend(standings.tuning.iter().flat_map(tuning::lines));
    // The two versions of a tuning change from pair to pair, so their score means nothing.
    let counts = |results: &Results| standings.tuning.is_none() && results.tally.games() > 0.0;
    for ([a, b], results) in standings.pairings().filter(|(_, results)| counts(results)) {
        let Results { tally, pairs } = results;
        let [first, second] = [a, b].map(|engine| manifest.name(engine));
        let score = format!("{first} vs {second}: {tally} ({:.1}%)", 100.0 * tally.score());
        let (elo, los) = (tally.elo(), format!("LOS: {:.1}%", 100.0 * results.superiority()));
        lines.push(match manifest.engines.len() {
            2 => format!("{score}\nElo difference: {elo}\n{pairs}\n{los}"),
            _ => format!("{score}, Elo {elo}, {los}"),
        });
    }
    if (manifest.engines.len() > 2 || manifest.anchor.is_some()) && standings.played > 0 {
        lines.push(table(&ranks(manifest, standings)));
    }
    for (engine, stats) in manifest.engines.iter().zip(&standings.engines) {
        let name = &engine.name;
        lines.extend(stats.mean_goal().map(|goal| format!("Mean goal of {name}: {goal:.1}")));
        lines.extend(
            stats.mean_time_ms().map(|time| format!("Mean time of {name}: {time:.0} ms a move")),
        );
    }
    if standings.black.games() > 0.0 {
        let side = manifest.roles.first().map_or("Black", String::as_str);
        lines.push(format!("Score of {side}: {:.1}%", 100.0 * standings.black.score()));
    }
    lines.append(&mut warnings::all(manifest, standings));
    let (missing, total) = (standings.missing().count(), standings.schedule.total());
    if missing > 0 {
        lines.push(format!("Incomplete: {missing} of {total} games are missing"));
    }
    lines.join("\n")
}

fn table(ranks: &[Rank]) -> String {
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut table = String::from("\nRank    Elo   +/-  Games   Score     LOS  Engine\n");
    for (Rank { name, elo, error, tally, los, .. }, place) in ranks.iter().zip(1..) {
        let games = tally.games();
        let score = if games > 0.0 { percent(tally.score()) } else { String::new() };
        let los = los.map(percent).unwrap_or_default();
        table +=
            &format!("{place:4} {elo:+6.0} {error:5.0} {games:6} {score:>7} {los:>7}  {name}\n");
    }
    table
}

/// It holds no times, so the same games always give the same summary. A number that is infinite or undefined is `null`.
pub fn json(manifest: &MatchManifest, standings: &Standings) -> Value {
    let pairing = |(engines, results): ([usize; 2], Results)| {
        let Results { tally, pairs } = results;
        let [low, elo, high] = tally.estimate();
        json!({
            "engines": engines.map(|engine| engine + 1),
            "wins": tally.wins, "draws": tally.draws, "losses": tally.losses,
            "elo": elo, "elo_low": low, "elo_high": high,
            "los": results.superiority(),
            "pairs": pairs,
            "by_pairs": pairs.estimate(),
        })
    };
    let test = |SprtState { sprt, llr, pairs, .. }: SprtState| {
        let [lower, upper] = sprt.limits();
        json!({"llr": llr, "lower": lower, "upper": upper, "pairs": pairs, "verdict": sprt.verdict(llr)})
    };
    json!({
        "version": manifest::VERSION,
        "played": standings.played,
        "missing": standings.missing().count(),
        "repeated": standings.repeated,
        "black": standings.black,
        "ratings": ranks(manifest, standings),
        "pairings": standings.pairings().map(pairing).collect::<Vec<_>>(),
        "sprt": standings.test.map(test),
        "tuning": standings.tuning.as_ref().map(|state| tuning::json(state, standings.schedule.total())),
    })
}
