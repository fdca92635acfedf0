//! What a match is to be, from its file and its flags.

use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use kiban_game::text::excerpt;
use kiban_sdk::Position;

use super::args::{ClusterArgs, MatchArgs};
use super::entrant::{Common, Entrant, Wishes};
use super::general::{self, Sheet};
use super::schedule::{Fixture, Schedule};
use super::terms::{self, EngineTerms, OpeningTerms, Terms};
use super::{file, records};
use crate::cli::Global;
use crate::config::{Config, chain_name};
use crate::games::GameKind;
use crate::plugins::Ability;

/// A sequential test ends by itself, so its number of games is only a ceiling.
const DEFAULT_SPRT_GAMES: u32 = 100_000;

pub struct Plan {
    pub game: GameKind,
    /// All that decides the games.
    pub terms: Terms,
    pub schedule: Schedule,
    pub engines: Vec<Entrant>,
    pub scorer: Option<Entrant>,
    start: Position,
    openings: Vec<Position>,
    pub concurrency: u32,
    pub out: Option<PathBuf>,
    pub extend: bool,
    pub cluster: ClusterArgs,
}

impl Plan {
    pub fn new(mut args: MatchArgs, config: &Config, flags: &Global) -> anyhow::Result<Self> {
        let in_file = args.file.take().map(|path| file::read(&path, &mut args)).transpose()?;
        let choice = args.game.take();
        let choice = choice.context("choose a game: --game shogi, go, renju or a GDL file")?;
        let game = choice.kind();
        if game == GameKind::Go {
            args.board.size.get_or_insert_with(|| "9".into());
        }
        config
            .check_named(game, &[Ability::Play])
            .map_err(|cause| anyhow!("--algorithm: {cause}"))?;
        let common = Common { game, limits: args.limits, log_io: args.log_io, config, flags };
        let engines = entrants(&args, in_file.unwrap_or_default(), &common)?;
        let concurrency = args.concurrency.unwrap_or(1);
        ensure!((1..=1024).contains(&concurrency), "concurrency is 1 to 1024");
        args.adjudication.check(game)?;
        let scorer =
            args.adjudication.scorer.as_deref().map(|spec| Entrant::scorer(spec, args.limits));
        let scorer = scorer.transpose().context("scorer")?;

        let start = choice.start(&args.board)?;
        let sheet = (game == GameKind::Gdl).then(|| Sheet::parse(&start.setup)).transpose()?;
        let openings = args.openings.load(game, &start, args.seed.unwrap_or(0))?;
        let sprt = args.sprt.test()?;
        let terms = Terms {
            version: terms::VERSION,
            game: game.name().into(),
            setup: if sheet.is_some() { general::SHEET_FILE } else { &start.setup }.into(),
            engines: engines.iter().map(EngineTerms::of).collect(),
            games: args.games.unwrap_or(if sprt.is_some() { DEFAULT_SPRT_GAMES } else { 2 }),
            move_time_ms: args.limits.move_time.map(|time| time.as_millis() as u64),
            // With two engines the formats are one.
            format: args.format.filter(|_| engines.len() > 2).unwrap_or_default(),
            rules: sheet.as_ref().map(Sheet::fingerprint),
            roles: sheet.as_ref().map(Sheet::roles).unwrap_or_default(),
            sheet,
            seed: args.seed,
            openings: OpeningTerms::of(&openings),
            adjudication: args.adjudication,
            sprt,
            records: records::chosen(game, &args.records)?,
        };
        terms.check()?;
        let MatchArgs { out, extend, cluster, .. } = args;
        Ok(Self {
            game,
            schedule: terms.schedule(),
            terms,
            engines,
            scorer,
            start,
            openings,
            concurrency,
            out,
            extend,
            cluster,
        })
    }

    /// Where a game starts, and that opening's number from 1 if there are openings.
    pub fn opening(&self, fixture: &Fixture) -> (&Position, Option<usize>) {
        match (fixture.round as usize).checked_rem(self.openings.len()) {
            Some(index) => (&self.openings[index], Some(index + 1)),
            None => (&self.start, None),
        }
    }
}

fn entrants(
    args: &MatchArgs,
    in_file: Vec<Wishes>,
    common: &Common,
) -> anyhow::Result<Vec<Entrant>> {
    let by_flag: Vec<Wishes> = args.engines.iter().map(|spec| Wishes::new(spec)).collect();
    let mut wishes = if by_flag.is_empty() { in_file } else { by_flag };
    let configured = chain_name(common.config.chosen(common.game, Ability::Play));
    wishes.resize(wishes.len().max(2), Wishes::new(&configured));
    for setting in &args.engine_set {
        assign(&mut wishes, setting)
            .map_err(|cause| anyhow!("--engine-set {}: {cause}", excerpt(setting)))?;
    }
    let mut engines: Vec<Entrant> = Vec::new();
    for (wishes, index) in wishes.into_iter().zip(0..) {
        let seed = args.seed.map(|seed| kiban_game::mix(u64::from(seed) << 32 | index));
        let spec = wishes.spec.clone();
        let mut entrant =
            Entrant::new(wishes, seed, common).with_context(|| format!("engine '{spec}'"))?;
        let name = entrant.name.clone();
        for number in 2.. {
            if engines.iter().all(|earlier| earlier.name != entrant.name) {
                break;
            }
            entrant.name = format!("{name} ({number})");
        }
        engines.push(entrant);
    }
    Ok(engines)
}

/// Applies `N:KEY=VALUE`.
fn assign(wishes: &mut [Wishes], setting: &str) -> Result<(), String> {
    let parts = setting.split_once(':').and_then(|(number, rest)| {
        Some((number.trim().parse::<usize>().ok()?, rest.split_once('=')?))
    });
    let (number, (key, value)) = parts.ok_or("expected N:KEY=VALUE, such as 2:name=old")?;
    let count = wishes.len();
    let engine = number.checked_sub(1).and_then(|index| wishes.get_mut(index));
    engine.ok_or(format!("the engines are 1 to {count}"))?.set(key.trim(), value, "".as_ref())
}
