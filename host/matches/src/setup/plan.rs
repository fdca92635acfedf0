//! What a match is to be, from its file and its flags.

use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use kiban_base::games::GameKind;
use kiban_base::openings::Reader;
use kiban_game::text::excerpt;
use kiban_renju::opening::OpeningRule;
use kiban_runtime::config::{Config, ConfigArgs, chain_name};
use kiban_runtime::plugins::Ability;
use kiban_sdk::Position;

use super::args::{ClusterArgs, MatchArgs};
use super::engine::{MatchDefaults, MatchEngine};
use super::engine_args::EngineArgs;
use super::file;
use super::openings::make_openings;
use crate::schedule::{Schedule, ScheduledGame};
use crate::stats::Sprt;
use crate::store::{
    MatchFolder, MatchManifest, OpeningsManifest, Rulesheet, SHEET_FILE, manifest, records,
};

const NO_GAME: &str = "choose a game: --game shogi, go, renju or a GDL file";

pub struct MatchPlan {
    pub game: GameKind,
    /// All that decides the games.
    pub manifest: MatchManifest,
    pub schedule: Schedule,
    pub engines: Vec<MatchEngine>,
    pub scorer: Option<MatchEngine>,
    start: Position,
    openings: Vec<Position>,
    pub opening_rule: Option<OpeningRule>,
    pub concurrency: u32,
    pub out: Option<PathBuf>,
    pub extend: bool,
    pub cluster: ClusterArgs,
}

impl MatchPlan {
    /// The plan for `listed`, which [`listed_engines`] has read from the same `args`.
    pub fn new(
        mut args: MatchArgs,
        listed: Vec<EngineArgs>,
        config: &Config,
        flags: &ConfigArgs,
    ) -> anyhow::Result<Self> {
        let choice = args.game.take().context(NO_GAME)?;
        let game = choice.kind();

        let (limits, log_io, needs_scores) =
            (args.limits, args.log_io, args.adjudication.needs_scores());
        let defaults = MatchDefaults { game, limits, log_io, needs_scores, config, flags };
        let engines = match_engines(listed, args.seed, &defaults)?;
        let in_use: Vec<_> =
            engines.iter().flat_map(|engine| engine.algorithms.iter().copied()).collect();
        for warning in config.clone().take_warnings(&in_use) {
            kiban_base::note!("kiban: warning: {warning}");
        }
        let concurrency = args.concurrency.unwrap_or(1);
        ensure!((1..=1024).contains(&concurrency), "concurrency is 1 to 1024");
        args.adjudication.check(game)?;
        let scorer =
            args.adjudication.scorer.as_deref().map(|spec| MatchEngine::scorer(spec, args.limits));
        let scorer = scorer.transpose().context("scorer")?;

        let start = choice.match_start(&args.board)?;
        let sheet = (game == GameKind::Gdl).then(|| Rulesheet::parse(&start.setup)).transpose()?;
        ensure!(!args.openings.are_given() || game != GameKind::Gdl, "GGP has no openings");
        let mut openings = args.openings.load(game, &start, args.seed.unwrap_or(0))?;
        let opening_rule = args.openings.opening_rule;
        if let Some(rule) = opening_rule.filter(|&rule| rule != OpeningRule::Swap2)
            && let Some(outside) = engines.iter().find(|engine| !engine.program.is_ours)
        {
            bail!(
                "{} cannot be asked to open by {rule}, since Gomocup has only swap2; list it under [engines.NAME] in the config, and Kiban opens for it by its scores",
                outside.name
            );
        }
        let sprt = args.sprt.test()?;
        let games = args.games.unwrap_or(if sprt.is_some() { Sprt::OPEN_GAMES } else { 2 });
        let earlier = args.out.as_deref().and_then(MatchFolder::manifest_with_games);
        let would_repeat =
            games > 2 && game != GameKind::Gdl && engines.iter().all(|it| it.repeats);
        let made_openings = match &earlier {
            _ if !openings.is_empty() || opening_rule.is_some() => Vec::new(),
            Some(earlier) if earlier.lacks_made_openings(games) && args.extend => {
                make_openings(config, &start, games, args.seed, earlier.made_openings.clone())?
            }
            Some(earlier) => earlier.made_openings.clone(),
            None if would_repeat => make_openings(config, &start, games, args.seed, Vec::new())?,
            None => Vec::new(),
        };
        for line in &made_openings {
            openings.push(Reader { game, start: &start, plies: usize::MAX }.line(line)?);
        }
        args.adjudication.check_openings(game, &openings)?;
        let mut manifest = MatchManifest {
            version: manifest::VERSION,
            game: game.name().into(),
            setup: if sheet.is_some() { SHEET_FILE } else { &start.setup }.into(),
            engines: engines.iter().map(|it| it.manifest(game)).collect::<Result<_, _>>()?,
            games,
            move_time_ms: args.limits.move_time.map(|time| time.as_millis() as u64),
            // With two engines the formats are one.
            format: args.format.filter(|_| engines.len() > 2).unwrap_or_default(),
            rules: sheet.as_ref().map(Rulesheet::fingerprint),
            roles: sheet.as_ref().map(|sheet| sheet.rules.roles()).unwrap_or_default(),
            sheet,
            seed: args.seed,
            openings: OpeningsManifest::of(&openings),
            made_openings,
            stages: Vec::new(),
            anchor: None,
            opening_rule: opening_rule.map(|rule| rule.to_string()),
            adjudication: args.adjudication,
            sprt,
            tuning: None,
            records: records::chosen(game, &args.records)?,
        };
        manifest.check()?;
        if let Some(earlier) = earlier {
            let earlier = earlier.joined_by(&manifest).unwrap_or(earlier);
            if earlier.engines.len() == engines.len() {
                (manifest.stages, manifest.anchor) = (earlier.stages, earlier.anchor);
            }
        }
        args.anchor.iter().try_for_each(|anchor| manifest.set_anchor(anchor))?;
        let MatchArgs { out, extend, cluster, .. } = args;
        Ok(Self {
            game,
            schedule: manifest.schedule(),
            manifest,
            engines,
            scorer,
            start,
            openings,
            opening_rule,
            concurrency,
            out,
            extend,
            cluster,
        })
    }

