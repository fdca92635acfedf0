//! Lets any player label positions, for a learner to train on.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail, ensure};
use clap::Args;
use kiban_game::text::counted;
use kiban_game::{Rng, mix, output, stable_hash};
use kiban_runtime::config::Config;
use kiban_runtime::engine::Event;
use kiban_sdk::Position;
use kiban_sdk::labels::Labels;

use super::games::{self, GameMoves};
use super::player::Player;
use crate::commands::progress::Progress;

/// The least time between saves. Slow ones come more seldom, to cost a twentieth at most.
const SAVE_EVERY: Duration = Duration::from_secs(10);
/// The games have no more positions to give once this many draws in a row were of no use.
const MAX_MISSES: usize = 500;

#[derive(Debug, Args)]
pub struct TeacherArgs {
    /// A player that labels positions from the data: ALGORITHM[,key=value...] or cmd:COMMAND LINE
    #[arg(long, value_name = "SPEC")]
    pub teacher: Option<String>,
    /// How many positions the teacher labels
    #[arg(long, value_name = "N", default_value_t = 1200, requires = "teacher",
        value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub positions: u32,
    /// A player that makes up to four more moves in each position, before the teacher labels it
    #[arg(long, value_name = "SPEC", requires = "teacher")]
    pub student: Option<String>,
}

/// Writes the labels to `file`, or adds to those that the same teacher began there. Returns a summary.
pub fn label(
    spec: &str,
    args: &TeacherArgs,
    config: &Config,
    start: &Position,
    inputs: &[PathBuf],
    file: &Path,
) -> anyhow::Result<String> {
    let mut teacher = Player::new(spec, config, start).context("--teacher")?;
    let student = args.student.as_ref().map(|spec| Player::new(spec, config, start));
    let mut student = student.transpose().context("--student")?;
    let (records, account) = match inputs {
        [] => (Vec::new(), "random games".into()),
        _ => {
            let (records, skipped) = games::read(inputs, start)?;
            let account = format!("{}; {skipped}", counted(records.len(), "game"));
            (records, account)
        }
    };
    let key = |setup: &str, moves: &[String]| stable_hash((moves.join(" ") + setup).as_bytes());
    let data = records.iter().fold(key(&start.setup, &[]), |sum, it| mix(sum ^ key(&it.0, &it.1)));
    let after = args.student.as_ref().map_or(String::new(), |spec| format!(" after {spec}"));
    let origin = format!("{spec}{after} on the data {data:016x}").replace(char::is_control, " ");
    let mut labels = resume(file, Labels { game: start.game.clone(), origin, list: Vec::new() })?;
    let save = |labels: &Labels| {
        anyhow::Ok(output::write(file, Labels::are_in, labels.to_string().as_bytes())?)
    };

    let mut seen: HashSet<u64> = labels.list.iter().map(|it| key(&it.setup, &it.moves)).collect();
    let (wanted, mut rng) = (args.positions as usize, Rng::stream(data, &[seen.len() as u64]));
    let (mut progress, mut misses) = (Progress::new("teacher"), 0);
    let mut next_save = Instant::now() + SAVE_EVERY;
    while labels.list.len() < wanted && misses < MAX_MISSES {
        let (setup, moves) = draw(&records, start, &mut rng)?;
        let mut position = Position { setup, moves, ..start.clone() };
        let mut next_label = || {
            if let Some(student) = &mut student {
                student
                    .play_on(&mut position, &mut rng, &mut progress)
                    .context("the student failed")?;
            }
            if !seen.insert(key(&position.setup, &position.moves)) {
                return Ok(None);
            }
            teacher.label(&position, &mut progress).context("the teacher failed")
        };
        let found = next_label().or_else(|error| save(&labels).and(Err(error)))?;
        misses = if found.is_some() { 0 } else { misses + 1 };
        labels.list.extend(found);
        let (done, total) = (labels.list.len() as u64, Some(wanted as u64));
        progress.show(Event::Progress { stage: "labelling".into(), done, total });
        let now = Instant::now();
        if now >= next_save {
            save(&labels)?;
            next_save = Instant::now() + SAVE_EVERY.max(20 * now.elapsed());
        }
    }
    ensure!(!labels.list.is_empty(), "the teacher reports no win rate or score for its moves");
    save(&labels)?;
    let positions = counted(labels.list.len(), "position");
    Ok(format!("The teacher labelled {positions} of {account}\nLabels: {}", file.display()))
}

/// The labels that `file` already has, if they have the origin of the `empty` ones.
fn resume(file: &Path, empty: Labels) -> anyhow::Result<Labels> {
    output::check(file, Labels::are_in)?;
    if !file.exists() {
        return Ok(empty);
    }
    let advice = "delete it to start afresh, or choose another --out";
    let saved = Labels::load(file).map_err(|cause| anyhow!("{cause}; {advice}"))?;
    if saved.origin != empty.origin && !saved.list.is_empty() {
        let (then, now) = (&saved.origin, &empty.origin);
        bail!("{} has the labels of {then}, not of {now}: {advice}", file.display());
    }
    Ok(Labels { list: saved.list, ..empty })
}

/// A game cut off before one of its moves.
fn draw(records: &[GameMoves], start: &Position, rng: &mut Rng) -> anyhow::Result<GameMoves> {
    let record = records.get(rng.below(records.len())).cloned();
    let (setup, mut moves) = record.map_or_else(|| games::random(start, rng), Ok)?;
    moves.truncate(rng.below(moves.len()));
    Ok((setup, moves))
}
