//! The positions from which games start.

use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use clap::{Args, ValueEnum};
use kiban_analysis::OpeningMaker;
use kiban_base::games::GameKind;
use kiban_base::openings::{Reader, line};
use kiban_game::Rng;
use kiban_game::text::excerpt;
use kiban_renju::opening::{Opening, OpeningRule};
use kiban_runtime::config::Config;
use kiban_sdk::Position;

/// The most openings that a match makes for itself.
const MOST_MADE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Order {
    Sequential,
    Random,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Openings")]
pub struct OpeningArgs {
    /// A file with an opening on each line, a file of game records, or a folder of those
    #[arg(long, value_name = "FILE|DIR")]
    pub openings: Option<PathBuf>,
    /// One opening, written as in such a file
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    pub opening: Vec<String>,
    /// Uses only the first N moves of each
    #[arg(long, value_name = "N")]
    pub opening_plies: Option<usize>,
    /// A random order follows from --seed [default: sequential]
    #[arg(long, value_name = "ORDER")]
    pub opening_order: Option<Order>,
    /// Renju: the engines open by swap2, soosyrv-8 or taraguchi-10
    #[arg(long, value_name = "RULE")]
    pub opening_rule: Option<OpeningRule>,
}

impl OpeningArgs {
    pub fn are_given(&self) -> bool {
        self.openings.is_some() || !self.opening.is_empty()
    }

    /// The checked openings, in the order of play. Moves alone are played from `start`.
    pub fn load(
        &self,
        game: GameKind,
        start: &Position,
        seed: u32,
    ) -> anyhow::Result<Vec<Position>> {
        ensure!(
            self.are_given() || (self.opening_plies.is_none() && self.opening_order.is_none()),
            "opening_plies and opening_order need openings"
        );
        if let Some(rule) = self.opening_rule {
            ensure!(game == GameKind::Renju, "opening_rule does not apply to {game}");
            ensure!(
                !self.are_given(),
                "under {rule} the engines choose the opening: give no openings"
            );
            Opening::new(rule, &kiban_renju::Setup::parse(&start.setup)?)
                .map_err(anyhow::Error::msg)?;
        }
        let reader = Reader { game, start, plies: self.opening_plies.unwrap_or(usize::MAX) };
        let mut openings =
            self.openings.as_ref().map_or(Ok(Vec::new()), |path| reader.path(path))?;
        for line in &self.opening {
            openings
                .push(reader.line(line).with_context(|| format!("opening '{}'", excerpt(line)))?);
        }
        if self.opening_order == Some(Order::Random) {
            Rng::new(seed.into()).shuffle(&mut openings);
        }
        Ok(openings)
    }
}

/// Adds even openings to `lines` until there are enough for `games` games. The built-in player
/// judges them, so they depend on no setting of the user's.
pub fn make_openings(
    config: &Config,
    start: &Position,
    games: u32,
    seed: Option<u32>,
    mut lines: Vec<String>,
) -> anyhow::Result<Vec<String>> {
    let count = (games.div_ceil(2) as usize).min(MOST_MADE);
    kiban_base::note!(
        "These engines would play the same games again and again, so Kiban makes {count} openings"
    );
    let failed = |cause| anyhow!("cannot make openings: {cause}; give some with --openings");
    let (config, seed) = (config.pristine().map_err(failed)?, seed.unwrap_or(1).into());
    let mut maker = OpeningMaker::new(config, start.clone(), seed).map_err(failed)?;
    // A second look would hold up the match for minutes.
    maker.looks_twice = false;
    while lines.len() < count
        && let Some(opening) = maker.next_opening().map_err(failed)?
    {
        lines.extend(Some(line(&opening)).filter(|it| !lines.contains(it)));
    }
    Ok(lines)
}
