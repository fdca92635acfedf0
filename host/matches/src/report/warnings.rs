//! Reasons to doubt a match's figures.

use kiban_base::games::GameKind;
use kiban_clients::OUTSIDE;
use kiban_clients::limits::DEFAULT_MOVE_TIME;

use crate::store::{EngineManifest, EngineStats, MatchManifest, Standings};

/// An engine is judged on its use of time only after so many moves.
const MIN_MOVES: u64 = 5;
/// Times this short are mostly overhead.
const MIN_TIME_MS: f64 = 20.0;
/// An engine that uses less of its time than this share is not playing at its strength.
const SMALL_SHARE: f64 = 0.25;
const LARGE_SHARE: f64 = 1.5;

/// Each warning as a sentence.
pub fn all(manifest: &MatchManifest, standings: &Standings) -> Vec<String> {
    let mut warnings = Vec::new();
    for (engine, stats) in manifest.engines.iter().zip(&standings.engines) {
        if stats.faults > 0 {
            warnings.push(format!("Games that {} lost by a fault: {}", engine.name, stats.faults));
        }
        warnings.extend(time_use(manifest, engine, *stats));
    }
    if let repeated @ 1.. = standings.repeated {
        let harm = if standings.tuning.is_some() {
            "They teach nothing new"
        } else {
            "They count in the score, but as no evidence"
        };
        warnings.push(format!("Games that repeat another: {repeated}. {harm}; use more openings"));
    }
    warnings
}

fn time_use(
    manifest: &MatchManifest,
    engine: &EngineManifest,
    stats: EngineStats,
) -> Option<String> {
    let used = stats.mean_time_ms().filter(|_| stats.moves >= MIN_MOVES)?;
    let limit = |key: &str| engine.limits.get(key).map(|&value| value as f64);
    let has_own_pace = matches!(manifest.kind(), Ok(GameKind::Go | GameKind::Gdl))
        || !engine.spec.starts_with(OUTSIDE);
    let is_counted = limit("nodes").or(limit("depth")).is_some();
    // The main time lasts for up to a hundred moves.
    let parts =
        [limit("increment_ms"), limit("byoyomi_ms"), limit("time_ms").map(|time| time / 100.0)];
    let by_clock = parts.into_iter().flatten().reduce(|sum, part| sum + part);
    let by_default = (!has_own_pace).then_some(DEFAULT_MOVE_TIME.as_millis() as f64);
    let given =
        limit("move_time_ms").into_iter().chain(by_clock).reduce(f64::min).or(by_default)?;

    let fact = format!("Warning: {} used {used:.0} ms a move, of about {given:.0} ms", engine.name);
    // What the main time adds to a move is at most a tenth of it, in all but the shortest games.
    let most = LARGE_SHARE * given + limit("time_ms").unwrap_or(0.0) / 10.0 + MIN_TIME_MS;
    if used < SMALL_SHARE * given && given >= MIN_TIME_MS && !is_counted {
        Some(format!("{fact}. That is a small part of its time; check its own time settings"))
    } else {
        (used > most).then(|| format!("{fact}. That is more than its time, so the match is uneven"))
    }
}