    /// Where a game starts, and that opening's number from 1 if there are openings.
    pub fn opening(&self, scheduled: &ScheduledGame) -> (&Position, Option<usize>) {
        match (scheduled.round as usize).checked_rem(self.openings.len()) {
            Some(index) => (&self.openings[index], Some(index + 1)),
            None => (&self.start, None),
        }
    }
}

/// Fills `args` in from the match file, and returns the engines that they name. The configured
/// player is added until there are `least`.
pub fn listed_engines(
    args: &mut MatchArgs,
    config: &Config,
    least: usize,
) -> anyhow::Result<Vec<EngineArgs>> {
    let in_file = args.file.take().map(|path| file::read(&path, args)).transpose()?;
    let game = args.game.as_ref().context(NO_GAME)?.kind();
    config.check_named(game, &[Ability::Play]).map_err(|cause| anyhow!("--algorithm: {cause}"))?;
    let by_flag: Vec<EngineArgs> = args.engines.iter().map(|spec| EngineArgs::new(spec)).collect();
    let mut listed = if by_flag.is_empty() { in_file.unwrap_or_default() } else { by_flag };
    let configured = if config.named_as.contains(kiban_clients::OUTSIDE) {
        config.named_as.clone()
    } else {
        chain_name(config.chosen(game, Ability::Play))
    };
    listed.resize(listed.len().max(least), EngineArgs::new(&configured));
    for setting in &args.engine_set {
        assign(&mut listed, setting)
            .map_err(|cause| anyhow!("--engine-set {}: {cause}", excerpt(setting)))?;
    }
    Ok(listed)
}

fn match_engines(
    listed: Vec<EngineArgs>,
    seed: Option<u32>,
    defaults: &MatchDefaults,
) -> anyhow::Result<Vec<MatchEngine>> {
    let mut engines: Vec<MatchEngine> = Vec::new();
    for (engine_args, index) in listed.into_iter().zip(0..) {
        let seed = seed.map(|seed| kiban_game::mix(u64::from(seed) << 32 | index));
        let spec = engine_args.spec.clone();
        let mut engine = MatchEngine::new(engine_args, seed, defaults)
            .with_context(|| format!("engine '{spec}'"))?;
        let (name, mut number) = (engine.name.clone(), 1);
        while engines.iter().any(|earlier| earlier.name == engine.name) {
            number += 1;
            engine.name = format!("{name} ({number})");
        }
        engines.push(engine);
    }
    Ok(engines)
}

/// Applies `N:KEY=VALUE`.
fn assign(engine_args: &mut [EngineArgs], setting: &str) -> Result<(), String> {
    let parts = setting.split_once(':').and_then(|(number, rest)| {
        Some((number.trim().parse::<usize>().ok()?, rest.split_once('=')?))
    });
    let (number, (key, value)) = parts.ok_or("expected N:KEY=VALUE, such as 2:name=old")?;
    let count = engine_args.len();
    let engine = number.checked_sub(1).and_then(|index| engine_args.get_mut(index));
    engine.ok_or(format!("the engines are 1 to {count}"))?.set(key.trim(), value, "".as_ref())
}
